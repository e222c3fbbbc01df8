using System.Collections.Concurrent;
using System.Diagnostics;
using Confluent.Kafka;
using ImRw.Cli.Hosting;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Ingest;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// The whole worker at Flixster-size, with its events in random order. The broker, the producer and the subscriber run in this
/// process, on the same cores.
/// </summary>
internal sealed class KafkaTargets : IDisposable
{
    private const int Partitions = 32;
    private const int ChurnEvents = 50_000_000;

    private readonly Report _report;
    private readonly EmbeddedBroker _broker = LocalBroker.Start(0, [TopicNames.Links, TopicNames.Ratings], Partitions);
    private readonly DirectoryInfo _state = Directory.CreateTempSubdirectory("imrw-benchmark-");
    private readonly DirectoryInfo _image = Directory.CreateTempSubdirectory("imrw-image-");
    private readonly Dataset _dataset = Dataset.Named("flixster-size", "");
    private readonly ConcurrentQueue<(long ReceivedAt, SeedSet Set)> _sets = new();
    private readonly IDisposable _subscription;
    private readonly int[] _order;
    private volatile SeedSet? _latest;
    private long _sent;

    public KafkaTargets(Report report)
    {
        (_report, _order) = (report, _dataset.Shuffled());
        var options = new ImRwClientOptions { BootstrapServers = _broker.BootstrapServers, Kafka = { ["fetch.wait.max.ms"] = "2" } };
        _subscription = new SeedSubscriber(options).Observe().Subscribe(set => _sets.Enqueue((Stopwatch.GetTimestamp(), _latest = set)));
    }

    private long Published => _latest?.Offsets.Sum(next => next.Offset) ?? 0;

    public void Run(bool churn)
    {
        WorkerProcess.Publish(_image.FullName);
        Throughput();
        Restart();
        Freshness();
        if (churn)
        {
            Churn();
        }
    }

    public void Dispose()
    {
        _subscription.Dispose();
        _broker.Dispose();
        _state.Delete(recursive: true);
        _image.Delete(recursive: true);
    }

    private WorkerProcess Start(params string[] flags) => StartFrom(_image.FullName, flags);

    private WorkerProcess StartFrom(string folder, string[] flags) =>
        new(folder, _broker.BootstrapServers, ["--group", $"{Guid.NewGuid()}", .. flags]);

    private static void Await(WorkerProcess worker, Func<bool> condition)
    {
        while (!condition())
        {
            worker.ThrowIfEnded();
            Thread.Sleep(5);
        }
    }

    /// <summary>
    /// A worker does not publish during a backlog that it finds at its start, so this one is paused, as leader, while the topics
    /// fill.
    /// </summary>
    private void Throughput()
    {
        using WorkerProcess worker = Start("--state-dir", _state.FullName, "--kafka", "session.timeout.ms=280000");
        worker.AwaitLog("now the leader");
        Thread.Sleep(2000);
        worker.Signal("STOP");
        using (var producer = new BulkProducer(_broker.BootstrapServers, Partitions, lingerMs: 200))
        {
            Array.ForEach(_order, index => producer.Send(_dataset.Events[index]));
        }

        _sent = _order.Length;
        GC.Collect();
        double before = BareLoopMs();
        double ours = Timing.Ms(() =>
        {
            worker.Signal("CONT");
            Await(worker, () => Published >= _sent);
        });
        double bare = Timing.Median([before, BareLoopMs(), BareLoopMs()]);
        _report.AtLeast(
            "Records a second against a bare consumer",
            $"{_sent / ours:N0} k against {_sent / bare:N0} k, with {_sets.Count} sets published",
            bare / ours,
            0.5
        );
        _report.AtMost(
            "Flixster-size: the worker's peak resident memory",
            "reading all input at that rate",
            worker.ResidentMegabytes.Peak,
            500,
            " MB"
        );
    }

    /// <summary>The quickest plain loop that we know: our fetch settings, no bytes copied, no fields filled in.</summary>
    private double BareLoopMs()
    {
        ConsumerConfig config = InputReader.ConsumerDefaults();
        (config.BootstrapServers, config.GroupId, config.EnableAutoCommit, config.ConsumeResultFields) = (
            _broker.BootstrapServers,
            "bare",
            false,
            "none"
        );
        config.MessageMaxBytes = config.FetchMaxBytes;
        using IConsumer<Ignore, Ignore> consumer = new ConsumerBuilder<Ignore, Ignore>(config).Build();
        consumer.Assign(
            Enumerable
                .Range(0, 2 * Partitions)
                .Select(place => new TopicPartitionOffset(
                    place < Partitions ? TopicNames.Links : TopicNames.Ratings,
                    place % Partitions,
                    0
                ))
        );
        return Timing.Ms(() =>
        {
            for (long read = 0; read < _sent;)
            {
                read += consumer.Consume(1000) is { IsPartitionEOF: false } ? 1 : 0;
            }
        });
    }

