using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// The walks of all users, or of one audience. As a rule they lie in one store. Where they outgrow that, users are dealt to several by
/// their number; and in a cluster, the stores hold only this member's share. Neither changes any walk.
/// </summary>
internal sealed class WalkSample(Hypergraph graph, WalkSettings settings, string? segment, WalkShare? share)
{
    /// <summary>The worths of all walks must add up within 63 bits. So many take over 250 GB.</summary>
    private const long MostWalks = (long.MaxValue / WalkIndex.Unit) - (1 << 20);

    private object? _revision;

    public Hypergraph Graph => graph;

    /// <inheritdoc cref="WalkStore.Settings"/>
    public WalkSettings Settings { get; set; } = settings;

    /// <summary>All of them, wherever their walks are.</summary>
    public WalkStarts Starts { get; } = new(graph, segment);

    public WalkStore[] Stores
    {
        get => field ??= Deal(1);
        private set;
    }

    /// <inheritdoc cref="WalkIndex.Worth"/>
    public long[] Worth { get; } = WalkIndex.WorthsOf(settings);

    public int WalksPerUser => Settings.WalksPerUserFor(Graph.Users.Limit - 1);

    /// <summary>Here or elsewhere.</summary>
    public long Walks => (long)Starts.Count * WalksPerUser;

    public long WalksHeld => Stores.Sum(store => store.Walks);

    /// <summary>One user's worth of influence in the fixed-point units that are summed over walks.</summary>
    public long OneUser => WalksPerUser * WalkIndex.Unit;

    /// <summary>A new object whenever the walks, or the probabilities that they are drawn by, may have changed.</summary>
    public object Revision => _revision ??= new();

    public long Bytes => Stores.Sum(store => store.Bytes);

    /// <summary>About what <see cref="Bytes"/> will be after the next update.</summary>
    public long ProjectedBytes => Math.Max(Bytes, BytesOf((long)(Audience?.Limit ?? Graph.Users.Limit) * WalksPerUser));

    private OwnerNumbers? Audience => Starts.Audience;

    /// <summary>About what is held here of so many walks, if none ends early; or what would be under another share.</summary>
    public long BytesOf(long walks, WalkShare? other = null)
    {
        long held = (long)(walks * ((other ?? share)?.Fraction ?? 1));
        long stores = 1 + (held / Settings.MostWalksInStore);
        return (held * Settings.WalkLength * 25) + (stores * ((Graph.Users.Limit * 40L) + (Graph.Items.Limit * 32L)));
    }

    public void Revise() => _revision = null;

    /// <summary>What the user's own walks are worth to them.</summary>
    public long OwnWorth(int user) => Starts.WeightOf(user) * OneUser;

    public double ToInfluence(long amount) => (double)amount / WalkIndex.Unit / WalksPerUser;

    /// <summary>Follows the changes of users that the graph has noted. Call it before <see cref="Update"/>.</summary>
    public void UpdateOwners()
    {
        Audience?.Update();
        _revision = Audience is { Changed.IsEmpty: false } ? null : _revision;
        foreach (WalkStore store in Stores)
        {
            (store.Table.OwnerNumbers == Audience ? null : store.Table.OwnerNumbers)?.Update();
        }
    }

    /// <inheritdoc cref="WalkStore.Update"/>
    public long Update(RefreshMode mode)
    {
        if (Walks > MostWalks)
        {
            throw new InsufficientMemoryException(
                $"{Starts.Count:N0} users with {WalksPerUser:N0} walks each exceed the limit of {MostWalks:N0} walks. Lower ModelOptions.WalksPerUser."
            );
        }

        while (MostWalksOfAnyStore() is var most && most > Math.Max(Settings.MostWalksInStore, 2L * WalksPerUser))
        {
            Stores = Deal((int)Math.Max(Stores.Length + 1, Stores.Length * most / Settings.MostWalksInStore));
        }

        long redrawn = 0;
        foreach (WalkStore store in Stores)
        {
            store.Settings = Settings;
            long before = store.Revision;
            redrawn += store.Update(mode);
            _revision = store.Revision == before ? _revision : null;
        }

        return redrawn;
    }

    private long MostWalksOfAnyStore()
    {
        int owners = 0;
        foreach (WalkStore store in Stores)
        {
            owners = Math.Max(owners, store.OwnerLimit);
        }

        return (long)owners * WalksPerUser;
    }

    private WalkStore[] Deal(int stores)
    {
        OwnerNumbers? OwnersOf(int store) =>
            stores == 1 && share is null
                ? Audience
                : new OwnerNumbers(
                    Graph,
                    user => user % stores == store && Graph.IsIn(Starts.Segment, user) && share?.Holds(Graph.Users[user]) != false
                );

        return [.. Enumerable.Range(0, stores).Select(store => new WalkStore(Graph, Settings, OwnersOf(store)))];
    }
}
