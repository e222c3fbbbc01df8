using System.Diagnostics.Metrics;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class SyncApplierTests
{
    [Fact]
    public void Records_past_the_cut_wait_for_its_end_and_none_is_lost_when_it_is_not_reached()
    {
        using ServiceProvider services = new ServiceCollection().AddMetrics().BuildServiceProvider();
        var status = new WorkerStatus(new Troubles(NullLogger<Troubles>.Instance));
        var metrics = new TrackerMetrics(
            services.GetRequiredService<IMeterFactory>(),
            status,
            long.MaxValue,
            () => [],
            TimeProvider.System
        );
        var queue = new BatchQueue();
        var applier = new BatchApplier(queue, status, metrics, "group", TimeProvider.System);
        var syncs = new SyncApplier(applier, ["t"], TimeSpan.Zero);
        var tracker = new InfluenceTracker { Position = At(0, 0) };
        long[] next = [0, 0];
        void Offer(params int[] partitions)
        {
            InputBatch batch = queue.TryTakeEmpty()!;
            foreach (int partition in partitions)
            {
                batch.Records.Add(new InputRecord(0, partition, next[partition], 0, default, default, null));
                batch.Events.Add(InfluenceEvent.Link($"{partition}-{next[partition]++}", "star").ToUtf8());
                batch.EventEnds.Add(batch.Events.Count);
            }

            batch.Position = At(next);
            applier.Offer(batch);
        }

        Offer(0);
        Offer(0, 0, 1);
        Offer(0, 1, 1);
        Assert.True(syncs.TryAdvance(tracker, At(2, 2), TestContext.Current.CancellationToken));
        Assert.Equal((4, true, false), (tracker.Size.Links, tracker.HasUser("1-1"), tracker.HasUser("0-2")));
        Assert.Equal([2, 2], tracker.Position.Topics[0].Offsets);
        syncs.Resume(tracker);
        Assert.Equal((7, 7), (tracker.Size.Links, status.Progress.Events));

        Offer(0, 0);
        Assert.False(syncs.TryAdvance(tracker, At(4, 9), TestContext.Current.CancellationToken));
        syncs.Resume(tracker);
        Assert.Equal(9, tracker.Size.Links);
        Assert.Equal([6, 3], status.Progress.Position.Topics[0].Offsets);
    }

    private static InputPosition At(params long[] offsets) => new([new TopicPosition("t", "", [.. offsets])]);
}
