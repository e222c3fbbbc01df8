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
