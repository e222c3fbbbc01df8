using System.Diagnostics;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Publishing;

/// <summary>The records that are published together, and the state that they were computed from.</summary>
internal sealed record Round(
    IReadOnlyList<SeedRecord> Records,
    InputPosition Position,
    CampaignList Campaigns,
    long Intrusions,
    string Division,
    WorkTotals Totals,
    long OldestTimestampMs
);

/// <summary>Computes rounds on the tracker's thread, and keeps account of the work that no published set has reported yet.</summary>
internal sealed class RoundMaker(
    TrackerLoop loop,
    IWalkAccess walks,
    CampaignCatalog campaigns,
    SeedBoard board,
    SeedFollower follower,
    Erasures erasures,
    WorkerStatus status,
    TrackerMetrics metrics,
    TimeProvider time
)
{
    private WorkTotals _reported;
    private long _oldestTimestampMs = long.MaxValue;
    private DateTime _coveredUntil = time.GetUtcNow().UtcDateTime;

    /// <summary>Whether a new round would say the same. A set that names an erased user as having left must not stay the latest.</summary>
    public bool IsCurrent(Round round) =>
        ReferenceEquals(round.Position, status.Progress.Position)
        && ReferenceEquals(round.Campaigns, campaigns.Current)
        && round.Intrusions == follower.Intrusions
        && round.Division == walks.Division
        && !round.Records.Any(record =>
            board.Sets.GetValueOrDefault(record.Campaign) is { } set && set.Sequence == record.Sequence && set.Left.Any(erasures.Has)
        );

    /// <summary>Null if some of a cluster's walks could not be had, or the network breaks the model.</summary>
    public async Task<Round?> ComputeAsync(ActivityContext trace, CancellationToken cancellation)
    {
        try
        {
            string division = walks.Division;
            Round? round = await walks.RunAsync(tracker => ComputeIfSound(tracker, division, trace), cancellation);
            status.Troubles.Track(Trouble.Cluster, null);
            return round;
        }
        catch (TrackerUnavailableException incomplete)
        {
            status.Troubles.Track(Trouble.Cluster, $"{incomplete.Message} No seed set is published until that is mended.");
            return null;
        }
    }

    public void NotePublished(Round round) => NoteReported(round.Totals);

    /// <summary>Keeps the walks warm. Work that another worker's sets have covered is not counted in this one's first.</summary>
    public async Task StandByAsync(CancellationToken cancellation)
    {
        WorkTotals totals = await loop.RunAsync(tracker => Refresh(tracker, campaigns.Current), cancellation);
        status.Troubles.Forget(Trouble.UndefinedCampaigns);
        status.Troubles.Forget(Trouble.UnsuitedCampaigns);
        status.Troubles.Forget(Trouble.Model);
        status.Troubles.Forget(Trouble.Cluster);
        status.Troubles.Forget(Trouble.Shares);
        DateTime newest = board.Sets.Values.Select(set => set.ComputedAt).DefaultIfEmpty().Max();
        if (newest > _coveredUntil)
        {
            _coveredUntil = newest;
            NoteReported(totals);
        }
    }

    private void NoteReported(WorkTotals totals)
    {
        _reported = totals;
        _oldestTimestampMs = long.MaxValue;
    }

    private WorkTotals Refresh(InfluenceTracker tracker, CampaignList current)
    {
        WorkTotals totals = tracker.Refresh(current.All.Values);
        _oldestTimestampMs = Math.Min(_oldestTimestampMs, metrics.Repaired(totals, tracker.WalkCount));
        status.Walks = tracker.NetworkWalkCount;

        // Audiences come and go here, with or without a batch to report it.
        status.Progress = status.Progress with { Bytes = tracker.MemoryBytes };
        return totals;
    }

    /// <summary>A failure that left the tracker's thread would stop the worker, and later events may mend this one.</summary>
    private Round? ComputeIfSound(InfluenceTracker tracker, string division, ActivityContext trace)
    {
        try
        {
            Round round = Compute(tracker, division, trace);
            status.Troubles.Track(Trouble.Model, null);
            return round;
        }
        catch (UsageException broken)
        {
            status.Troubles.Track(Trouble.Model, $"{broken.Message} No seed set is published until that is mended.");
            return null;
        }
    }

    private Round Compute(InfluenceTracker tracker, string division, ActivityContext trace)
    {
        using Activity? activity = TrackerTracing.StartRecomputing(trace);
        long intrusions = follower.Intrusions;
        CampaignList current = campaigns.Current;
        WorkTotals totals = Refresh(tracker, current);
        long Next(string name) => board.Sequences.GetValueOrDefault(name) + 1;
        SelectOptions OptionsOf(string name) =>
            new()
            {
                Name = name,
                Sequence = Next(name),
                Previous = board.Sets.GetValueOrDefault(name),
                Work = totals.Since(_reported),
            };

        SeedRecord RecordOf(SeedSet set)
        {
            set.Definition = current.StoredAs(set.Campaign)?.Id;
            return new SeedRecord(set.Campaign, set.Sequence, set, follower.WorkerId);
        }

        // Before any record has been read there is nothing to say, unless it is that an earlier answer no longer holds.
        bool anyInput = tracker.Position.Offsets.Any(next => next.Offset > 0) || tracker.Size.Users > 0;
        IEnumerable<SeedRecord> sets = tracker
            .SelectAll(
                Suited(current, tracker.Model)
                    .Where(pair => anyInput || board.Sets.ContainsKey(pair.Key))
                    .Select(pair => (pair.Value, OptionsOf(pair.Key)))
            )
            .Select(RecordOf);
        IEnumerable<SeedRecord> tombstones = Ended(current).Select(name => new SeedRecord(name, Next(name), null, follower.WorkerId));
        return new Round([.. sets, .. tombstones], tracker.Position, current, intrusions, division, totals, _oldestTimestampMs);
    }

    /// <summary>A campaign that was stored under another model may have options that mean nothing under this one.</summary>
    private IEnumerable<KeyValuePair<string, Campaign>> Suited(CampaignList current, ModelOptions model)
    {
        ILookup<string?, KeyValuePair<string, Campaign>> byFault = current.All.ToLookup(pair =>
            model.IsCascade ? pair.Value.Faults(model).FirstOrDefault() : null
        );
        status.Troubles.Track(
            Trouble.UnsuitedCampaigns,
            byFault.FirstOrDefault(some => some.Key is not null) is { } unsuited
                ? $"No seed set is published for {SafeText.List([.. unsuited.Select(pair => pair.Key)])}, since {unsuited.Key}."
                : null
        );
        return byFault[null];
    }

    /// <summary>
    /// The published campaigns that are no more. A stored one that this worker has never read of is not among them: the worker may merely
    /// lack the topic, and would then end every stored campaign for all subscribers.
    /// </summary>
    private IEnumerable<string> Ended(CampaignList current)
    {
        ILookup<bool, string> byKnown = board
            .Sets.Values.Where(set => !current.All.ContainsKey(set.Campaign))
            .ToLookup(set => set.Definition is not { } version || current.Ledger.HasSeen(version), set => set.Campaign);
        status.Troubles.Track(
            Trouble.UndefinedCampaigns,
            byKnown.Contains(false)
                ? $"The seed sets of {SafeText.List([.. byKnown[false]])} are going stale: this worker finds no definition of them in its "
                    + "campaigns topic. Check that topic's name and this worker's access to it, or store or remove those campaigns."
                : null
        );
        return byKnown[true];
    }
}
