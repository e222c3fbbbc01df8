using Confluent.Kafka;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// The polling thread. It reads every partition by assignment and not through the group, since each worker needs all the
/// input. Whenever the topics may have changed under it, it compares its position with Kafka and starts a new consumer.
/// </summary>
internal sealed class InputReader(
    KafkaClients clients,
    KafkaTeardown teardown,
    BrokerWatcher watcher,
    RecordIntake intake,
    WorkerStatus status,
    bool acceptGap,
    ILogger log
)
{
    private const int StaleLookMs = 3000;
    private const int LookPatienceMs = 2000;
    private static readonly TimeSpan IdlePoll = TimeSpan.FromMilliseconds(100);

    private readonly ReadingFaults _faults = new(status.Troubles);
    private readonly HashSet<TopicPartition> _truncated = [];
    private long _awaitingLookSinceMs = long.MaxValue;

    /// <summary>Blocks until cancelled. <paramref name="topics"/> is Kafka's state at the start.</summary>
    /// <exception cref="TrackerException">There is a gap, and gaps are not accepted.</exception>
    public void Run(InputPosition position, IReadOnlyList<TopicExtent> topics, CancellationToken cancellation)
    {
        try
        {
            while (true)
            {
                intake.Flush(Plan(position, topics), cancellation);
                var consumer = new InputConsumer(clients, intake.Position, topics);
                try
                {
                    ReadUntilTopicsChange(consumer, cancellation);
                }
                catch (KafkaException failure)
                {
                    NoteFailure(consumer, failure);
                }
                finally
                {
                    teardown.Close(consumer);
                }

                position = intake.Position;
                cancellation.WaitHandle.WaitOne(clients.Timeouts.Retry / 2);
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
        var plan = ReadingPlan.Make(
            position,
            clients.Settings.InputNames.Select(name => topics.First(topic => topic.Name == name)),
            _truncated
        );
        if (plan.Gaps.Count > 0)
        {
            log.GapAccepted(acceptGap ? plan.GapSummary : throw plan.GapError());
            _faults.Reset();
        }

        foreach (string topic in plan.Trimmed)
        {
            log.TopicTrimmed(topic);
        }

        _truncated.Clear();
        status.InputEnds = [.. topics.SelectMany(topic => topic.EndOffsets)];
        return plan.Start;
    }

    private void ReadUntilTopicsChange(InputConsumer consumer, CancellationToken cancellation)
    {
        InputPosition start = intake.Position;
        for (BrokerLook seen = watcher.Latest; ;)
        {
            cancellation.ThrowIfCancellationRequested();
            bool polled = false;
            if (status.OverBudget)
            {
                cancellation.WaitHandle.WaitOne(IdlePoll);
            }
            else
            {
                // While the later stages are busy, fetch ahead. Wait for them only when there is nothing else to do.
                polled = consumer.Merge.IsHeldBack ? consumer.Merge.HasRoom && consumer.Poll(TimeSpan.Zero) : consumer.Poll(IdlePoll);
            }

            if (!ReferenceEquals(seen, watcher.Latest))
            {
                seen = watcher.Latest;
                if (seen.Topics.Any(topic => ReadingPlan.HasChanged(start.Of(topic.Name)!, topic)))
                {
                    return;
                }

                consumer.NoteEnds(seen.Topics);
            }

            long nowMs = Environment.TickCount64;
            if (!status.OverBudget && !AwaitsLook(seen, consumer, nowMs))
            {
                intake.Drain(consumer, wait: !polled, nowMs, cancellation);
                _faults.Review(consumer.Queues, consumer.Merge.Awaited, nowMs);
            }
            else if (consumer.Merge.IsHeldBack && !polled)
            {
                // Nothing above has waited.
                cancellation.WaitHandle.WaitOne(IdlePoll);
            }

            consumer.Merge.Throttle();
        }
    }

    /// <summary>
    /// After a pause or an outage, any partition may have a backlog that nobody has heard of. So the first records wait for the watcher
    /// to look, but only briefly and only once.
    /// </summary>
    private bool AwaitsLook(BrokerLook seen, InputConsumer consumer, long nowMs)
    {
        bool stale = nowMs - seen.StartedMs > StaleLookMs;
        _awaitingLookSinceMs =
            !stale ? long.MaxValue
            : consumer.Merge.Bytes > 0 ? Math.Min(_awaitingLookSinceMs, nowMs)
            : _awaitingLookSinceMs;
        return _awaitingLookSinceMs != long.MaxValue && nowMs - _awaitingLookSinceMs < LookPatienceMs;
    }

    /// <summary>Never skips ahead: a failure to fetch is not a bad record, and the same offset is tried again.</summary>
    private void NoteFailure(InputConsumer consumer, KafkaException failure)
    {
        TopicPartition? place = (failure as ConsumeException)?.ConsumerRecord?.TopicPartition;

        // With auto.offset.reset=error, librdkafka reports a truncation as a failed reset, and names it only in words.
        if (
            place is not null
            && (
                failure.Error.Code == ErrorCode.Local_LogTruncation
                || failure.Error.Reason.Contains("log truncation", StringComparison.Ordinal)
            )
        )
        {
            _truncated.Add(place);
        }
        else
        {
            _faults.NoteFailure(consumer.Queues, place, clients.Clean(failure.Error.Reason));
        }
    }
}
