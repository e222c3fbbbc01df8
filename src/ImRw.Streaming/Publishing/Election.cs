using Confluent.Kafka;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// The group's members subscribe to the seeds topic without reading it, and whoever is assigned its partition 0 leads.
/// A worker stands only while it is caught up and within its memory budget, so a standby that is elected is warm.
/// </summary>
internal sealed class Election(KafkaClients clients, WorkerStatus status, ILogger log)
{
    private const int ErrorMemoryMs = 60_000;
    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(50);

    // Held while committing, so that the consumer is not closed under a commit.
    private readonly Lock _commitGate = new();
    private IConsumer<Ignore, Ignore>? _consumer;
    private long _terms;
    private long _lastErrorMs;

    /// <summary>0 while another leads; otherwise a number that is new each time this worker is elected.</summary>
    public long Term
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    }

    /// <summary>Blocks until cancelled, then leaves the group, which may hang if the broker is down.</summary>
    public void Run(Action onElected, CancellationToken cancellation)
    {
        while (!cancellation.WaitHandle.WaitOne(PollTime))
        {
            if (status.CaughtUp && !status.OverBudget)
            {
                Stand(onElected, cancellation);
            }
        }
    }

    /// <summary>
    /// Commits the offsets, for lag monitors and as proof of office: the coordinator refuses a commit from a member that it
    /// has dropped, which a process just woken from a pause does not know yet. Returns the refusal, or null. It may block.
    /// </summary>
    public Error? Confirm(long term, InputPosition position)
    {
        lock (_commitGate)
        {
            try
            {
                if (Term == term)
                {
                    _consumer?.Commit(position.Offsets.Select(next => new TopicPartitionOffset(next.Topic, next.Partition, next.Offset)));
                }

                return Term == term ? null : new Error(ErrorCode.UnknownMemberId);
            }
            catch (KafkaException refused)
            {
                return refused.Error;
            }
        }
    }

    /// <summary>Under KIP-848 the broker sets these. Cooperative assignment lets the leader stay when a standby joins.</summary>
    private ConsumerConfig Defaults() =>
        clients.Settings.Client.GetValueOrDefault("group.protocol") == "consumer"
            ? new()
            : new()
            {
                SessionTimeoutMs = 10_000,
                HeartbeatIntervalMs = 1000,
                PartitionAssignmentStrategy = PartitionAssignmentStrategy.CooperativeSticky,
            };

    private void Stand(Action onElected, CancellationToken cancellation)
    {
        void Resign(IConsumer<Ignore, Ignore> _, List<TopicPartitionOffset> lost) =>
            Step(up: false, lost.Select(partition => partition.TopicPartition));

        using IConsumer<Ignore, Ignore> consumer = clients.Consumer<Ignore, Ignore>(
            Defaults(),
            builder =>
                builder
                    .SetPartitionsAssignedHandler(
                        (_, assigned) =>
                        {
                            Step(up: true, assigned);
                            onElected();
                            return assigned.Select(partition => new TopicPartitionOffset(partition, Offset.End));
                        }
                    )
                    .SetPartitionsRevokedHandler(Resign)
                    .SetPartitionsLostHandler(Resign)
        );
        _consumer = consumer;
        consumer.Subscribe(clients.Settings.SeedsTopic);
        while (!cancellation.IsCancellationRequested && !status.OverBudget && Poll(consumer)) { }

        (Term, status.IsLeader) = (0, false);
        lock (_commitGate)
        {
            _consumer = null;
        }

        try
        {
            consumer.Close();
        }
        catch (KafkaException)
        {
            // The group drops a member that could not say goodbye when its session times out.
        }
    }

    private bool Poll(IConsumer<Ignore, Ignore> consumer)
    {
        try
        {
            if (consumer.Consume(PollTime) is { } unwanted)
            {
                consumer.Pause([unwanted.TopicPartition]);
            }

            // An error that still holds comes again, so one that has not for a while is over.
            if (Environment.TickCount64 - _lastErrorMs > ErrorMemoryMs)
            {
                status.Troubles.Track(Trouble.Election, null);
            }

            return true;
        }
        catch (KafkaException failure)
        {
            _lastErrorMs = Environment.TickCount64;
            status.Troubles.Track(
                Trouble.Election,
                $"Cannot take part in group {clients.Settings.Group}: {clients.Clean(failure.Error.Reason)}."
            );
            return !failure.Error.IsFatal;
        }
    }

    private void Step(bool up, IEnumerable<TopicPartition> partitions)
    {
        status.Troubles.Track(Trouble.Election, null);
        if (partitions.Any(partition => partition.Partition == 0) && up != (Term != 0))
        {
            (Term, status.IsLeader) = (up ? ++_terms : 0, up);
            log.RoleChanged(up ? "leader" : "standby");
        }
    }
}
