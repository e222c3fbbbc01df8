using System.Diagnostics;
using System.Text.Json;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Benchmarks.Targets;

/// <summary>The engine at Flixster-size and at ten times that, each in a process of its own so that its memory can be told.</summary>
internal static class ScaleTargets
{
    public static void Run(Report report)
    {
        (Sample small, Sample large) = (InChild(1), InChild(10));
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

    /// <summary>Times batches of 1,000 random removals and insertions, each applied and repaired.</summary>
    public static void Measure(int times)
    {
        (var network, var sample, var random) = (new LiveNetwork(new NetworkSettings()), new EventBatch(), new Random(1));
        Dataset.Generate(
            Dataset.FlixsterSize(times),
            (in e) =>
            {
                network.Apply(e);
                if (random.Next(100 * times) == 0)
                {
                    sample.Add(e);
                }
            }
        );
        var walks = new WalkStore(network.Graph, new WalkSettings());
        walks.Refresh();
        new SeedSelector(walks).Select(new Campaign());
        double[] batches =
        [
            .. from some in new Dataset("sample", sample).Shuffled().Take(60_000).Chunk(1000)
            from step in Enumerable.Range(0, 2)
            select Timing.Ms(() =>
            {
                Array.ForEach(some, index => network.Apply(step == 0 ? Dataset.Undo(sample[index]) : sample[index]));
                walks.Refresh();
            }),
        ];
        Hypergraph graph = network.Graph;
        Console.WriteLine(
            JsonSerializer.Serialize(
                new Sample(
                    Process.GetCurrentProcess().PeakWorkingSet64,
                    Timing.Median(batches[40..]),
                    graph.Counts,
                    walks.Bytes,
                    graph.Users.Bytes + graph.Items.Bytes,
                    graph.Choices.Bytes,
                    graph.Members.Bytes
                )
            )
        );
    }

    private static Sample InChild(int times)
    {
        using Process child = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(ScaleTargets).Assembly.Location, "scale", $"{times}"]) { RedirectStandardOutput = true }
        )!;
        return JsonSerializer.Deserialize<Sample>(child.StandardOutput.ReadToEnd())!;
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
