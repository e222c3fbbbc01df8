using System.Collections.Immutable;
using ImRw.Client;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Publishing;

/// <summary>Reads the seeds topic into the board, and notices when a record there is not this worker's latest word.</summary>
internal sealed class SeedFollower(KafkaClients clients, SeedBoard board, KafkaTeardown teardown, ILogger log)
{
    private readonly Dictionary<string, long> _highestOnTopic = [];
    private long _intrusions;

    /// <summary>Marks this process's records.</summary>
    public string WorkerId { get; } = Guid.NewGuid().ToString("N");

    /// <summary>
    /// How many records were another writer's, or late copies. Compaction would keep such a record, so the leader writes over it.
    /// </summary>
    public long Intrusions => Interlocked.Read(ref _intrusions);

    /// <summary>Empty until the end of the topic has been seen once.</summary>
    private long[] Offsets
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    } = [];

    public bool HasReached(ImmutableArray<long> ends) =>
        Offsets is var offsets && offsets.Length >= ends.Length && ends.Zip(offsets).All(pair => pair.First <= pair.Second);

    /// <summary>Blocks until cancelled.</summary>
    public void Run(CancellationToken cancellation)
    {
        var reader = new SeedTopicReader(clients.ForSubscriber(warning => log.FromLibrdkafka(LogLevel.Debug, "SEEDS", warning)));
        try
        {
            for (long skipped = 0; !cancellation.IsCancellationRequested;)
            {
                if (reader.Poll() is { } record)
                {
                    long highest = _highestOnTopic.GetValueOrDefault(record.Campaign);
                    _highestOnTopic[record.Campaign] = Math.Max(highest, record.Sequence);
                    board.Accept(record);
                    Interlocked.Add(ref _intrusions, record.Worker != WorkerId || record.Sequence < highest ? 1 : 0);
                }

                if (reader.CaughtUp && reader.Skipped > skipped)
                {
                    log.SeedRecordsSkipped(reader.Skipped - skipped, clients.Settings.SeedsTopic);
                    Interlocked.Increment(ref _intrusions);
                    skipped = reader.Skipped;
                }

                Offsets = reader.CaughtUp ? [.. reader.Offsets] : [];
            }
        }
        finally
        {
            teardown.Close(reader);
        }
    }
}
