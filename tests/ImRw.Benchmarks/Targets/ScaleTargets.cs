using System.Diagnostics;
using System.Text.Json;
using ImRw.Core;
using ImRw.Core.Network;
using ImRw.Core.Queries;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Benchmarks.Targets;

/// <summary>The engine at Flixster-size and at ten times that, each in a process of its own so that its memory can be told.</summary>
internal static class ScaleTargets
{
    private const int Turns = 15;

    public static void Run(Report report)
    {
        using Process smaller = StartChild(1),
            larger = StartChild(10);

        // In turns, so that a drift in the machine's speed meets both. The first waits for them to load, and the next few warm up.
        (Sample Small, Sample Large)[] turns = [.. Enumerable.Range(0, Turns).Select(_ => (NextTurn(smaller), NextTurn(larger)))];
        turns = turns[(Turns / 3)..];
        Sample small = turns[^1].Small with { EventMicroseconds = Timing.Median(turns.Select(turn => turn.Small.EventMicroseconds)) };
        Sample large = turns[^1].Large with { EventMicroseconds = Timing.Median(turns.Select(turn => turn.Large.EventMicroseconds)) };
        smaller.StandardInput.Close();
        larger.StandardInput.Close();
        Task.WaitAll(smaller.WaitForExitAsync(), larger.WaitForExitAsync());
        report.AtMost(
            "Ten times Flixster-size: peak memory",
            $"{large.PeakBytes / 1e6:N0} MB against {small.PeakBytes / 1e6:N0} MB",
            (double)large.PeakBytes / small.PeakBytes,
            11
        );
        report.AtMost(
            "Ten times Flixster-size: time per event",
            $"{large.EventMicroseconds:F1} µs against {small.EventMicroseconds:F1} µs",
            large.EventMicroseconds / small.EventMicroseconds,
            2
        );
        Report.Figure(
            "Ten times Flixster-size: what the memory holds",
            $"walks {(double)large.WalkBytes / large.Counts.Users:F0} B a user; "
                + $"ids {(double)large.IdBytes / (large.Counts.Users + large.Counts.Items):F0} B a user or item; "
                + $"users' lists {(double)large.ChoiceBytes / (large.Counts.Links + large.Counts.Activities):F1} B a link or "
                + $"activity; members {(double)large.MemberBytes / large.Counts.Activities:F1} B an activity"
        );
    }

    /// <summary>Times batches of 1,000 random removals and insertions, each applied and repaired: eight for each line of input.</summary>
    public static void Measure(int times)
    {
        (var network, var sample, var random) = (new LiveNetwork(new ModelOptions()), new EventBatch(), new Random(1));
        Dataset.Generate(Dataset.FlixsterSize(times), (in e) =>
        {
            network.Apply(e);
            if (random.Next(100 * times) == 0)
            {
                sample.Add(e);
            }
        });
        var tracker = new InfluenceTracker(network);
        StoredWalks walks = ((WalkSampler)tracker.SeedSetMaker.Sampler).Walks;
        walks.Refresh();
        new SeedSelector(walks).Select(new Campaign());
        double BatchMs(int[] some, bool undo)
        {
            var batch = new EventBatch();
            Array.ForEach(some, index => batch.Add(undo ? Dataset.Undo(sample[index]) : sample[index]));
            return Timing.Ms(() =>
            {
                tracker.Apply(batch);
                walks.Refresh();
            });
        }

        (int[] order, Hypergraph graph) = (new Dataset("sample", sample).Shuffled(), network.Graph);
        for (int turn = 0; Console.ReadLine() is not null; turn++)
        {
            double ms = Timing.Median(
                order
                    .Skip(turn * 4000)
                    .Take(4000)
                    .Chunk(1000)
                    .SelectMany(some => new[] { BatchMs(some, undo: true), BatchMs(some, undo: false) })
            );
            Console.WriteLine(
                JsonSerializer.Serialize(
                    new Sample(
                        Process.GetCurrentProcess().PeakWorkingSet64,
                        ms,
                        graph.Counts,
                        walks.Everyone.Bytes,
                        graph.Users.Bytes + graph.Items.Bytes,
                        graph.Choices.Bytes,
                        graph.Members.Bytes
                    )
                )
            );
        }
    }

    private static Process StartChild(int times) =>
        Process.Start(
            new ProcessStartInfo("dotnet", [typeof(ScaleTargets).Assembly.Location, "scale", $"{times}"])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        )!;

    private static Sample NextTurn(Process child)
    {
        child.StandardInput.WriteLine();
        return JsonSerializer.Deserialize<Sample>(
            child.StandardOutput.ReadLine() ?? throw new InvalidOperationException("The measuring process ended.")
        )!;
    }

    private sealed record Sample(
        long PeakBytes,
        double EventMicroseconds,
        NetworkCounts Counts,
        long WalkBytes,
        long IdBytes,
        long ChoiceBytes,
        long MemberBytes
    );
}
