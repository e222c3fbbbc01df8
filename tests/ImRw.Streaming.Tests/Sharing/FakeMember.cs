using System.Diagnostics.Metrics;
using ImRw.Core;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Sharing;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Streaming.Tests.Sharing;

/// <summary>A real member of a cluster with no Kafka: the test hands it the records of one topic.</summary>
internal sealed class FakeMember : IDisposable
{
    public const string Topic = "events";

    private readonly CancellationTokenSource _running = new();
    private readonly WorkerStatus _status = new(new Troubles(NullLogger<Troubles>.Instance));
    private readonly BatchQueue _queue = new();
    private readonly BatchApplier _applier;
    private readonly TrackerLoop _loop;
    private readonly List<TestEvent>[] _partitions;
    private readonly long[] _read;

    public FakeMember(IClusterLink link, List<TestEvent>[] partitions, WorkerSettings settings, IMeterFactory meters, TimeProvider time)
    {
        Link = link;
        _partitions = partitions;
        _read = new long[partitions.Length];
        var tracker = new InfluenceTracker(settings.Model) { Position = Position };
        var share = new TrackerShare(tracker);
        _loop = new TrackerLoop(tracker);
        _applier = new BatchApplier(_queue, _status, new TrackerMetrics(meters, _status, long.MaxValue, () => [], time), "group", time);
        Member = new ClusterMember(
            link,
            _loop,
            share,
            _applier,
            settings,
            _status,
            new ClusterMetrics(meters, _status),
            new Timeouts(),
            time,
            NullLogger.Instance,
            _running.Token
        );
        Parts = [_loop.Completion, Member.StayAsync(), Member.WatchAsync()];
        Member.Syncs.NoteReady();
        _status.CaughtUp = true;
    }

    public IClusterLink Link { get; }

    public ClusterMember Member { get; }

    /// <summary>None of these may end while it runs.</summary>
    public Task[] Parts { get; }

    /// <summary>Whether the tracker's thread has applied every record, which it cannot while a sync keeps it paused.</summary>
    public bool IsCurrent => _status.Progress.Events == _partitions.Sum(partition => partition.Count);

    private InputPosition Position => new([new TopicPosition(Topic, "", [.. _read])]);

    /// <summary>Offers one batch of up to so many records, from the partitions in an order of its own.</summary>
    public void Read(int most, Random random)
    {
        lock (_read)
        {
            int[] Open() => [.. Enumerable.Range(0, _read.Length).Where(partition => _read[partition] < _partitions[partition].Count)];
            if (Open() is [] || _queue.TryTakeEmpty() is not { } batch)
            {
                return;
            }

            while (batch.Records.Count < most && Open() is [_, ..] open)
            {
                int partition = open[random.Next(open.Length)];
                batch.Records.Add(new InputRecord(0, partition, _read[partition], 0, default, default, null));
                batch.Events.Add(_partitions[partition][(int)_read[partition]++].AsEvent);
                batch.EventEnds.Add(batch.Events.Count);
            }

            batch.Position = Position;
            _applier.Offer(batch);
            _loop.Post(_applier.ApplyNext);
        }
    }

    public void Dispose()
    {
        _running.Cancel();
        _loop.Dispose();
        _running.Dispose();
    }
}
