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

    // Only erasure and lasting links ask who follows a user, so the answer is kept from the first question on.
    private AdjacencyLists? _followers;

    public Hypergraph(Kinds kinds, ModelOptions model)
    {
        Kinds = kinds;
        Channels = kinds.Channels;
        Profiles = new ProfileTable(kinds, new ChannelChances(kinds, model.Alpha));
        Fading = model.HalfLife is null ? null : new Fading(Channels, model);
        Choices = new AdjacencyLists(keepsSlots: Fading is not null);
        Members = new AdjacencyLists(keepsSlots: Fading is not null);
        Weigher = model.ReverseWeight > 0 || model.LinksOutlast ? new LinkWeigher(this, model.ReverseWeight) : null;
        Links = Weigher is null ? Choices : new AdjacencyLists(keepsSlots: Fading is not null);
        MakeRoom();
    }

    /// <summary>The graph of a <see cref="CategoryView"/>. It has the whole one's numbers and profiles, and no lists yet.</summary>
    public Hypergraph(Hypergraph whole, string category)
    {
        Whole = whole;
        Category = category;
        Kinds = whole.Kinds;
        Channels = whole.Channels;
        Users = whole.Users;
        Items = whole.Items;
        Profiles = whole.Profiles;
        Categories = whole.Categories;
        Erased = whole.Erased;
        Outcomes = whole.Outcomes;
        Fading = whole.Fading;
        Links = whole.Links;
        Choices = new AdjacencyLists(keepsSlots: Fading is not null);
        Members = new AdjacencyLists(keepsSlots: Fading is not null);
        MakeRoom();
    }

    /// <summary>Null unless this is a category's graph.</summary>
    public Hypergraph? Whole { get; }

    /// <inheritdoc cref="Whole"/>
    public string? Category { get; }

    public Kinds Kinds { get; }

    public int Channels { get; }

    public IdTable Users { get; } = new();

    /// <summary>Scoped by kind.</summary>
    public IdTable Items { get; } = new();

    public ProfileTable Profiles { get; }

    public ItemCategories Categories { get; } = new();

    public ErasedUsers Erased { get; } = new();

    public OutcomeTable Outcomes { get; } = new();

    /// <summary>Null without a half-life. With one, all the lists may have vacancies.</summary>
    public Fading? Fading { get; }

    /// <summary>Null where a walker chooses among links just as they were made.</summary>
    public LinkWeigher? Weigher { get; }

    /// <summary>
    /// The links as they were made, by <see cref="LinksOf"/>. These are the <see cref="Choices"/>, unless there is a <see cref="Weigher"/>.
    /// </summary>
    public AdjacencyLists Links { get; }

    /// <summary>What each user can choose in each channel: those they follow, or their items of a kind. See <see cref="ListOf"/>.</summary>
    public AdjacencyLists Choices { get; }

    /// <summary>Each item's members. An activity has the same weight here as in <see cref="Choices"/>.</summary>
    public AdjacencyLists Members { get; }

    public NetworkCounts Counts => new(Users.Count, _links, Items.Count, _activities);

    /// <summary>How many list entries a pass over the whole network reads.</summary>
    public long ListEntries => _links + (2 * _activities) + Users.Limit;

    /// <summary>Without what a category's graph has in common with the whole.</summary>
    public long Bytes =>
        Choices.Bytes
        + Members.Bytes
        + Arrays.Bytes(_edgesOfUser)
        + (_followers?.Bytes ?? 0)
        + (Weigher is null ? 0 : Links.Bytes + Weigher.Bytes)
        + (Whole is null ? Users.Bytes + Items.Bytes + Profiles.Bytes + Categories.Bytes + Outcomes.Bytes : 0);

    /// <summary>Whether anything has been noted since <see cref="ResetChanges"/>.</summary>
    public bool HasChanges => !Choices.Changes.IsEmpty || !Members.Changes.IsEmpty || Profiles.ChangedUsers is not [];

    /// <summary>
    /// The numbers given or freed since <see cref="ResetChanges"/>. Null stands for any: before the first reset, and once the list would be
    /// longer than a list of all.
    /// </summary>
    public List<int>? Turnover { get; private set; }

    /// <summary>For whoever else follows the changes, to look at them before they are forgotten.</summary>
    public event Action? ResettingChanges;

    /// <summary>Forgets the changes so far, which the walks have followed, and notes those from now on.</summary>
    public void ResetChanges()
    {
        ResettingChanges?.Invoke();
        Choices.ResetChanges();
        Members.ResetChanges();
        (Whole is null ? Profiles : null)?.ResetChanges();
        (Turnover ??= []).Clear();
    }

    /// <summary>The user's links, in either direction, and activities.</summary>
    public int EdgesOf(int user) => _edgesOfUser[user];

    public int ListOf(int user, int channel) => (user * Channels) + channel;

    public int LinksOf(int user) => ListOf(user, Kinds.LinkChannel);

    /// <summary>Where the channel's pairs lie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public AdjacencyLists PairsIn(int channel) => channel == Kinds.LinkChannel ? Links : Choices;

    /// <summary>Whether the number is a user's. In a category's graph, they must have a link or one of its activities.</summary>
    public bool Has(int user) => _edgesOfUser[user] > 0;

    public int ChannelOf(ItemId item) => Items.ScopeOf(item) + 1;

    public int ChannelOf(Pair pair) => pair.IsLink ? Kinds.LinkChannel : ChannelOf(pair.Item);

    /// <summary>Whether the number is a user's who is in this segment, or with null any user's.</summary>
    public bool IsIn(string? segment, int user) => Has(user) && (segment is null || Profiles.Of(user).Segments.Contains(segment));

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
                if (Choices[list][slot] != 0)
                {
                    yield return (Choices[list][slot], Choices.Weights.Get(list, slot));
                }
            }
        }
    }

    /// <summary>The first of two hints ahead of an edit of a pair.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchExtents(int user, int channel, int target)
    {
        PairsIn(channel).PrefetchExtent(ListOf(user, channel));
        if (Weigher is not null && channel == Kinds.LinkChannel)
        {
            Weigher.PrefetchExtents(user, target);
        }

        Members.PrefetchExtent(channel == Kinds.LinkChannel ? 0 : target);
        CpuCache.Prefetch(_edgesOfUser, user);
        CpuCache.Prefetch(_edgesOfUser, channel == Kinds.LinkChannel ? target : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchLists(int user, int channel, int target)
    {
        PairsIn(channel).Prefetch(ListOf(user, channel));
        if (channel != Kinds.LinkChannel)
        {
            Members.Weights.Prefetch(target);
        }
        else
        {
            Weigher?.PrefetchLists(user, target);
        }
    }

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

    /// <summary>Notes that a category's graph may have gained or lost the item.</summary>
    public void TouchActivitiesOn(ItemId item)
    {
        Members.Touch(item);
        foreach (int member in Members[item])
        {
            Choices.Touch(ListOf(member, ChannelOf(item)));
        }
    }

    /// <summary>The pair's slot among its user's, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(Pair pair, int channel) => PairsIn(channel).IndexOf(ListOf(pair.User, channel), pair.Target);

    public double WeightOf(Pair pair, int channel, int slot) => PairsIn(channel).Weights.Get(ListOf(pair.User, channel), slot);

    /// <summary>Adds a pair that is not there, and returns its slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(Pair pair, int channel, double weight)
    {
        int slot = PairsIn(channel).Add(ListOf(pair.User, channel), pair.Target, weight);
        _edgesOfUser[pair.User]++;
        if (pair.IsLink)
        {
            _followers?.Add(pair.Followed, pair.User, 1);
            Weigher?.Update(pair);
            _edgesOfUser[pair.Followed]++;
            _links++;
        }
        else
        {
            Members.Add(pair.Item, pair.User, weight);
            _activities++;
        }

        return slot;
    }

    /// <summary>Returns whether the weight was another.</summary>
    public bool SetWeight(Pair pair, int channel, int slot, double weight)
    {
        bool changed = PairsIn(channel).SetWeight(ListOf(pair.User, channel), slot, weight);
        if (changed && pair.IsLink)
        {
            Weigher?.Update(pair);
        }
        else if (changed)
        {
            Members.SetWeight(pair.Item, Members.IndexOf(pair.Item, pair.User), weight);
        }

        return changed;
    }

    /// <summary>In a category's graph, makes one of a user's lists this one. See <see cref="AdjacencyLists.Assign"/>.</summary>
    public void Assign(int user, int channel, ReadOnlySpan<int> values, ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<int> old = Choices[ListOf(user, channel)];
        int same = old.CommonPrefixLength(values);
        CountEdges(user, channel, values[same..], 1);
        CountEdges(user, channel, old[same..], -1);
        Choices.Assign(ListOf(user, channel), values, weights);
    }

    public void RemoveAt(Pair pair, int channel, int slot)
    {
        PairsIn(channel).RemoveAt(ListOf(pair.User, channel), slot);
        DropEdge(pair.User);
        if (pair.IsLink)
        {
            Weigher?.Update(pair);
            _followers?.RemoveAt(pair.Followed, _followers.IndexOf(pair.Followed, pair.User));
            _links--;
            DropEdge(pair.Followed);
            return;
        }

        Members.RemoveAt(pair.Item, Members.IndexOf(pair.Item, pair.User));
        _activities--;
        if (Members.Count(pair.Item) == 0)
        {
            Categories.Forget(pair.Item);
            Items.Remove(pair.Item);
        }
    }

    /// <summary>Valid until the next edit. The first call lists everyone's, and from then on they are kept.</summary>
    public ReadOnlySpan<int> FollowersOf(UserId user) => (_followers ??= ListFollowers(Links))[user];

    /// <summary>By user number, in <see cref="Links"/> or in <see cref="Choices"/>. Entry 0 counts the vacancies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] CountFollowers(AdjacencyLists links)
    {
        int[] followers = new int[Users.Limit];
        for (int user = 1; user < followers.Length; user++)
        {
            foreach (int followed in links[LinksOf(user)])
            {
                followers[followed]++;
            }
        }

        return followers;
    }

    /// <summary>A new table of each user's followers, in <see cref="Links"/> or in <see cref="Choices"/>.</summary>
    public AdjacencyLists ListFollowers(AdjacencyLists links)
    {
        var followers = new AdjacencyLists();
        followers.EnsureLists(Users.Limit);
        for (int from = 1; from < Users.Limit; from++)
        {
            foreach (int to in links[LinksOf(from)])
            {
                if (to != 0)
                {
                    followers.Add(to, from, 1);
                }
            }
        }

        return followers;
    }

    /// <summary>Sizes the tables for every number given so far.</summary>
    public void MakeRoom()
    {
        Arrays.EnsureTable(ref _edgesOfUser, Users.Limit);
        Choices.EnsureLists(checked(Users.Limit * Channels));
        Links.EnsureLists(Users.Limit * Channels);
        Members.EnsureLists(Items.Limit);
        _followers?.EnsureLists(Users.Limit);
    }

    /// <summary>Counts the edges of lists that were loaded whole. Returns false if a user has none, or a free number has some.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool CountLoadedEdges()
    {
        CountFollowers(Links).CopyTo(_edgesOfUser, 0);
        _edgesOfUser[0] = 0;
        for (int user = 1; user < Users.Limit; user++)
        {
            for (int channel = 0; channel < Channels; channel++)
            {
                int count = PairsIn(channel).CountValues(ListOf(user, channel));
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

    private void CountEdges(int user, int channel, ReadOnlySpan<int> targets, int sign)
    {
        void Count(int end)
        {
            if ((_edgesOfUser[end] += sign) == Math.Max(0, sign))
            {
                NoteTurnover(end);
            }
        }

        foreach (int target in targets)
        {
            if (target != 0)
            {
                Count(user);
                (channel == Kinds.LinkChannel ? ref _links : ref _activities) += sign;
            }

            if (target != 0 && channel == Kinds.LinkChannel)
            {
                Count(target);
            }
        }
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
