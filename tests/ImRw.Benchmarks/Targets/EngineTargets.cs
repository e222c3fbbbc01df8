using ImRw.Core;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Benchmarks.Targets;

/// <summary>The cold answer, the refresh and the single event. Every time includes applying the events, ids and all.</summary>
internal sealed class EngineTargets(Report report, Peers peers, string dataDirectory)
{
    private const int Turns = 11;
    private const int RefreshesPerTurn = 5;
    private const int SingleEvents = 20_000;

    public void Epinions()
    {
        Dataset epinions = Dataset.Named("epinions", dataDirectory);
        (bool compared, List<double> subsim) = (peers.Has("subsim"), []);
        (double cold, double refresh, string detail) = ColdAndRefresh(epinions, betweenTurns: () =>
            subsim.AddRange(compared ? [peers.Ms("subsim")] : [])
        );
        List<double> subsimAgain = [];
        (_, double alone, string detailAlone) = ColdAndRefresh(
            epinions,
            () => subsimAgain.AddRange(compared ? [peers.Ms("subsim")] : []),
            threads: 1
        );
        Report.Figure(
            "Epinions: refresh on one thread",
            $"{alone:F2} ms ({detailAlone}){(compared ? $"; SUBSIM {Timing.Median(subsimAgain):F0} ms, {Timing.Median(subsimAgain) / alone:F1}×" : "")}"
        );
        if (compared)
        {
            double peer = Timing.Median(subsim);
            report.AtLeast("Epinions: cold answer against SUBSIM", $"{cold:F1} ms against {peer:F0} ms", peer / cold, 3);
            report.AtLeast("Epinions: refresh against SUBSIM", $"{refresh:F2} ms against {peer:F0} ms", peer / refresh, 50);
        }

        report.AtLeast("Epinions: refresh against our cold answer", $"{refresh:F2} ms ({detail}) against {cold:F1} ms", cold / refresh, 10);
        Report.Figure("Epinions: filling the items' lists, once after a build", $"{FillingPassesMs(epinions):F1} ms");
        (double eventMs, double rebuildMs) = SingleEvent(epinions, alpha: 0.5);
        report.AtLeast(
            "Epinions: one event against a rebuild",
            $"{eventMs * 1000:F1} µs against {rebuildMs:F1} ms",
            rebuildMs / eventMs,
            5000
        );
    }

    public void NetHept()
    {
        // In turns, so that a drift in the machine's speed meets both.
        (Dataset nethept, bool compared, List<double> ours, List<double> dim) = (
            Dataset.Named("nethept", dataDirectory),
            peers.Has("dim"),
            [],
            []
        );
        for (int turn = 0; turn < 3; turn++)
        {
            dim.AddRange(compared ? [peers.Ms("dim")] : []);
            ours.Add(SingleEvent(nethept, alpha: 0).EventMs);
        }

        double eventMs = Timing.Median(ours);
        if (compared && Timing.Median(dim) is var peer)
        {
            report.AtLeast("NetHEPT: one event against DIM", $"{eventMs * 1000:F1} µs against {peer:F1} ms", peer / eventMs, 1000);
        }
        else
        {
            Report.Figure("NetHEPT: one event", $"{eventMs * 1000:F1} µs");
        }
    }

    public void FlixsterSize()
    {
        (double cold, double refresh, string detail) = ColdAndRefresh(
            Dataset.Named("flixster-size", dataDirectory),
            betweenTurns: () => { }
        );
        report.AtLeast(
            "Flixster-size: refresh against our cold answer",
            $"{refresh:F2} ms ({detail}) against {cold:F0} ms",
            cold / refresh,
            20
        );
    }

    /// <summary>Takes turns between refreshes, cold answers and the peer, so that a drift in the machine's speed meets them all.</summary>
    private static (double Cold, double Refresh, string Detail) ColdAndRefresh(Dataset dataset, Action betweenTurns, int? threads = null)
    {
        LiveNetwork network = dataset.BuildWithout((Turns + 1) * RefreshesPerTurn * 1000, out EventBatch arriving);
        var tracker = new InfluenceTracker(network);
        var walks = new StoredWalks(network.Graph, new WalkSettings { Threads = threads ?? Environment.ProcessorCount });
        var selector = new SeedSelector(walks);
        walks.Refresh();
        (List<(double Apply, double Repair, double Select)> rounds, List<double> colds, int next) = ([], [], 0);
        for (int turn = 0; turn <= Turns; turn++)
        {
            for (int round = 0; round < RefreshesPerTurn; round++)
            {
                var batch = new EventBatch();
                while (batch.Count < 1000)
                {
                    batch.Add(arriving[next++]);
                }

                rounds.Add(
                    (
                        Timing.Ms(() => tracker.Apply(batch)),
                        Timing.Ms(() => walks.Refresh()),
                        Timing.Ms(() => selector.Select(new Campaign()))
                    )
                );
            }

            colds.Add(Timing.MedianMs(3, () => Timing.Cold(network.Graph)));
            betweenTurns();
        }

        // The first turn warms up.
        rounds = rounds[RefreshesPerTurn..];
        return (
            Timing.Median(colds[1..]),
            Timing.Median(rounds.Select(round => round.Apply + round.Repair + round.Select)),
            $"apply {Timing.Median(rounds.Select(round => round.Apply)):F1}, repair "
                + $"{Timing.Median(rounds.Select(round => round.Repair)):F1}, select {Timing.Median(rounds.Select(round => round.Select)):F1}"
        );
    }

    /// <summary>A repair with nothing to repair does only this.</summary>
    private static double FillingPassesMs(Dataset dataset)
    {
        var walks = new WalkStore(dataset.Build().Graph, new WalkSettings());
        return Timing.Median(
            Enumerable
                .Range(0, Turns)
                .Select(_ =>
                {
                    walks.Refresh(RefreshMode.Rebuild);
                    return Timing.Ms(() => walks.Refresh(RefreshMode.Repair));
                })
        );
    }

    /// <summary>
    /// Removes a hundred random links and activities and adds them back, over and over, repairing after each event. The mean of the
    /// median stretch.
    /// </summary>
    private static (double EventMs, double RebuildMs) SingleEvent(Dataset dataset, double alpha)
    {
        LiveNetwork network = dataset.Build(alpha);
        var walks = new WalkStore(network.Graph, new WalkSettings());
        double rebuild = Timing.MedianMs(15, () => walks.Refresh(RefreshMode.Rebuild));
        int[] effective =
        [
            .. dataset
                .Shuffled()
                .Where(index => dataset.Events[index].IsAboutLink || dataset.Events[index].Rating >= 3)
                .Take(SingleEvents * 2),
        ];
        double[] stretches =
        [
            .. effective
                .Chunk(2000)
                .Select(stretch =>
                    Timing.Ms(() =>
                    {
                        foreach (int[] hundred in stretch.Chunk(100))
                        {
                            foreach (bool remove in (ReadOnlySpan<bool>)[true, false])
                            {
                                foreach (int index in hundred)
                                {
                                    network.Apply(remove ? Dataset.Undo(dataset.Events[index]) : dataset.Events[index]);
                                    walks.Refresh();
                                }
                            }
                        }
                    }) / (2 * stretch.Length)
                ),
        ];
        return (Timing.Median(stretches[(stretches.Length / 2)..]), rebuild);
    }
}
