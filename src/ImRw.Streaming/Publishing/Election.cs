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
/// <remarks>
/// With an <c>instanceId</c> it is a static member, and takes the place of its own last process at once. Otherwise each one that was killed
/// holds up the group until its session times out.
/// </remarks>
internal sealed class Election(KafkaClients clients, WorkerStatus status, string? instanceId, ILogger log)
{
    private const int LeavePolls = 10;

    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(50);

    // Held while committing, so that the consumer is not closed under a commit.
    private readonly Lock _commitGate = new();
    private IConsumer<Ignore, Ignore>? _consumer;
    private long _terms;
    private long? _failedAt;
    private long? _joiningSince;

    private string? _instanceId = instanceId;

    /// <summary>0 while another leads; otherwise a number that is new each time this worker is elected.</summary>
    public long Term
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    }

    /// <summary>Blocks until cancelled, then leaves the group, which may hang if the broker is down.</summary>
    public void Run(Action onElected, CancellationToken cancellation)
    {
        if (clients.OverridesGroupProtocol)
        {
            log.GroupProtocolOverridden();
        }

        while (!cancellation.WaitHandle.WaitOne(PollTime))
        {
            if (status.CanLead)
            {
                Stand(onElected, cancellation);
            }
        }
    }

    /// <summary>
    /// Commits the offsets, for lag monitors and as proof of leadership: the coordinator refuses a commit from a member that it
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

    /// <summary>Cooperative assignment lets the leader stay when a standby joins.</summary>
    private ConsumerConfig Defaults() =>
        new()
        {
            GroupInstanceId = _instanceId,
            SessionTimeoutMs = (int)clients.Timeouts.Session.TotalMilliseconds,
            HeartbeatIntervalMs = (int)clients.Timeouts.Session.TotalMilliseconds / 10,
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
        _joiningSince = clients.Time.GetTimestamp();
        consumer.Subscribe(clients.Settings.SeedsTopic);
        while (!cancellation.IsCancellationRequested && status.CanLead && Poll(consumer)) { }

        Term = 0;
        status.IsLeader = false;
        lock (_commitGate)
        {
            _consumer = null;
        }

        try
        {
            Leave(consumer);
        }
        catch (KafkaException)
        {
            // The group drops a member that could not say goodbye when its session times out.
        }
    }

    /// <summary>
    /// A static member keeps its place when it closes, which would make a standby wait, but gives it up when it unsubscribes.
    /// </summary>
    private void Leave(IConsumer<Ignore, Ignore> consumer)
    {
        if (_instanceId is not null)
        {
            consumer.Unsubscribe();
            int polls = 0;
            do
            {
                consumer.Consume(PollTime);
            } while (consumer.Assignment.Count > 0 && ++polls < LeavePolls);
            consumer.Consume(PollTime);
        }

        consumer.Close();
    }

    private bool Poll(IConsumer<Ignore, Ignore> consumer)
    {
        try
        {
            if (consumer.Consume(PollTime) is { } unwanted)
            {
                consumer.Pause([unwanted.TopicPartition]);
            }

            if (_failedAt is not { } failed || clients.Time.GetElapsedTime(failed) > clients.Timeouts.GroupError)
            {
                status.Troubles.Track(
                    Trouble.Election,
                    _joiningSince is not { } since || clients.Time.GetElapsedTime(since) < clients.Timeouts.GroupJoin
                        ? null
                        : $"Group {clients.Settings.Group} has not let this worker join. Check its coordinator, and its other members."
                );
            }

            return true;
        }
        catch (KafkaException failure)
        {
            _failedAt = clients.Time.GetTimestamp();
            status.Troubles.Track(
                Trouble.Election,
                $"Cannot take part in group {clients.Settings.Group}: {clients.Clean(failure.Error.Reason)}."
            );

            // Such as a copy of this machine and its state, which claims the same id.
            _instanceId = failure.Error.IsFatal ? null : _instanceId;
            return !failure.Error.IsFatal;
        }
    }

    private void Step(bool up, IEnumerable<TopicPartition> partitions)
    {
        _joiningSince = up ? null : clients.Time.GetTimestamp();
        status.Troubles.Track(Trouble.Election, null);
        if (partitions.Any(partition => partition.Partition == 0) && up != (Term != 0))
        {
            Term = up ? ++_terms : 0;
            status.IsLeader = up;
            log.RoleChanged(up ? "leader" : "standby");
        }
    }
}
