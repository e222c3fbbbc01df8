using System.Collections.Concurrent;
using System.Collections.Immutable;
using ImRw.Client;
using ImRw.Streaming.Publishing;

namespace ImRw.Web.Api;

/// <summary>Each campaign's recent influence and changes of seeds, so that a dashboard opened now has a past to draw.</summary>
internal sealed class SeedHistory : IDisposable
{
    private const int PointsKept = 600;
    private const int ChangesKept = 200;

    /// <summary>Of a campaign's changes together, beyond the newest.</summary>
    private const int IdsKept = 5000;

    private readonly ConcurrentDictionary<string, Past> _pasts = new();
    private readonly IDisposable _subscription;

    public SeedHistory(SeedBoard board) =>
        _subscription = board.Records.Subscribe(record =>
        {
            if (record.Set is { } set)
            {
                _pasts[set.Campaign] = After(_pasts.GetValueOrDefault(set.Campaign), set);
            }
            else
            {
                _pasts.TryRemove(record.Campaign, out _);
            }
        });

    public ImmutableList<HistoryPoint> Of(string campaign) => _pasts.GetValueOrDefault(campaign)?.Points ?? [];

    /// <summary>Oldest first.</summary>
    public ImmutableList<SeedChange> ChangesOf(string campaign) => _pasts.GetValueOrDefault(campaign)?.Changes ?? [];

    /// <summary>
    /// The campaign's latest set, and all its changes after a sequence. Those are null unless this worker has seen every set since, and still
    /// has them all.
    /// </summary>
    public (SeedSet Latest, SeedChange[]? Changes)? Since(string campaign, long? sequence) =>
        _pasts.GetValueOrDefault(campaign) is { } past
            ? (
                past.Latest,
                sequence >= past.WholeAfter && sequence <= past.Latest.Sequence
                    ? [.. past.Changes.Where(change => change.Sequence > sequence)]
                    : null
            )
            : null;

    public void Dispose() => _subscription.Dispose();

    private static Past After(Past? past, SeedSet set)
    {
        ImmutableList<HistoryPoint> points = (past?.Points ?? []).Add(new HistoryPoint(set.Sequence, set.ComputedAt, set.Influence));
        ImmutableList<SeedChange> changes = past?.Changes ?? [];
        string[] seeds = [.. set.Seeds.Select(seed => seed.User)];

        // Compaction leaves gaps between sets, so a set's own account of its changes serves only for the first one seen.
        var change = new SeedChange(
            set.Sequence,
            set.ComputedAt,
            past is null ? set.Entered : [.. seeds.Except(past.Seeds)],
            past is null ? set.Left : [.. past.Seeds.Except(seeds)]
        );

        // A new leader skips one sequence. Its set then has the same account of its changes as this worker.
        bool follows =
            set.Sequence == past?.Latest.Sequence + 1
            || (
                set.Sequence == past?.Latest.Sequence + 2
                && set.Entered.SequenceEqual(change.Entered)
                && set.Left.SequenceEqual(change.Left)
            );
        long wholeAfter = follows ? past!.WholeAfter : set.Sequence;
        if (change.Entered.Count + change.Left.Count > 0)
        {
            ImmutableList<SeedChange> before = changes;
            int ids = 0;
            changes =
            [
                .. changes
                    .Reverse()
                    .Take(ChangesKept - 1)
                    .TakeWhile(kept => (ids += kept.Entered.Count + kept.Left.Count) <= IdsKept)
                    .Reverse(),
                change,
            ];
            wholeAfter = changes.Count > before.Count ? wholeAfter : Math.Max(wholeAfter, before[^changes.Count].Sequence);
        }

        return new Past(points.Count > PointsKept ? points.RemoveAt(0) : points, changes, set, wholeAfter);
    }

    private sealed record Past(ImmutableList<HistoryPoint> Points, ImmutableList<SeedChange> Changes, SeedSet Latest, long WholeAfter)
    {
        public IEnumerable<string> Seeds => Latest.Seeds.Select(seed => seed.User);
    }
}
