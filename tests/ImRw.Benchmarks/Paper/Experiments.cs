using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Benchmarks.Paper;

/// <summary>
/// The experiments of the paper's section 6, at decay 0.5, and how steady the seeds are. Flattening is not counted in IMM's time.
/// </summary>
internal sealed class Experiments(int cascades)
{
    private const double Decay = 0.5;
    private static readonly double[] Alphas = [0, 0.25, 0.5, 0.75, 0.9];
    private static readonly int[] SeedCounts = [10, 25, 50, 100];

    private readonly List<Point> _points = [];
    private readonly List<string> _rows = [];

    public void Run(Dataset dataset)
    {
        int[] linksOnly = [];
        double edges = FlatGraph.EstimateEdges(dataset.Build().Graph);
        bool flattens = edges * 8 < GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 3;
        foreach (double alpha in Alphas)
        {
            Console.Error.WriteLine($"{dataset.Name}, α = {alpha}");
            Hypergraph graph = dataset.Build(alpha).Graph;
            var simulator = new CascadeSimulator(graph, Decay);
            FlatGraph? flat = flattens || alpha == 0 ? new FlatGraph(graph, Decay) : null;
            foreach (int k in alpha == 0.5 ? SeedCounts : [50])
            {
                (int[] ours, int[] theirs) = ([], []);
                double Spread(int[] seeds) => simulator.Simulate(seeds, _ => 1, cascades, 0).Spread;
                void Note(string method, double ms, double spread) =>
                    _points.AddRange(
                        new Point?[]
                        {
                            k == 50 ? new("time-by-alpha", dataset.Name, method, alpha, ms) : null,
                            alpha == 0.5 ? new("time-by-k", dataset.Name, method, k, ms) : null,
                            k == 50 ? new("spread", dataset.Name, method, alpha, spread) : null,
                        }.OfType<Point>()
                    );

                (double ourMs, double ourSpread) = (
                    Timing.MedianMs(5, () => ours = [.. Timing.Cold(graph, k).Picks.Select(pick => pick.User)]),
                    Spread(ours)
                );
                (double immMs, double immSpread) = flat is null
                    ? default
                    : (Timing.MedianMs(3, () => theirs = new Imm(flat).Select(k)), Spread(theirs));
                Note(Plots.Ours, ourMs, ourSpread);
                if (flat is not null)
                {
                    Note("IMM", immMs, immSpread);
                }

                // User numbers follow from the events, so they mean the same at every α.
                linksOnly = alpha == 0 ? theirs : linksOnly;
                if (k == 50)
                {
                    _points.Add(new("gain", dataset.Name, Plots.Ours, alpha, 100 * ((ourSpread / Spread(linksOnly)) - 1)));
                }

                if (alpha == 0.5 && k == 50)
                {
                    string imm = flat is null ? "does not fit | " : $"{immMs:N0} ms | {immSpread:N1}";
                    string pairs = flat is null
                        ? $"about {edges / 1e6:N0} M"
                        : $"{flat.Incoming.Sum(list => (long)list.Length) / 1e6:G3} M";
                    _rows.Add(
                        $"| {dataset.Name} | {pairs} | {ourMs:N0} ms | {ourSpread:N1} | {imm} | {_points[^1].Y:+0.0;-0.0}% | "
                            + $"{SeedChanges(dataset)} |"
                    );
                }
            }
        }
    }

    public void Write(string directory)
    {
        Directory.CreateDirectory(directory);
        Plots.Write(
            directory,
            _points,
            "gain",
            "Gain from counting activities, k = 50",
            "α",
            "spread over links-only seeds, %",
            logarithmic: false
        );
        Plots.Write(directory, _points, "time-by-alpha", "Time for a cold answer, k = 50", "α", "ms", logarithmic: true);
        Plots.Write(directory, _points, "time-by-k", "Time for a cold answer, α = 0.5", "k", "ms", logarithmic: true);
        Plots.Write(directory, _points, "spread", "Cascade spread, k = 50", "α", "users", logarithmic: true);
        Console.WriteLine(
            "| Network | Flattened pairs | IM-RW time | IM-RW spread | IMM time | IMM spread | Gain from activities | Seeds "
                + "changed: repaired | redrawn |"
        );
        Console.WriteLine($"|---|---|---|---|---|---|---|---|---|\n{string.Join('\n', _rows)}");
    }

    /// <summary>
    /// How many of 50 seeds change, on average, with each 1,000 new events: when the walks are repaired, and when all are drawn
    /// afresh.
    /// </summary>
    private static string SeedChanges(Dataset dataset)
    {
        int rounds = Math.Clamp(dataset.Events.Count / 9000, 1, 30);
        LiveNetwork network = dataset.BuildWithout(Math.Min(dataset.Events.Count, rounds * 1000), out EventBatch arriving);
        (List<int[]> repaired, List<int[]> redrawn) = ([], []);
        for (int round = 0; round <= rounds; round++)
        {
            for (int index = Math.Max(0, round - 1) * 1000; index < Math.Min(arriving.Count, round * 1000); index++)
            {
                network.Apply(arriving[index]);
            }

            // Repaired walks are those of a rebuild with the same random seed.
            repaired.Add([.. Timing.Cold(network.Graph).Picks.Select(pick => pick.User)]);
            redrawn.Add([.. Timing.Cold(network.Graph, randomSeed: round).Picks.Select(pick => pick.User)]);
        }

        static double Changes(List<int[]> sets) => sets.Zip(sets.Skip(1)).Average(pair => pair.Second.Except(pair.First).Count());
        return $"{Changes(repaired):F2} | {Changes(redrawn):F2}";
    }
}
