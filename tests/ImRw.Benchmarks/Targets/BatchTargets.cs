using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Benchmarks.Targets;

/// <summary>Looks for the batch that is dearest to repair: sizes in doubling steps, through the point where a rebuild takes over.</summary>
internal sealed class BatchTargets(Report report, string dataDirectory)
{
    private const int Members = 1_000_000;

    public void Run()
    {
        Dataset epinions = Dataset.Named("epinions", dataDirectory);
        Sweep("Epinions", epinions, [.. Enumerable.Range(0, 9).Select(step => 1000 << step)]);
        Sweep("an item with a million members", OneItem(weighted: false), [1, 100, .. Enumerable.Range(0, 7).Select(step => 1000 << step)]);
        Sweep("the same item, weighted", OneItem(weighted: true), [1, 100, 10_000]);
        (double plain, double hundred, double rebuild) = EventsOn(OneItem(weighted: false));
        double weighted = EventsOn(OneItem(weighted: true)).One;
        report.AtMost(
            "One event on a weighted item of a million, against a plain one",
            $"{weighted:F1} ms against {plain:F1} ms",
            weighted / plain,
            5
        );
        report.AtMost(
            "Removing 100 of the plain one's members, against a rebuild",
            $"{hundred:F1} ms against {rebuild:F0} ms",
            hundred / rebuild,
            0.5
        );
    }

    /// <summary>Medians of removing members and adding them back: one at a time, and of a hundred the removal alone.</summary>
    private static (double One, double Hundred, double Rebuild) EventsOn(Dataset dataset)
    {
        LiveNetwork network = dataset.Build();
        var walks = new WalkStore(network.Graph, new WalkSettings());
        double rebuild = Timing.MedianMs(3, () => walks.Refresh(RefreshMode.Rebuild));
        double Ms(int[] events, bool remove) =>
            Timing.Ms(() =>
            {
                Array.ForEach(events, index => network.Apply(remove ? Dataset.Undo(dataset.Events[index]) : dataset.Events[index]));
                walks.Refresh();
            });

        (double Out, double Back)[] Turns(int size) =>
            [.. dataset.Shuffled().Chunk(size).Take(15).Select(events => (Ms(events, true), Ms(events, false)))];

        return (
            Timing.Median(Turns(1).Select(turn => (turn.Out + turn.Back) / 2)),
            Timing.Median(Turns(100).Select(turn => turn.Out)),
            rebuild
        );
    }

    private static Dataset OneItem(bool weighted)
    {
        (var events, byte[] id) = (new EventBatch(), new byte[16]);
        for (int member = 0; member < Members; member++)
        {
            events.Add(
                new Utf8Event
                {
                    Type = EventType.Join,
                    User = Dataset.Digits(member, id),
                    Target = "hit"u8,
                    Weight =
                        !weighted ? 1
                        : member % 1000 == 0 ? 1e6
                        : 1,
                }
            );
        }

        return new Dataset("one item", events);
    }

    private void Sweep(string name, Dataset dataset, int[] sizes)
    {
        LiveNetwork network = dataset.Build();
        var walks = new WalkStore(network.Graph, new WalkSettings());
        int[] order = dataset.Shuffled();
        walks.Refresh();
        (double Ratio, double Ms, int Size) worst = default;
        foreach (int size in sizes)
        {
            // Each batch is set against a rebuild timed right beside it, since the machine's speed drifts.
            var trials = new List<(double Ratio, double Ms)>();
            for (int trial = 0; trial < 6; trial++)
            {
                foreach (int index in order.AsSpan(trial / 2 * size, size))
                {
                    network.Apply(trial % 2 == 0 ? Dataset.Undo(dataset.Events[index]) : dataset.Events[index]);
                }

                double ms = Timing.Ms(() => walks.Refresh());
                trials.Add((ms / Timing.Ms(() => walks.Refresh(RefreshMode.Rebuild)), ms));
            }

            (double ratio, double repairMs) = trials.Order().ElementAt(trials.Count / 2);
            worst = ratio > worst.Ratio ? (ratio, repairMs, size) : worst;
        }

        report.AtMost($"Dearest batch against a rebuild: {name}", $"{worst.Ms:F0} ms for {worst.Size:N0} event(s)", worst.Ratio, 1.5);
    }
}
