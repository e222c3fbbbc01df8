using System.Collections.Concurrent;
using System.Diagnostics;
using ImRw.Cli.Hosting;
using ImRw.Client;
using ImRw.EmbeddedKafka;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// What surrounds a measured worker: a broker, a state directory, a subscriber, and a network's events in random order. All but the
/// worker run in this process, on the same cores.
/// </summary>
internal sealed class KafkaRig : IDisposable
{
    public const int Partitions = 32;

    private readonly EmbeddedBroker _broker = LocalBroker.Start(0, [TopicNames.Links, TopicNames.Ratings], Partitions);
    private readonly ConcurrentQueue<(long ReceivedAt, SeedSet Set)> _sets = new();
    private readonly WorkerImage _image;
    private readonly Dataset _dataset;
    private readonly IDisposable _subscription;
    private readonly int[] _order;
    private volatile SeedSet? _latest;
    private long _churned;

    public KafkaRig(WorkerImage image, Dataset dataset)
    {
        (_image, _dataset, _order) = (image, dataset, dataset.Shuffled());
        var options = new ImRwClientOptions { BootstrapServers = BootstrapServers, Kafka = { ["fetch.wait.max.ms"] = "2" } };
        _subscription = new SeedSubscriber(options).Observe().Subscribe(set => _sets.Enqueue((Stopwatch.GetTimestamp(), _latest = set)));
    }

    public string BootstrapServers => _broker.BootstrapServers;

    public DirectoryInfo State { get; } = Directory.CreateTempSubdirectory("imrw-benchmark-");

    public IReadOnlyCollection<(long ReceivedAt, SeedSet Set)> Sets => _sets;

    public SeedSet? Latest => _latest;

    public long Sent { get; private set; }

    /// <summary>The records sent that no published set reflects yet.</summary>
    public long Unpublished => Sent - (_latest?.Offsets.Sum(next => next.Offset) ?? 0);

    public WorkerProcess Start(params string[] flags) => StartFrom(_image.Folder, flags);

    public WorkerProcess StartFrom(string folder, params string[] flags) =>
        new(folder, BootstrapServers, ["--group", $"{Guid.NewGuid()}", .. flags]);

    /// <summary>
    /// Starts a worker, and pauses it as leader while the whole network is sent. It then publishes while it catches up, which it
    /// would not do during a backlog that it found at its start.
    /// </summary>
    public WorkerProcess StartPausedBehindNetwork(params string[] flags)
    {
        WorkerProcess worker = Start(["--state-dir", State.FullName, "--kafka", "session.timeout.ms=280000", .. flags]);
        try
        {
            worker.AwaitLog("now the leader");
            Thread.Sleep(2000);
            worker.Signal("STOP");
            SendNetwork();
            return worker;
        }
        catch
        {
            worker.Dispose();
            throw;
        }
    }

    public void SendNetwork()
    {
        using BulkProducer producer = Producer(lingerMs: 200);
        Array.ForEach(_order, index => producer.Send(_dataset.Events[index]));
        Sent += _order.Length;
    }

    /// <summary>One of several workers of a group.</summary>
    public WorkerProcess StartIn(string group, params string[] flags) => new(_image.Folder, BootstrapServers, ["--group", group, .. flags]);

    public void ResumeUntilPublished(WorkerProcess worker)
    {
        worker.Signal("CONT");
        worker.Await(() => Unpublished == 0);
    }

    public BulkProducer Producer(double lingerMs) => new(BootstrapServers, Partitions, lingerMs);

    /// <summary>Removes ten thousand links and activities, adds them back, and moves on. Returns the record's place.</summary>
    public int SendChurn(BulkProducer producer)
    {
        const int Stretch = 10_000;
        long step = _churned++;
        int index = _order[((step / (2 * Stretch) * Stretch) + (step % Stretch)) % _order.Length];
        Sent++;
        return producer.Send(step / Stretch % 2 == 0 ? Dataset.Undo(_dataset.Events[index]) : _dataset.Events[index]);
    }

    /// <summary>For each fetch, the embedded broker searches all the batches that it holds, so they must not pile up.</summary>
    public void DeletePublishedInput()
    {
        foreach (InputOffset next in _latest!.Offsets)
        {
            _broker.DeleteRecords(next.Topic, next.Partition, next.Offset);
        }
    }

    public void Dispose()
    {
        _subscription.Dispose();
        _broker.Dispose();
        State.Delete(recursive: true);
    }
}
