using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Ingest;

/// <summary>Applies decoded batches, reports the progress, and watches the memory budget. For the tracker's thread.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A thread that Kafka holds past the shutdown may still offer a batch.")]
internal sealed class BatchApplier(
    BatchQueue queue,
    WorkerStatus status,
    TrackerMetrics metrics,
    string group,
    TimeProvider time,
    Action<InfluenceTracker, EventBatch>? onApplied = null
)
{
    private readonly BlockingCollection<InputBatch> _decoded = [];

    /// <summary>For the decoder's thread, which must then have <see cref="ApplyNext"/> called.</summary>
    public void Offer(InputBatch batch) => _decoded.Add(batch);

    /// <summary>Does nothing if the batch has been taken out of turn.</summary>
    public void ApplyNext(InfluenceTracker tracker)
    {
        if (_decoded.TryTake(out InputBatch? batch))
        {
            Apply(tracker, batch);
        }
    }

    /// <summary>The next batch, out of turn; null if none comes in time.</summary>
    public InputBatch? Take(TimeSpan patience, CancellationToken cancellation) =>
        _decoded.TryTake(out InputBatch? batch, (int)patience.TotalMilliseconds, cancellation) ? batch : null;

    public void Apply(InfluenceTracker tracker, InputBatch batch)
    {
        long started = time.GetTimestamp();
        int records = batch.Records.Count;
        using (records == 0 ? null : TrackerTracing.StartProcessing(records, batch.Links, group))
        {
            ApplyEvents(tracker, batch.Events);
            tracker.Position = batch.Position;
            status.EventTimes.Glance(batch.Events);
        }

        metrics.BatchApplied(tracker, records == 0 ? null : time.GetElapsedTime(started), batch.OldestTimestampMs);
        Report(tracker, batch.Events.Count);
        queue.Return(batch);
    }

    /// <summary>The one way by which events reach the worker's tracker.</summary>
    public void ApplyEvents(InfluenceTracker tracker, EventBatch events)
    {
        tracker.Apply(events);
        onApplied?.Invoke(tracker, events);
    }

    /// <summary>For a batch whose events the caller has taken over.</summary>
    public void Return(InfluenceTracker tracker, InputBatch batch)
    {
        metrics.BatchApplied(tracker, took: null, batch.OldestTimestampMs);
        queue.Return(batch);
    }

    /// <summary>Says that the tracker has come to its position by so many more events.</summary>
    public void Report(InfluenceTracker tracker, int events)
    {
        long bytes = tracker.MemoryBytes;
        if (bytes > tracker.MemoryBudgetBytes && !status.OverBudget)
        {
            status.Troubles.Track(
                Trouble.Memory,
                $"The network and walks need {bytes >> 20} MiB, over the memory budget of {tracker.MemoryBudgetBytes >> 20} MiB. "
                    + "No more events are taken; they wait in Kafka. "
                    + "Restart with more memory and a higher --memory-budget, or with fewer --walks-per-user."
            );
        }

        status.Progress = new Progress(tracker.Position, tracker.Size, status.Progress.Events + events, bytes);
    }
}
