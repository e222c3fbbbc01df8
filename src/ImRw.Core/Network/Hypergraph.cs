using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

internal readonly record struct NetworkCounts(int Users, long Links, int Items, long Activities);

/// <summary>
/// Users, links, items and activities, by number. A user or item exists exactly while it has a link or an activity: whoever
/// adds one gives it an edge at once, and losing the last edge frees the number. One writer; readers run between its edits.
/// </summary>
internal sealed class Hypergraph
{
    private int[] _edgesOfUser = [];
    private long _links;
    private long _activities;

    // Only erasure asks who follows a user, so the answer is kept from the first erasure on.
    private AdjacencyLists? _followers;

    public Hypergraph(Kinds kinds, IReadOnlyDictionary<string, double> alpha)
    {
        Kinds = kinds;
        Channels = kinds.Channels;
        Profiles = new ProfileTable(kinds, new ChannelChances(kinds, alpha));
        MakeRoom();
    }

    public Kinds Kinds { get; }

    public int Channels { get; }

    public IdTable Users { get; } = new();

    /// <summary>Scoped by kind.</summary>
    public IdTable Items { get; } = new();

    public ProfileTable Profiles { get; }

    public ErasedUsers Erased { get; } = new();

    /// <summary>What each user can choose in each channel: those they follow, or their items of a kind. See <see cref="ListOf"/>.</summary>
    public AdjacencyLists Choices { get; } = new();

    /// <summary>Each item's members. An activity has the same weight here as in <see cref="Choices"/>.</summary>
    public AdjacencyLists Members { get; } = new();

    public NetworkCounts Counts => new(Users.Count, _links, Items.Count, _activities);

    /// <summary>How many list entries a pass over the whole network reads.</summary>
    public long ListEntries => _links + (2 * _activities) + Users.Limit;

    public long Bytes =>
        Users.Bytes + Items.Bytes + Profiles.Bytes + Choices.Bytes + Members.Bytes + Arrays.Bytes(_edgesOfUser) + (_followers?.Bytes ?? 0);

    /// <summary>Whether anything has been noted since <see cref="ResetChanges"/>.</summary>
    public bool HasChanges => !Choices.Changes.IsEmpty || !Members.Changes.IsEmpty || Profiles.ChangedUsers is not [];

    /// <summary>
    /// The numbers given or freed since <see cref="ResetChanges"/>. Null stands for any: before the first reset, and once the list would be
    /// longer than a list of all.
    /// </summary>
    public List<int>? Turnover { get; private set; }

    /// <summary>Forgets the changes so far, which the walks have followed, and notes those from now on.</summary>
    public void ResetChanges()
    {
        Choices.ResetChanges();
        Members.ResetChanges();
        Profiles.ResetChanges();
        (Turnover ??= []).Clear();
    }

    /// <summary>The user's links, in either direction, and activities.</summary>
    public int EdgesOf(int user) => _edgesOfUser[user];

    public int ListOf(int user, int channel) => (user * Channels) + channel;

    public int LinksOf(int user) => ListOf(user, Kinds.LinkChannel);

    public int ChannelOf(ItemId item) => Items.ScopeOf(item) + 1;

    public int ChannelOf(Pair pair) => pair.IsLink ? Kinds.LinkChannel : ChannelOf(pair.Item);

    /// <summary>Whether the number is a user's who is in this segment, or with null any user's.</summary>
    public bool IsIn(string? segment, int user) => Users.IsUsed(user) && (segment is null || Profiles.Of(user).Segments.Contains(segment));

    public bool HasSegment(string segment) => UsersIn(segment).Any();

    /// <summary>The users of a segment, or with null all.</summary>
    public IEnumerable<int> UsersIn(string? segment) => Enumerable.Range(1, Users.Limit - 1).Where(user => IsIn(segment, user));

    /// <summary>A user's items of all kinds. Too slow for a kernel.</summary>
    public IEnumerable<(int Item, double Weight)> ActivitiesOf(int user)
    {
        for (int list = LinksOf(user) + 1; list < LinksOf(user + 1); list++)
        {
            for (int slot = 0; slot < Choices.Count(list); slot++)
            {
                yield return (Choices[list][slot], Choices.Weights.Get(list, slot));
            }
        }
    }

