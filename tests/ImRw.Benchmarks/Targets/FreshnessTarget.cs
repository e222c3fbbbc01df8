using System.Diagnostics;
using System.Text.RegularExpressions;

namespace ImRw.Benchmarks.Targets;

/// <summary>How soon an event of a steady stream is in a set that a subscriber has received.</summary>
internal static class FreshnessTarget
{
    /// <summary>The rig must hold the network in a snapshot.</summary>
    public static void Run(Report report, KafkaRig rig)
    {
        (double[] quiet, _, double usualPeak) = Delays(rig, asks: false);
        double usual = Timing.Percentile(quiet, 0.99);
        report.AtMost(
            "From send to subscriber, 99th percentile",
            $"10,000 events a second, `--interval 100ms`; median {Timing.Median(quiet):F0} ms",
            usual,
            200,
            " ms"
        );
        (double[] asked, int answers, double peak) = Delays(rig, asks: true);
        report.AtMost(
            "The same while reach and baselines are asked without pause",
            $"{Timing.Percentile(asked, 0.99):F0} ms, and a median of {Timing.Median(asked):F0} ms, over {answers} answers; peak memory {peak:F0} MB against {usualPeak:F0} MB",
            Timing.Percentile(asked, 0.99) / usual,
            1.5
        );
    }

    private static async Task<int> AskUntilAsync(string address, CancellationToken end)
    {
        using var http = new HttpClient { BaseAddress = new Uri($"{address}/v1/campaigns/default/") };
        int answers = 0;
        for (; !end.IsCancellationRequested; answers++)
        {
            await http.GetByteArrayAsync(answers % 2 == 0 ? "reach" : "baselines", CancellationToken.None);
        }

        return answers;
    }

    private static (double[] Delays, int Answers, double PeakMegabytes) Delays(KafkaRig rig, bool asks)
    {
        const int PerSecond = 10_000,
            WarmUp = 10 * PerSecond,
            Events = WarmUp + (30 * PerSecond);
        long sequence = rig.Latest!.Sequence;
        using WorkerProcess worker = rig.Start("--state-dir", rig.State.FullName, "--interval", "100ms");
        using BulkProducer producer = rig.Producer(lingerMs: 5);
        worker.Await(() => rig.Latest!.Sequence > sequence);
        long[] next = new long[2 * KafkaRig.Partitions];
        rig.Latest!.Offsets.ToList().ForEach(offset => next[producer.PlaceOf(offset)] = offset.Offset);
        using var end = new CancellationTokenSource();
        Task<int> asking = asks
            ? AskUntilAsync(Regex.Match(worker.AwaitLog("http://"), @"http://[\d.:]+").Value, end.Token)
            : Task.FromResult(0);
        using var trimming = new Timer(_ => rig.DeletePublishedInput(), null, 0, 1000);
        var sent = new List<(long At, int Place, long Offset)>(Events);
        for (long started = Stopwatch.GetTimestamp(); sent.Count < Events; Thread.Sleep(1))
        {
            while (sent.Count < Math.Min(Events, Stopwatch.GetElapsedTime(started).TotalSeconds * PerSecond))
            {
                (long at, int place) = (Stopwatch.GetTimestamp(), rig.SendChurn(producer));
                sent.Add((at, place, next[place]++));
            }
        }

        end.Cancel();
        worker.Await(() => rig.Unpublished == 0);
        var sets = rig
            .Sets.Where(seen => seen.Set.Sequence > sequence)
            .Select(seen => (seen.ReceivedAt, Ends: seen.Set.Offsets.OrderBy(producer.PlaceOf).Select(offset => offset.Offset).ToArray()))
            .ToList();
        double[] delays =
        [
            .. sent.Skip(WarmUp)
                .Select(e => Stopwatch.GetElapsedTime(e.At, sets.First(set => set.Ends[e.Place] > e.Offset).ReceivedAt).TotalMilliseconds),
        ];
        return (delays, asking.Result, worker.ResidentMegabytes.Peak);
    }
}
