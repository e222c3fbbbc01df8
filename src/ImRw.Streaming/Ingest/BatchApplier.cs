using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Ingest;

/// <summary>Applies decoded batches, reports the progress, and watches the memory budget. For the tracker's thread.</summary>
internal sealed class BatchApplier(BatchQueue queue, WorkerStatus status, TrackerMetrics metrics, string group, TimeProvider time)
{
    public void Apply(InfluenceTracker tracker, InputBatch batch)
    {
        long started = time.GetTimestamp();
        int records = batch.Records.Count;
        using (records == 0 ? null : TrackerTracing.StartProcessing(records, batch.Links, group))
        {
            tracker.Apply(batch.Events);
            tracker.Position = batch.Position;
        }

        metrics.BatchApplied(tracker, records == 0 ? null : time.GetElapsedTime(started), batch.OldestTimestampMs);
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

        status.Progress = new Progress(batch.Position, tracker.Size, status.Progress.Events + batch.Events.Count, bytes);
        queue.Return(batch);
    }
}
