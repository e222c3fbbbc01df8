using System.Diagnostics;
using System.Threading.Channels;
using ImRw.Core.Events;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Ingest;

/// <summary>Decoded records on their way to the tracker.</summary>
internal sealed class InputBatch
{
    public EventBatch Events { get; } = new();

    /// <summary>Counts refused records too.</summary>
    public int Records { get; set; }

    public long OldestTimestampMs { get; set; } = long.MaxValue;

    /// <summary>The traces of some of the records.</summary>
    public List<ActivityLink> Links { get; } = [];
}

/// <summary>
/// Hands batches to the tracker's thread. There is a fixed number of them, so when the tracker falls behind, the reader
/// waits for an empty one and the backlog stays in Kafka.
/// </summary>
internal sealed class BatchQueue(WorkerContext worker)
{
    public const int RecordsPerBatch = 4096;
    private const int Batches = 8;

    private readonly Channel<InputBatch> _empty = Channel.CreateBounded<InputBatch>(Batches);
    private int _made;

    /// <summary>Blocks while all batches are queued. For the polling thread.</summary>
    public InputBatch Take(CancellationToken cancellation)
    {
        if (_empty.Reader.TryRead(out InputBatch? batch))
        {
            return batch;
        }

        if (_made == Batches)
        {
            return _empty.Reader.ReadAsync(cancellation).AsTask().GetAwaiter().GetResult();
        }

        _made++;
        return new InputBatch();
    }

    /// <summary>Queues the batch, after which the network reflects this position.</summary>
    public void Submit(InputBatch batch, InputPosition position) => worker.Loop.Post(tracker =>
    {
        long started = worker.Time.GetTimestamp();
        using (batch.Records == 0 ? null : TrackerTracing.StartProcessing(batch.Records, batch.Links, worker.Settings.Kafka.Group))
        {
            tracker.Apply(batch.Events);
            tracker.Position = position;
        }

        worker.Metrics.BatchApplied(tracker, batch.Records == 0 ? null : worker.Time.GetElapsedTime(started), batch.OldestTimestampMs);
        long bytes = tracker.ProjectedBytes;
        if (bytes > worker.Settings.MemoryBudgetBytes && !worker.Status.OverBudget)
        {
            worker.Status.Track(
                Trouble.Memory,
                $"The network and walks need {bytes >> 20} MiB, over the memory budget of {worker.Settings.MemoryBudgetBytes >> 20} MiB. No more events are taken; "
                + "they wait in Kafka. Restart with more memory and a higher --memory-budget, or with fewer --walks-per-user.",
                worker.Log);
        }

        worker.Status.Progress = new Progress(position, tracker.Size, worker.Status.Progress.Events + batch.Events.Count, bytes);
        batch.Events.Clear();
        batch.Links.Clear();
        (batch.Records, batch.OldestTimestampMs) = (0, long.MaxValue);
        _empty.Writer.TryWrite(batch);
    });
}
