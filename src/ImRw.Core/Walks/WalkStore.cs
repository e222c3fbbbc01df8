using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>How to bring the walks up to date. The walks come out the same either way.</summary>
internal enum RefreshMode
{
    Cheapest,
    Repair,
    Rebuild,
}

/// <summary>
/// The stored walks of one graph. After <see cref="Refresh"/> they are a pure function of the graph and the settings,
/// whatever the history of edits and refreshes. It consumes the graph's change notes, so a graph has one store at a time.
/// </summary>
internal sealed class WalkStore
{
    // What repair costs on one thread, in units of one step of a rebuild on one thread, fitted to the benchmarks' sweep of batch sizes.
    private const double CostOfScannedStep = 0.05;
    private const double CostOfSuspect = 10;
    private const double CostOfChangedList = 4;
    private const double ShareOfRebuildForPasses = 0.2;

    private readonly WalkBuilder _builder;
    private readonly SuspectScanner _scanner;
    private readonly WalkRepairer _repairer;

    public WalkStore(Hypergraph graph, WalkSettings settings)
    {
        (Graph, Settings) = (graph, settings);
        Table = new WalkTable(settings.WalkLength);
        Index = new WalkIndex(settings, Table);
        var hash = new StepHash(settings.RandomSeed);
        _builder = new WalkBuilder(graph, settings, Table, Index);
        _scanner = new SuspectScanner(graph, hash, Table, Index);
        _repairer = new WalkRepairer(graph, hash, Table, Index);
    }

    public Hypergraph Graph { get; }

    public WalkSettings Settings { get; }

    public WalkTable Table { get; }

    public WalkIndex Index { get; }

    /// <summary>The walks of the users now in the network.</summary>
    public long Walks => (long)Graph.Users.Count * Table.WalksPerUser;

    public long Bytes => Table.Bytes + Index.Bytes + _builder.Bytes + _scanner.Bytes + _repairer.Bytes;

    /// <summary>About what <see cref="Bytes"/> will be after the next refresh, if no walk ends early.</summary>
    public long ProjectedBytes =>
        Math.Max(Bytes, (Graph.Users.Limit * ((WalksPerUser * Settings.WalkLength * 25L) + 40)) + (Graph.Items.Limit * 32L));

    private int WalksPerUser => Settings.WalksPerUserFor(Graph.Users.Limit - 1);

    /// <summary>Brings the walks up to date with the graph, and returns how many were drawn again.</summary>
    public long Refresh(RefreshMode mode = RefreshMode.Cheapest)
    {
        if (
            mode == RefreshMode.Cheapest
            && Table.WalksPerUser == WalksPerUser
            && Table.Walks == Graph.Users.Limit * WalksPerUser
            && Graph.Choices.Changes.IsEmpty
            && Graph.Members.Changes.IsEmpty
        )
        {
            return 0;
        }

        bool rebuild = mode == RefreshMode.Rebuild || Table.WalksPerUser != WalksPerUser;
        Table.Resize(Graph.Users.Limit, WalksPerUser, keep: !rebuild);
        Index.MakeRoom(Graph.Users.Limit, Graph.Items.Limit);
        long redrawn = Walks;
        if (rebuild || (mode == RefreshMode.Cheapest && RebuildIsCheaper()))
        {
            _builder.Build();
        }
        else
        {
            _builder.FillPasses();
            redrawn = _repairer.Repair(_scanner.Scan());
        }

        Graph.Choices.ResetChanges();
        Graph.Members.ResetChanges();
        return redrawn;
    }

    /// <summary>Judged for two threads whatever there are, so that <c>walksResampled</c> is the same on every machine.</summary>
    private bool RebuildIsCheaper()
    {
        double rebuild = (double)Table.Walks * Table.WalkLength / 2;
        double repair = (Graph.Choices.Changes.Length + Graph.Members.Changes.Length) * CostOfChangedList;
        repair += _builder.PassesPending ? rebuild * ShareOfRebuildForPasses : 0;
        if (repair < rebuild)
        {
            (long scanned, double suspects) = _scanner.Estimate();
            repair += (scanned * CostOfScannedStep) + (suspects * CostOfSuspect);
        }

        return repair > rebuild;
    }
}
