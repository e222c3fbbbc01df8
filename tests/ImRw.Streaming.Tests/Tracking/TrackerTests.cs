using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Time.Testing;

namespace ImRw.Streaming.Tests.Tracking;

public sealed class TrackerTests
{
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero));

    [Fact]
    public void A_set_says_who_entered_and_left_and_the_work_since_the_last_one()
    {
        var tracker = new Tracker(new LiveNetwork(new NetworkSettings(0)), new WalkSettings { WalksPerUser = 8 }, _time);
        SeedSet After(SeedSet? previous, params TestEvent[] events)
        {
            WorkTotals before = tracker.Repair();
            Array.ForEach(events, e => tracker.Apply(e.AsEvent));
            return tracker.Select("c", new Campaign { K = 1 }, (previous?.Sequence ?? 0) + 1, previous, tracker.Repair().Since(before));
        }

        SeedSet second = After(After(null, TestEvent.Link("x", "old")), TestEvent.Link("y", "new"), TestEvent.Link("z", "new"));
        Assert.Equal(
            """{"schema":1,"campaign":"c","sequence":2,"computedAt":"2026-01-02T03:04:05Z","k":1,"seeds":[{"user":"new","gain":2,"cost":1}],"influence":2,"standardError":0,"upperBound":2,"spend":1,"warnings":[],"entered":["new"],"left":["old"],"""
                + """ "network":{"users":5,"links":3,"items":0,"activities":0},"work":{"events":2,"walks":40,"walksResampled":WALKS,"repairMs":0,"selectMs":0},"offsets":[]}"""
                    .TrimStart()
                    .Replace("WALKS", $"{second.Work.WalksResampled}"),
            second.ToJson()
        );
        Assert.InRange(second.Work.WalksResampled, 16, 40);
    }

    [Fact]
    public async Task Queries_beyond_the_few_that_may_wait_are_refused_and_ingest_runs_during_their_rest()
    {
        using var loop = new TrackerLoop(new Tracker(new LiveNetwork(new NetworkSettings()), new WalkSettings(), _time));
        using var queries = new TrackerQueries(new WorkerStatus { CaughtUp = true }, _time);
        queries.Attach(loop);
        await queries.AskAsync(_ => Advance(TimeSpan.FromSeconds(1)), TestContext.Current.CancellationToken);

        Task<bool>[] waiting =
        [
            .. Enumerable.Range(0, TrackerQueries.MaxWaiting).Select(_ => queries.AskAsync(_ => true, CancellationToken.None)),
        ];
        Assert.True((await Assert.ThrowsAsync<QueryRefusedException>(() => queries.AskAsync(_ => true, CancellationToken.None))).Busy);
        Advance(TimeSpan.FromSeconds(2.9));
        Assert.True(await loop.RunAsync(_ => waiting.All(query => !query.IsCompleted), TestContext.Current.CancellationToken));
        Advance(TimeSpan.FromSeconds(0.1));
        Assert.All(await Task.WhenAll(waiting), Assert.True);
    }

    [Fact]
    public void The_log_throttle_counts_what_it_held_back()
    {
        var throttle = new LogThrottle(_time);
        Assert.Equal(10, Enumerable.Range(0, 25).Count(count => throttle.TryPass(out _)));
        Advance(TimeSpan.FromMinutes(1));
        Assert.Equal((true, 15), (throttle.TryPass(out long skipped), skipped));
    }

    private bool Advance(TimeSpan time)
    {
        _time.Advance(time);
        return true;
    }
}
