using ImRw.Core;

namespace ImRw.Benchmarks.Targets;

/// <summary>Everyday work, through no more of the engine than the last release made public.</summary>
internal sealed class Workload
{
    public const string Applying = "applying all events (ms)";
    public const string ColdAnswer = "a cold answer (ms)";
    public const string Refresh = "a refresh (ms)";
    public const string Memory = "memory (MB)";
    public const string RefreshWithBudget = "a refresh with a budget (ms)";
    public const string RefreshOfMany = "a refresh with 100 campaigns (ms)";
    public const string Evaluation = "an evaluation (ms)";

    private const int EventsPerRefresh = 1000;

    private readonly EventBatch _network;
    private readonly EventBatch[] _changes;
    private readonly InfluenceTracker _tracker = new();
    private readonly byte[] _snapshot;
    private readonly string[] _best;

    private Workload((byte[] User, byte[] Target, double Rating)[] events)
    {
        _network = BatchOf(events.AsSpan(2 * EventsPerRefresh), adds: true);
        _changes =
        [
            .. Enumerable.Range(0, 4).Select(turn => BatchOf(events.AsSpan(turn % 2 * EventsPerRefresh, EventsPerRefresh), adds: turn < 2)),
        ];
        _tracker.Apply(_network);
        var saved = new MemoryStream();
        _tracker.Save(saved);
        _snapshot = saved.ToArray();
        _best = [.. _tracker.Select(new Campaign { K = 100 }).Seeds.Select(seed => seed.User)];
    }

    /// <summary>The result does some work and measures it. A link has no rating.</summary>
    public static Func<string, double> Start((byte[] User, byte[] Target, double Rating)[] events) => new Workload(events).Measure;

    private static EventBatch BatchOf(ReadOnlySpan<(byte[] User, byte[] Target, double Rating)> events, bool adds)
    {
        var batch = new EventBatch();
        foreach ((byte[] user, byte[] target, double rating) in events)
        {
            var e = new Utf8Event { User = user, Target = target };
            batch.Add(
                double.IsNaN(rating) ? e with { Type = adds ? EventType.Link : EventType.Unlink }
                : adds ? e with { Type = EventType.Rating, Rating = rating }
                : e with { Type = EventType.Leave }
            );
        }

        return batch;
    }

    private double Measure(string work) =>
        work switch
        {
            Applying => Timing.MedianMs(1, () => new InfluenceTracker().Apply(_network)),
            ColdAnswer => ColdMs(),
            Refresh => RefreshMs(new Campaign()),
            Memory => _tracker.MemoryBytes / 1e6,
            RefreshWithBudget => RefreshMs(new Campaign { Budget = 12 }),
            RefreshOfMany => RefreshMs(ManyCampaignTargets.Campaigns(_best)),
            _ => Timing.Ms(() => _tracker.Evaluate(_best)),
        };

    private double ColdMs()
    {
        var loaded = InfluenceTracker.Load(new MemoryStream(_snapshot), _tracker.Model);
        return Timing.MedianMs(1, () => loaded.Select(new Campaign()));
    }

    /// <summary>The mean of four in a row, which add two thousand events and take them back.</summary>
    private double RefreshMs(params Campaign[] campaigns) =>
        Timing.Ms(() =>
        {
            foreach (EventBatch change in _changes)
            {
                _tracker.Apply(change);
                _tracker.SelectAll(campaigns.Select(campaign => (campaign, new SelectOptions())));
            }
        }) / _changes.Length;
}
