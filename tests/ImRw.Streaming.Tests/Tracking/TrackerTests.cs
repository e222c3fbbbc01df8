using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace ImRw.Streaming.Tests.Tracking;

public sealed class TrackerTests
{
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero));

    [Fact]
    public async Task Queries_beyond_the_few_that_may_wait_are_refused_and_ingest_runs_during_their_rest()
    {
        using var loop = new TrackerLoop(new InfluenceTracker(time: _time));
        using var queries = new TrackerQueries(new WorkerStatus(new Troubles(NullLogger<Troubles>.Instance)) { CaughtUp = true }, _time);
        queries.Attach(loop, loop);
        await queries.AskWalksAsync(_ => Advance(TimeSpan.FromSeconds(1)), TestContext.Current.CancellationToken);

        Task<bool>[] waiting =
        [
            .. Enumerable.Range(0, TrackerQueries.MaxWaiting).Select(_ => queries.AskWalksAsync(_ => true, CancellationToken.None)),
        ];
        Assert.True(
            (await Assert.ThrowsAsync<TrackerUnavailableException>(() => queries.AskWalksAsync(_ => true, CancellationToken.None))).Busy
        );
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
