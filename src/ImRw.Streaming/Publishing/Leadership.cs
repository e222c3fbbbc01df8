using Confluent.Kafka;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Threading;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// The right to publish. A leader that was deposed unawares has at most one round on its way, computed before its successor was
/// elected. The successor reads both the seeds and the input to their ends and skips one sequence, and thus outranks that round in
/// sequence and in offsets, whichever arrives first.
/// </summary>
internal sealed class Leadership(
    Election election,
    SeedFollower follower,
    SeedBoard board,
    CampaignStore store,
    Brokers brokers,
    KafkaSettings kafka,
    WorkerStatus status,
    Timeouts timeouts,
    TimeProvider time
)
{
    private long _committedAt;

    /// <inheritdoc cref="Election.Term"/>
    public long Term => election.Term;

    public bool IsDueForConfirmation => time.GetElapsedTime(_committedAt) > timeouts.Recommit;

    /// <summary>Returns whether the term still runs.</summary>
    public async Task<bool> TakeOverAsync(long term, CancellationToken cancellation)
    {
        string stuck =
            $"This worker was elected, but has not yet read {kafka.SeedsTopic} and the input to their ends. "
            + "Check that they exist and may be read.";
        await using ITimer alarm = time.CreateTimer(
            _ => status.Troubles.Track(Trouble.Publishing, stuck),
            null,
            timeouts.TakeOver,
            Timeout.InfiniteTimeSpan
        );
        TopicExtent seeds = (await brokers.DescribePatientlyAsync([kafka.SeedsTopic], TimeSpan.MaxValue, cancellation))[0];
        IReadOnlyList<TopicExtent> inputs = await brokers.DescribePatientlyAsync(kafka.InputNames, TimeSpan.MaxValue, cancellation);
        await Polling.UntilAsync(
            () => Term != term || (follower.HasReached(seeds.Ends) && inputs.All(input => input.IsReachedBy(status.Progress.Position))),
            cancellation
        );
        await store.RefreshAsync(cancellation);
        foreach ((string campaign, long highest) in board.Sequences)
        {
            board.Reserve(campaign, highest + 1);
        }

        return Term == term;
    }

    /// <summary>Commits the position, and returns whether the group still knows this worker as its leader.</summary>
    public async Task<bool> ConfirmAsync(long term, InputPosition position, CancellationToken cancellation)
    {
        Error? refusal = await Task.Run(() => election.Confirm(term, position), cancellation).WaitAsync(cancellation);
        if (refusal is null)
        {
            _committedAt = time.GetTimestamp();
        }
        else if (
            refusal.Code
            is not (ErrorCode.RebalanceInProgress or ErrorCode.IllegalGeneration or ErrorCode.UnknownMemberId or ErrorCode.StaleMemberEpoch)
        )
        {
            status.Troubles.Track(
                Trouble.Publishing,
                $"Cannot commit to group {kafka.Group}, so nothing is published: {kafka.Clean(refusal.Reason)}."
            );
        }

        return refusal is null;
    }
}