    private void Restart()
    {
        double UntilCaughtUp(string folder, params string[] flags)
        {
            long started = Stopwatch.GetTimestamp();
            using WorkerProcess worker = StartFrom(folder, flags);
            worker.AwaitLog("Caught up");
            return Stopwatch.GetElapsedTime(started).TotalSeconds;
        }

        // In turns, so that a drift in the machine's speed meets them all.
        (List<double> topics, List<double> snapshot, List<double> portable) = ([], [], []);
        for (int turn = 0; turn < 5; turn++)
        {
            topics.Add(UntilCaughtUp(_image.FullName));
            snapshot.Add(UntilCaughtUp(_image.FullName, "--state-dir", _state.FullName));
            portable.Add(UntilCaughtUp(AppContext.BaseDirectory, "--state-dir", _state.FullName));
        }

        (double fromTopics, double fromSnapshot) = (Timing.Median(topics), Timing.Median(snapshot));
        _report.AtLeast(
            "Restart from a snapshot against reading the topics",
            $"{fromSnapshot:F2} s against {fromTopics:F1} s, process start included",
            fromTopics / fromSnapshot,
            10
        );
        Report.Figure("That restart without compiling ahead of time, as the .NET tool runs", $"{Timing.Median(portable):F2} s");
    }

    /// <summary>Removes ten thousand links and activities, adds them back, and moves on.</summary>
    private int SendChurn(BulkProducer producer, long step)
    {
        const int Stretch = 10_000;
        int index = _order[((step / (2 * Stretch) * Stretch) + (step % Stretch)) % _order.Length];
        _sent++;
        return producer.Send(step / Stretch % 2 == 0 ? Dataset.Undo(_dataset.Events[index]) : _dataset.Events[index]);
    }

    private void Freshness()
    {
        const int PerSecond = 10_000,
            WarmUp = 10 * PerSecond,
            Events = WarmUp + (30 * PerSecond);
        long sequence = _latest!.Sequence;
        using WorkerProcess worker = Start("--state-dir", _state.FullName, "--interval", "100ms");

        using var producer = new BulkProducer(_broker.BootstrapServers, Partitions, lingerMs: 5);
        Await(worker, () => _latest!.Sequence > sequence);
        long[] next = new long[2 * Partitions];
        _latest!.Offsets.ToList().ForEach(offset => next[producer.PlaceOf(offset)] = offset.Offset);

        // For each fetch, the embedded broker searches all the batches that it holds. Left to pile up, they would be what is measured.
        using var trimming = new Timer(_ => DeletePublishedInput(), null, 0, 1000);
        var sent = new List<(long At, int Place, long Offset)>(Events);
        for (long started = Stopwatch.GetTimestamp(); sent.Count < Events; Thread.Sleep(1))
        {
            while (sent.Count < Math.Min(Events, Stopwatch.GetElapsedTime(started).TotalSeconds * PerSecond))
            {
                (long at, int place) = (Stopwatch.GetTimestamp(), SendChurn(producer, sent.Count));
                sent.Add((at, place, next[place]++));
            }
        }

        Await(worker, () => Published >= _sent);
        var sets = _sets
            .Where(seen => seen.Set.Sequence > sequence)
            .Select(seen => (seen.ReceivedAt, Ends: seen.Set.Offsets.OrderBy(producer.PlaceOf).Select(offset => offset.Offset).ToArray()))
            .ToList();
        double[] delays =
        [
            .. sent.Skip(WarmUp)
                .Select(e => Stopwatch.GetElapsedTime(e.At, sets.First(set => set.Ends[e.Place] > e.Offset).ReceivedAt).TotalMilliseconds),
        ];
        _report.AtMost(
            "From send to subscriber, 99th percentile",
            $"10,000 events a second, `--interval 100ms`; median {Timing.Median(delays):F0} ms",
            Timing.Percentile(delays, 0.99),
            200,
            " ms"
        );
    }

    private void DeletePublishedInput()
    {
        foreach (InputOffset next in _latest!.Offsets)
        {
            _broker.DeleteRecords(next.Topic, next.Partition, next.Offset);
        }
    }

    private void Churn()
    {
        DateTime started = DateTime.UtcNow;
        using WorkerProcess worker = Start("--state-dir", _state.FullName);
        using var producer = new BulkProducer(_broker.BootstrapServers, Partitions, lingerMs: 200);
        worker.AwaitLog("now the leader");

        // The first snapshot allocates the copy that all later ones reuse, which is a step and no trend.
        Await(worker, () => _state.GetFiles("*.snapshot").Any(file => file.LastWriteTimeUtc > started));
        var resident = new List<double>();
        for (long step = 1; step <= ChurnEvents; step++)
        {
            SendChurn(producer, step - 1);
            if (step % 500_000 == 0)
            {
                // The broker keeps only so much, so the worker must not be left behind.
                Await(worker, () => Published >= _sent - 1_500_000);
                resident.Add(worker.ResidentMegabytes.Now);
            }
        }

        (double early, double late) = (Timing.Median(resident[10..30]), Timing.Median(resident[^20..]));
        _report.AtMost(
            "Resident memory over 50 million events of churn",
            $"{late:F0} MB in the last 10 million against {early:F0} MB in millions 5 to 15",
            late / early,
            1.05
        );
        _report.AtMost(
            "The worker's peak resident memory in that churn",
            "with a snapshot each minute",
            worker.ResidentMegabytes.Peak,
            500,
            " MB"
        );
    }
}
