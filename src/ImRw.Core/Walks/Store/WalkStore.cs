using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Threading;

namespace ImRw.Core.Walks;

/// <summary>How to bring the walks up to date. The walks come out the same either way.</summary>
internal enum RefreshMode
{
    Cheapest,
    Repair,
    Rebuild,
}

/// <summary>
/// The stored walks of all a graph's users, or of some of them. Once up to date they are a pure function of the graph and the
/// settings, whatever the history of edits and refreshes. A graph may have several stores.
/// </summary>
internal sealed class WalkStore(Hypergraph graph, WalkSettings settings, OwnerNumbers? owners = null)
{
    // What repair costs on one thread, in units of one step of a rebuild on one thread, fitted to the benchmarks' sweep of batch sizes.
    private const double CostOfScannedStep = 0.05;
    private const double CostOfSuspect = 10;
    private const double CostOfChangedList = 4;
    private const double FractionOfRebuildForPasses = 0.2;

    /// <summary>Under a half-life every list has weights. That makes drawing a step this much dearer, but not scanning one.</summary>
    private const double CostOfFadedStep = 4;

    /// <summary>The lanes with which one thread draws walks, for a build and for a repair.</summary>
    private const long KernelBytes = 72 << 10;

    // A category's graph may gain numbers and nothing else.
    private (int Users, int Items) _limits;
    private Watchlist? _watchlist;
    private readonly Dictionary<BaseSet, WalkFloors> _floors = [];

    public Hypergraph Graph => graph;

    /// <summary>Only the walks per user may change, which the next update follows.</summary>
    public WalkSettings Settings { get; set; } = settings;

    public WalkTable Table { get; } = new(settings, owners);

    public WalkIndex Index => field ??= new(Settings, Table);

    /// <summary>Made when it is first asked for after a build.</summary>
    public Watchlist Watchlist =>
        _watchlist ?? LazyInitializer.EnsureInitialized(ref _watchlist, () => new Watchlist(Table, Index, Settings.Threads));

    /// <summary>How many users now have walks.</summary>
    public int Owners => Table.OwnerNumbers?.Count ?? Graph.Users.Count;

    public long Walks => (long)Owners * Table.WalksPerUser;

    /// <summary>Rises whenever the walks, or the probabilities that they are drawn by, may have changed.</summary>
    public long Revision { get; private set; }

    public long Bytes =>
        (WalkBuilder.PartsFor(Settings) * KernelBytes)
        + Table.Bytes
        + Index.Bytes
        + Builder.Bytes
        + Repairer.Bytes
        + (_watchlist?.Bytes ?? 0)
        + (_floors.Count == 0 ? 0 : _floors.Values.Sum(floors => floors.Bytes))
        + (Table.OwnerNumbers?.Bytes ?? 0);

    public int OwnerLimit => Table.OwnerNumbers?.Limit ?? Graph.Users.Limit;

    private WalkBuilder Builder => field ??= new(graph, Settings, Table, Index);

    private WalkRepairer Repairer => field ??= new(graph, new StepHash(Settings.RandomSeed), Table, Index);

    /// <summary>Judged for two threads whatever there are, so that <c>walksResampled</c> is the same on every machine.</summary>
    private double CostOfRebuild => (double)Table.Walks * Table.WalkLength / 2;

    private int WalksPerUser => Settings.WalksPerUserFor(Graph.Users.Limit - 1);

    /// <summary>What a store for some users takes however few its walks: its tables by user and by item, with room to grow.</summary>
    public static long LeastBytes(Hypergraph graph, WalkSettings settings)
    {
        long building = WalkBuilder.PartsFor(settings) * ListFiller.BytesPerList;
        return (WalkBuilder.PartsFor(settings) * KernelBytes)
            + (graph.Users.Limit * (42 + building))
            + (graph.Items.Limit * (25 + building));
    }

    /// <summary>They are made when first asked for after a build. Threads may ask at once, between updates.</summary>
    public WalkFloors FloorsOf(BaseSet baseSet)
    {
        lock (_floors)
        {
            return _floors.GetValueOrDefault(baseSet) ?? (_floors[baseSet] = new WalkFloors(Table, Index, baseSet, Graph.Users.Limit));
        }
    }

    /// <summary>For the users who have joined or left a base set, or with null for its being dropped. Call after an update.</summary>
    public void FollowBase(BaseSet baseSet, List<int>? changed)
    {
        if (changed is null)
        {
            _floors.Remove(baseSet);
        }
        else
        {
            _floors.GetValueOrDefault(baseSet)?.FollowBase(changed);
        }
    }

    /// <summary>Follows the changes that the graph and the owners have noted, and returns how many walks were drawn again.</summary>
    public long Update(RefreshMode mode)
    {
        if (
            mode == RefreshMode.Cheapest
            && Table.WalksPerUser == WalksPerUser
            && Table.Walks == OwnerLimit * WalksPerUser
            && _limits == (Graph.Users.Limit, Graph.Items.Limit)
            && Graph.Choices.Changes.IsEmpty
            && Graph.Members.Changes.IsEmpty
            && Table.OwnerNumbers is not { Changed.IsEmpty: false }
        )
        {
            return 0;
        }

        bool rebuild = mode == RefreshMode.Rebuild || Table.WalksPerUser != WalksPerUser;
        Table.Resize(OwnerLimit, WalksPerUser, keep: !rebuild);
        _limits = (Graph.Users.Limit, Graph.Items.Limit);
        Index.MakeRoom(Graph.Users.Limit, Graph.Items.Limit);
        long redrawn = Walks;
        double cost = rebuild ? double.PositiveInfinity : CostOfRepair();
        if (rebuild || (mode == RefreshMode.Cheapest && cost > CostOfRebuild))
        {
            _watchlist = null;
            _floors.Clear();
            Index.Reset();
            Builder.Build();
        }
        else
        {
            Builder.FillPasses();
            _watchlist?.FollowOwners();
            WalkFloors[] floors = [.. _floors.Values];
            foreach (WalkFloors kept in floors)
            {
                kept.FollowOwners(Graph.Users.Limit);
            }

            redrawn = Repairer.Repair(
                SpinningPool.IsBusy ? 1 : (int)Math.Clamp(cost / Settings.WorkOfThread, 1, Settings.Threads),
                _watchlist,
                floors
            );
            _watchlist = _watchlist?.EndRound() == true ? _watchlist : null;
        }

        Revision++;
        return redrawn;
    }

    /// <summary>It stops counting once a rebuild is sure to be cheaper.</summary>
    private double CostOfRepair()
    {
        double step = Graph.Fading is null ? 1 : CostOfFadedStep;
        double repair = (Graph.Choices.Changes.Length + Graph.Members.Changes.Length) * CostOfChangedList / step;
        repair += Builder.PassesPending ? CostOfRebuild * FractionOfRebuildForPasses / step : 0;
        if (repair < CostOfRebuild)
        {
            (double scanned, double suspects) = Repairer.Estimate();
            repair += (scanned * CostOfScannedStep / step) + (suspects * CostOfSuspect);
        }

        return repair;
    }
}