    /// <summary>The first of two hints ahead of an edit of a pair.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchExtents(int user, int channel, int target)
    {
        CpuCache.Prefetch(Choices.Extents, ListOf(user, channel));
        CpuCache.Prefetch(Members.Extents, channel == Kinds.LinkChannel ? 0 : target);
        CpuCache.Prefetch(_edgesOfUser, user);
        CpuCache.Prefetch(_edgesOfUser, channel == Kinds.LinkChannel ? target : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchChoices(int user, int channel) => Choices.Pool.Prefetch(ListOf(user, channel));

    /// <summary>0 if there is no such user. A right <paramref name="guess"/> spares the hashing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UserId FindUser(ReadOnlySpan<byte> id, int guess = 0) => new(Users.Find(id, 0, guess));

    /// <summary>As <see cref="FindUser"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ItemId FindItem(ReadOnlySpan<byte> id, int kind, int guess = 0) => new(Items.Find(id, kind, guess));

    public UserId AddUser(ReadOnlySpan<byte> id)
    {
        var user = new UserId(Users.Add(id));
        MakeRoom();
        BindProfile(user);
        NoteTurnover(user);
        return user;
    }

    public ItemId AddItem(ReadOnlySpan<byte> id, int kind)
    {
        var item = new ItemId(Items.Add(id, kind));
        MakeRoom();
        return item;
    }

    /// <summary>Brings a user's profile up to date with the one kept for their id.</summary>
    public void BindProfile(UserId user)
    {
        if (Profiles.Bind(user, Users[user]))
        {
            for (int channel = 0; channel < Channels; channel++)
            {
                Choices.Invalidate(ListOf(user, channel));
            }
        }
    }

    /// <summary>The pair's slot among its user's choices, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(Pair pair, int channel) => Choices.IndexOf(ListOf(pair.User, channel), pair.Target);

    public double WeightOf(Pair pair, int channel, int slot) => Choices.Weights.Get(ListOf(pair.User, channel), slot);

    /// <summary>Adds a pair that is not there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Pair pair, int channel, double weight)
    {
        Choices.Append(ListOf(pair.User, channel), pair.Target, weight);
        _edgesOfUser[pair.User]++;
        if (pair.IsLink)
        {
            _followers?.Append(pair.Followed, pair.User, 1);
            _edgesOfUser[pair.Followed]++;
            _links++;
        }
        else
        {
            Members.Append(pair.Item, pair.User, weight);
            _activities++;
        }
    }

    /// <summary>Returns whether the weight was another.</summary>
    public bool SetWeight(Pair pair, int channel, int slot, double weight) =>
        Choices.SetWeight(ListOf(pair.User, channel), slot, weight)
        && (pair.IsLink || Members.SetWeight(pair.Item, Members.IndexOf(pair.Item, pair.User), weight));

    public void RemoveAt(Pair pair, int channel, int slot)
    {
        Choices.RemoveAt(ListOf(pair.User, channel), slot);
        DropEdge(pair.User);
        if (pair.IsLink)
        {
            _followers?.RemoveAt(pair.Followed, _followers.IndexOf(pair.Followed, pair.User));
            _links--;
            DropEdge(pair.Followed);
            return;
        }

        Members.RemoveAt(pair.Item, Members.IndexOf(pair.Item, pair.User));
        _activities--;
        if (Members.Count(pair.Item) == 0)
        {
            Items.Remove(pair.Item);
        }
    }

    /// <summary>Valid until the next edit. The first call lists everyone's, and from then on they are kept.</summary>
    public ReadOnlySpan<int> FollowersOf(UserId user) => (_followers ??= ListFollowers())[user];

    /// <summary>By user number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] CountFollowers()
    {
        int[] followers = new int[Users.Limit];
        for (int user = 1; user < followers.Length; user++)
        {
            foreach (int followed in Choices[LinksOf(user)])
            {
                followers[followed]++;
            }
        }

        return followers;
    }

    /// <summary>A new table of each user's followers.</summary>
    public AdjacencyLists ListFollowers()
    {
        var followers = new AdjacencyLists();
        followers.EnsureLists(Users.Limit);
        for (int from = 1; from < Users.Limit; from++)
        {
            foreach (int to in Choices[LinksOf(from)])
            {
                followers.Append(to, from, 1);
            }
        }

        return followers;
    }

    /// <summary>Sizes the tables for every number given so far.</summary>
    public void MakeRoom()
    {
        Arrays.EnsureTable(ref _edgesOfUser, Users.Limit);
        Choices.EnsureLists(checked(Users.Limit * Channels));
        Members.EnsureLists(Items.Limit);
        _followers?.EnsureLists(Users.Limit);
    }

    /// <summary>Counts the edges of lists that were loaded whole. Returns false if a user has none, or a free number has some.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool CountLoadedEdges()
    {
        CountFollowers().CopyTo(_edgesOfUser, 0);
        for (int user = 1; user < Users.Limit; user++)
        {
            for (int channel = 0; channel < Channels; channel++)
            {
                int count = Choices.Count(ListOf(user, channel));
                _edgesOfUser[user] += count;
                (channel == Kinds.LinkChannel ? ref _links : ref _activities) += count;
            }
        }

        bool agree = true;
        for (int user = 1; user < Users.Limit; user++)
        {
            agree &= Users.IsUsed(user) == _edgesOfUser[user] > 0;
        }

        return agree;
    }

    private void DropEdge(UserId user)
    {
        if (--_edgesOfUser[user] == 0)
        {
            Users.Remove(user);
            NoteTurnover(user);
        }
    }

    private void NoteTurnover(int user)
    {
        Turnover = Turnover?.Count < Users.Limit ? Turnover : null;
        Turnover?.Add(user);
    }
}
