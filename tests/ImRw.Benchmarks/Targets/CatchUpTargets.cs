using System.Diagnostics;
using Confluent.Kafka;
using ImRw.Client;

namespace ImRw.Benchmarks.Targets;

/// <summary>How quickly the worker takes in a whole network, from the topics and from a snapshot.</summary>
internal static class CatchUpTargets
{
    /// <summary>Each turn has a broker and a worker of its own, and times the bare loop just before and just after.</summary>
    public static void Throughput(Report report, WorkerImage image, Dataset dataset)
    {
        var turns = new List<(double Ours, double Bare, int Sets, double Peak)>();
        while (turns.Count < 5)
        {
            using var rig = new KafkaRig(image, dataset);
            using WorkerProcess worker = rig.StartPausedBehindNetwork();
            GC.Collect();
            (double before, double ours) = (BareLoopMs(rig), Timing.Ms(() => rig.ResumeUntilPublished(worker)));
            turns.Add((rig.Sent / ours, 2 * rig.Sent / (before + BareLoopMs(rig)), rig.Sets.Count, worker.ResidentMegabytes.Peak));
        }

        turns = [.. turns.OrderBy(turn => turn.Ours / turn.Bare)];
        (double ourRate, double bareRate, int sets, _) = turns[turns.Count / 2];
        report.AtLeast(
            "Records a second against a bare consumer",
            $"{ourRate:N0} k against {bareRate:N0} k, with {sets} sets published; "
                + $"turns from {turns[0].Ours / turns[0].Bare:F2}× to {turns[^1].Ours / turns[^1].Bare:F2}×",
            ourRate / bareRate,
            0.6
        );
        report.AtMost(
            "Flixster-size: the worker's peak resident memory",
            $"reading all input at that rate; turns from {turns.Min(turn => turn.Peak):F0} MB",
            turns.Max(turn => turn.Peak),
            500,
            " MB"
        );
    }

    /// <summary>The rig must hold the network in its topics and in a snapshot.</summary>
    public static void Restart(Report report, KafkaRig rig, WorkerImage image)
    {
        double UntilCaughtUp(string folder, params string[] flags)
        {
            long started = Stopwatch.GetTimestamp();
            using WorkerProcess worker = rig.StartFrom(folder, flags);
            worker.AwaitLog("Caught up");
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        }

        // In turns, so that a drift in the machine's speed meets them all.
        (List<double> topics, List<double> snapshot, List<double> portable) = ([], [], []);
        for (int turn = 0; turn < 5; turn++)
        {
            topics.Add(UntilCaughtUp(image.Folder));
            snapshot.Add(UntilCaughtUp(image.Folder, "--state-dir", rig.State.FullName));
            portable.Add(UntilCaughtUp(AppContext.BaseDirectory, "--state-dir", rig.State.FullName));
        }

        (double fromTopics, double fromSnapshot) = (Timing.Median(topics), Timing.Median(snapshot));
        report.AtLeast(
            "Restart from a snapshot against reading the topics",
            $"{fromSnapshot:F2} s against {fromTopics:F1} s, process start included",
            fromTopics / fromSnapshot,
            10
        );
        Report.Figure("That restart without compiling ahead of time, as the .NET tool runs", $"{Timing.Median(portable):F2} s");
    }

    /// <summary>The quickest plain loop that we know: short waits, small fetches, no bytes copied, no fields filled in.</summary>
    private static double BareLoopMs(KafkaRig rig)
    {
        // It pauses no partition, and so gains from a long queue.
        var config = new ConsumerConfig
        {
            BootstrapServers = rig.BootstrapServers,
            GroupId = "bare",
            EnableAutoCommit = false,
            EnableAutoOffsetStore = false,
            EnablePartitionEof = true,
            ConsumeResultFields = "none",
            FetchWaitMaxMs = 10,
            FetchQueueBackoffMs = 10,
            FetchMaxBytes = 1 << 18,
            MessageMaxBytes = 1 << 18,
            QueuedMinMessages = 20_000,
        };
        using IConsumer<Ignore, Ignore> consumer = new ConsumerBuilder<Ignore, Ignore>(config).Build();
        consumer.Assign(
            Enumerable
                .Range(0, 2 * KafkaRig.Partitions)
                .Select(place => new TopicPartitionOffset(
                    place < KafkaRig.Partitions ? TopicNames.Links : TopicNames.Ratings,
                    place % KafkaRig.Partitions,
                    0
                ))
        );
        return Timing.Ms(() =>
        {
            for (long read = 0; read < rig.Sent;)
            {
                read += consumer.Consume(1000) is { IsPartitionEOF: false } ? 1 : 0;
            }
        });
    }
}
