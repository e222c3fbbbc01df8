using System.Collections.Concurrent;
using System.Collections.Immutable;
using ImRw.Streaming.Publishing;

namespace ImRw.Web.Api;

/// <summary>Each campaign's recent influence, so that a dashboard opened now has a past to draw.</summary>
internal sealed class SeedHistory : IDisposable
{
    private const int PointsKept = 600;

    private readonly ConcurrentDictionary<string, ImmutableList<HistoryPoint>> _points = new();
    private readonly IDisposable _subscription;

    public SeedHistory(SeedBoard board) =>
        _subscription = board.Records.Subscribe(record =>
        {
            if (record.Set is { } set)
            {
                ImmutableList<HistoryPoint> points = Of(set.Campaign).Add(new HistoryPoint(set.Sequence, set.ComputedAt, set.Influence));
                _points[set.Campaign] = points.Count > PointsKept ? points.RemoveAt(0) : points;
            }
            else
            {
                _points.TryRemove(record.Campaign, out _);
            }
        });

    public ImmutableList<HistoryPoint> Of(string campaign) => _points.GetValueOrDefault(campaign, []);

    public void Dispose() => _subscription.Dispose();
}
