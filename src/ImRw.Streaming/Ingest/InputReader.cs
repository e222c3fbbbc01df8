using Confluent.Kafka;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// The polling thread. It reads every partition by assignment and not through the group, since each worker needs all the
/// input. Whenever the topics may have changed under it, it compares its position with the cluster and starts a new consumer.
/// </summary>
internal sealed class InputReader(
    KafkaClients clients,
    KafkaTeardown teardown,
    ClusterWatcher watcher,
    RecordIntake intake,
    WorkerStatus status,
    bool acceptGap,
    ILogger log
)
{
    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(500);

    private bool _warnedOfError;

    /// <summary>
    /// Short waits, because the default back-off of a second after a full queue cuts throughput to a fifth. Small fetches,
    /// because a compressed megabyte unpacks to tens of thousands of records, each with an allocation of its own.
    /// </summary>
    public static ConsumerConfig ConsumerDefaults() =>
        new()
        {
            AutoOffsetReset = AutoOffsetReset.Error,
            EnablePartitionEof = true,
            EnableAutoOffsetStore = false,
            FetchWaitMaxMs = 10,
            FetchQueueBackoffMs = 10,
            FetchMaxBytes = 1 << 18,
            QueuedMinMessages = 20_000,
        };

    /// <summary>Blocks until cancelled. <paramref name="topics"/> is the cluster's state at the start.</summary>
    /// <exception cref="TrackerException">There is a gap, and gaps are not accepted.</exception>
    public void Run(InputPosition position, IReadOnlyList<TopicExtent> topics, CancellationToken cancellation)
    {
        try
        {
            while (true)
            {
                intake.StartAt(Plan(position, topics), cancellation);
                ReadUntilTopicsChange(cancellation);
                intake.Flush();
                position = intake.Position;
                cancellation.WaitHandle.WaitOne(RetryPause);
                topics = watcher.LookAsync(cancellation).GetAwaiter().GetResult();
            }
        }
        finally
        {
            intake.Complete();
        }
    }

    private InputPosition Plan(InputPosition position, IReadOnlyList<TopicExtent> topics)
    {
        var plan = ReadingPlan.Make(position, topics);
        if (plan.Gaps.Count > 0)
        {
            log.GapAccepted(acceptGap ? plan.GapSummary : throw plan.GapError());
        }

        foreach (string topic in plan.Trimmed)
        {
            log.TopicTrimmed(topic);
        }

        status.InputEnds = [.. topics.SelectMany(topic => topic.EndOffsets)];
        return plan.Start;
    }

    private void ReadUntilTopicsChange(CancellationToken cancellation)
    {
        IConsumer<BytesAt, BytesAt> consumer = clients.Consumer<BytesAt, BytesAt>(
            ConsumerDefaults(),
            builder => builder.SetKeyDeserializer(intake).SetValueDeserializer(intake)
        );
        try
        {
            InputPosition start = intake.Position;
            consumer.Assign(start.Offsets.Select(next => new TopicPartitionOffset(next.Topic, next.Partition, next.Offset)));
            for (IReadOnlyList<TopicExtent> seen = watcher.Latest; ;)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!ReferenceEquals(seen, watcher.Latest) && HasChanged(start, seen = watcher.Latest))
                {
                    return;
                }

                if (status.OverBudget)
                {
                    cancellation.WaitHandle.WaitOne(IdlePoll);
                }
                else if (!Poll(consumer, cancellation))
                {
                    return;
                }
            }
        }
        finally
        {
            teardown.Close(consumer);
        }
    }

    private static bool HasChanged(InputPosition reading, IReadOnlyList<TopicExtent> topics) =>
        topics.Any(topic => ReadingPlan.HasChanged(reading.Of(topic.Name)!, topic));

    /// <summary>Returns false if the consumer can no longer be trusted to go on from the right place.</summary>
    private bool Poll(IConsumer<BytesAt, BytesAt> consumer, CancellationToken cancellation)
    {
        try
        {
            intake.MakeRoom(cancellation);
            while (
                consumer.Consume(intake.HasNews ? TimeSpan.Zero : IdlePoll) is { } result
                && intake.Take(result)
                && !cancellation.IsCancellationRequested
            )
            {
                _warnedOfError &= result.IsPartitionEOF;
            }

            intake.Flush();
            return true;
        }
        catch (ConsumeException failure)
        {
            // Never skip ahead: a failure to fetch is not a bad record, and the same offset is tried again.
            if (!_warnedOfError)
            {
                _warnedOfError = true;
                log.ConsumeFailed(failure.ConsumerRecord?.Topic, clients.Clean(failure.Error.Reason));
            }

            return false;
        }
    }
}
