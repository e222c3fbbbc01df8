using System.Collections.Immutable;
using System.Diagnostics;
using System.Reactive.Linq;
using System.Threading.Channels;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Core.Selection;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// Each interval, a standby repairs its walks and the leader publishes a round: compute, confirm office, write, await the
/// acknowledgement. So a leader that was deposed unawares has at most one round on its way, computed before its successor
/// was elected. The successor reads both topics and input to their ends and skips one sequence, and thus outranks that round
/// in sequence and in offsets, whichever arrives first.
/// </summary>
internal sealed class Publisher(
    WorkerContext worker,
    CampaignCatalog campaigns,
    SeedBoard board,
    SeedFollower follower,
    Election election,
    OutputProducer producer
)
{
    /// <summary>Kafka expires a group's offsets for topics that it does not subscribe to, unless they are committed again.</summary>
    private static readonly TimeSpan RecommitInterval = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan TakeOverPatience = TimeSpan.FromSeconds(15);

    // Holds one tick, so that ticks during a slow round become one.
    private readonly Channel<bool> _ticks = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private Round? _published;
    private long _readyTerm;
    private long _committedAt;
    private WorkTotals _reported;
    private long _oldestTimestampMs = long.MaxValue;
    private DateTime _coveredUntil = worker.Time.GetUtcNow().UtcDateTime;

    private WorkerStatus Status => worker.Status;

    /// <summary>Starts a round now, or as soon as the present one is over.</summary>
    public void Wake() => _ticks.Writer.TryWrite(true);

    public async Task RunAsync(CancellationToken cancellation)
    {
        using IDisposable cadence = Observable.Interval(worker.Settings.Interval).Subscribe(_ => Wake());
        await foreach (bool _ in _ticks.Reader.ReadAllAsync(cancellation))
        {
            if (!Status.CaughtUp || Status.OverBudget)
            {
                continue;
            }

            if (election.Term is not 0 and long term)
            {
                await LeadAsync(term, cancellation);
            }
            else
            {
                await StandByAsync(cancellation);
            }
        }
    }

    private async Task LeadAsync(long term, CancellationToken cancellation)
    {
        if (term != _readyTerm && !await TakeOverAsync(term, cancellation))
        {
            return;
        }

        if (
            _published is { } last
            && ReferenceEquals(last.Position, Status.Progress.Position)
            && ReferenceEquals(last.Campaigns, campaigns.Current)
            && last.Intrusions == follower.Intrusions
        )
        {
            if (worker.Time.GetElapsedTime(_committedAt) > RecommitInterval)
            {
                await ConfirmAsync(term, last.Position, cancellation);
            }

            return;
        }

        using Activity? activity = TrackerTracing.StartPublishing(worker.Settings.Kafka.SeedsTopic);
        Round round = await worker.Loop.RunAsync(tracker => Compute(tracker, activity?.Context ?? default), cancellation);
        activity?.SetTag(TelemetryNames.BatchMessageCount, round.Records.Count);
        if (await ConfirmAsync(term, round.Position, cancellation) && await WriteAsync(round, cancellation))
        {
            (_published, _reported, _oldestTimestampMs) = (round, round.Totals, long.MaxValue);
        }
        else
        {
            activity?.SetStatus(ActivityStatusCode.Error);
        }
    }

    private async Task<bool> TakeOverAsync(long term, CancellationToken cancellation)
    {
        KafkaSettings kafka = worker.Settings.Kafka;
        string stuck =
            $"This worker was elected, but has not yet read {kafka.SeedsTopic} and the input to their ends. "
            + "Check that they exist and may be read.";
        await using ITimer alarm = worker.Time.CreateTimer(
            _ => Status.Track(Trouble.Publishing, stuck, worker.Log),
            null,
            TakeOverPatience,
            Timeout.InfiniteTimeSpan
        );
        TopicExtent seeds = (await worker.Cluster.DescribePatientlyAsync([kafka.SeedsTopic], TimeSpan.MaxValue, cancellation))[0];
        IReadOnlyList<TopicExtent> inputs = await worker.Cluster.DescribePatientlyAsync(
            [.. kafka.InputNames],
            TimeSpan.MaxValue,
            cancellation
        );
        await Polling.UntilAsync(
            () => election.Term != term || (follower.HasReached(seeds.Ends) && Status.Progress.Position.HasReached(inputs)),
            cancellation
        );
        foreach ((string campaign, long highest) in board.Sequences)
        {
            board.Reserve(campaign, highest + 1);
        }

        (_published, _readyTerm) = (null, term);
        return election.Term == term;
    }

    /// <summary>Keeps the walks warm. Work that another worker's sets have covered is not counted in this one's first.</summary>
    private async Task StandByAsync(CancellationToken cancellation)
    {
        Status.Clear(Trouble.Publishing);
        WorkTotals totals = await worker.Loop.RunAsync(Repair, cancellation);
        DateTime newest = board.Sets.Values.Select(set => set.ComputedAt).DefaultIfEmpty().Max();
        if (newest > _coveredUntil)
        {
            (_reported, _coveredUntil, _oldestTimestampMs) = (totals, newest, long.MaxValue);
        }
    }

    private WorkTotals Repair(Tracker tracker)
    {
        tracker.KeepAudiences(campaigns.Current.Values);
        WorkTotals totals = tracker.Repair();
        _oldestTimestampMs = Math.Min(_oldestTimestampMs, worker.Metrics.Repaired(totals, tracker.Walks.Walks));

        // Audiences come and go here, with or without a batch to report it.
        Status.Progress = Status.Progress with
        {
            Bytes = tracker.ProjectedBytes,
        };
        return totals;
    }

    private Round Compute(Tracker tracker, ActivityContext trace)
    {
        using Activity? activity = TrackerTracing.StartRecomputing(trace);
        (long intrusions, ImmutableSortedDictionary<string, Campaign> current) = (follower.Intrusions, campaigns.Current);
        WorkTotals totals = Repair(tracker);
        long Next(string campaign) => board.Sequences.GetValueOrDefault(campaign) + 1;

        // Before any record has been read there is nothing to say, unless it is that an earlier answer no longer holds.
        bool anyInput = tracker.Position.Offsets.Any(next => next.Offset > 0) || tracker.Size.Users > 0;
        IEnumerable<SeedRecord> sets = current
            .Where(pair => anyInput || board.Sets.ContainsKey(pair.Key))
            .Select(pair => new SeedRecord(
                pair.Key,
                Next(pair.Key),
                tracker.Select(pair.Key, pair.Value, Next(pair.Key), board.Sets.GetValueOrDefault(pair.Key), totals.Since(_reported)),
                follower.WorkerId
            ));
        IEnumerable<SeedRecord> tombstones = board
            .Sets.Keys.Except(current.Keys)
            .Select(name => new SeedRecord(name, Next(name), null, follower.WorkerId));
        return new Round([.. sets, .. tombstones], tracker.Position, current, intrusions, totals);
    }

    private async Task<bool> ConfirmAsync(long term, InputPosition position, CancellationToken cancellation)
    {
        Error? refusal = await Task.Run(() => election.Confirm(term, position), cancellation).WaitAsync(cancellation);
        if (refusal is null)
        {
            _committedAt = worker.Time.GetTimestamp();
        }
        else if (
            refusal.Code
            is not (ErrorCode.RebalanceInProgress or ErrorCode.IllegalGeneration or ErrorCode.UnknownMemberId or ErrorCode.StaleMemberEpoch)
        )
        {
            Report($"Cannot commit to group {worker.Settings.Kafka.Group}, so nothing is published", refusal);
        }

        return refusal is null;
    }

    private async Task<bool> WriteAsync(Round round, CancellationToken cancellation)
    {
        string topic = worker.Settings.Kafka.SeedsTopic;
        long started = worker.Time.GetTimestamp();
        Error?[] errors = await producer.SendAsync(topic, round.Records.Select(record => record.ToMessage()), cancellation);
        foreach ((SeedRecord record, Error? error) in round.Records.Zip(errors))
        {
            board.Reserve(record.Campaign, record.Sequence);
            if (error is null)
            {
                board.Accept(record);
                worker.Metrics.Published(topic, record);
                worker.Log.Published(record.Campaign, record.Sequence, record.Set?.Seeds.Count, record.Set?.Influence);
            }
        }

        if (errors.FirstOrDefault(error => error is not null) is { } failure)
        {
            Report($"Cannot publish to {topic}", failure);
            return false;
        }

        worker.Metrics.RoundPublished(topic, worker.Time.GetElapsedTime(started), _oldestTimestampMs);
        Status.Track(Trouble.Publishing, null, worker.Log);
        return true;
    }

    private void Report(string what, Error cause) =>
        Status.Track(Trouble.Publishing, $"{what}: {worker.Clients.Clean(cause.Reason)}.", worker.Log);

    private sealed record Round(
        IReadOnlyList<SeedRecord> Records,
        InputPosition Position,
        ImmutableSortedDictionary<string, Campaign> Campaigns,
        long Intrusions,
        WorkTotals Totals
    );
}
