using System.Diagnostics;
using System.Runtime.InteropServices;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Core.Events;
using ImRw.Streaming.Decoding;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// Decodes polled batches, sends refused records to the dead letters, and hands the events to the tracker's thread. It has a
/// thread of its own because polling alone fills one, and waiting for the dead letters must not stop the tracker's.
/// </summary>
internal sealed class BatchProcessor(WorkerContext worker, BatchQueue queue, DeadLetterWriter deadLetters)
{
    private const int MostTraceLinks = 32;

    private readonly RecordDecoder[] _decoders =
    [
        .. worker.Settings.Kafka.Inputs.Select(input => new RecordDecoder(new EventRules(worker.Settings.Model.Network), input.Mapping)),
    ];

    /// <summary>Blocks until the reader has ended. If cancelled it drops the batch in hand, whose offsets then count as unread.</summary>
    public void Run(CancellationToken cancellation)
    {
        while (queue.TakePolled() is { } batch)
        {
            Decode(batch, cancellation);
            worker.Loop.Post(tracker => Apply(tracker, batch));
        }
    }

    private void Decode(InputBatch batch, CancellationToken cancellation)
    {
        (long nowMs, bool tracing) = (worker.Time.GetUtcNow().ToUnixTimeMilliseconds(), TrackerTracing.Source.HasListeners());
        foreach (ref readonly InputRecord record in CollectionsMarshal.AsSpan(batch.Records))
        {
            var raw = new RawRecord(batch[record.Key], batch[record.Value], isTombstone: record.Value.Length < 0, record.TimestampMs);
            if (_decoders[record.Input].Decode(raw, nowMs, batch.Events) is { } reason)
            {
                var origin = new TopicPartitionOffset(worker.Settings.Kafka.Inputs[record.Input].Name, record.Partition, record.Offset);
                deadLetters.Send(
                    new DeadLetter(origin, batch.CopyOf(record.Key), batch.CopyOf(record.Value), record.Headers ?? [], reason),
                    cancellation
                );
            }

            if (
                tracing
                && record.Headers is not null
                && batch.Links.Count < MostTraceLinks
                && TraceHeaders.Read(record.Headers) is var trace
                && trace != default
            )
            {
                batch.Links.Add(new ActivityLink(trace));
            }

            batch.OldestTimestampMs =
                record.TimestampMs > 0 ? Math.Min(batch.OldestTimestampMs, record.TimestampMs) : batch.OldestTimestampMs;
        }
    }

    private void Apply(Tracker tracker, InputBatch batch)
    {
        (long started, int records) = (worker.Time.GetTimestamp(), batch.Records.Count);
        using (records == 0 ? null : TrackerTracing.StartProcessing(records, batch.Links, worker.Settings.Kafka.Group))
        {
            tracker.Apply(batch.Events);
            tracker.Position = batch.Position;
        }

        worker.Metrics.BatchApplied(tracker, records == 0 ? null : worker.Time.GetElapsedTime(started), batch.OldestTimestampMs);
        (long bytes, long budget) = (tracker.ProjectedBytes, worker.Settings.MemoryBudgetBytes);
        if (bytes > budget && !worker.Status.OverBudget)
        {
            worker.Status.Track(
                Trouble.Memory,
                $"The network and walks need {bytes >> 20} MiB, over the memory budget of {budget >> 20} MiB. No more events are taken; "
                    + "they wait in Kafka. Restart with more memory and a higher --memory-budget, or with fewer --walks-per-user.",
                worker.Log
            );
        }

        worker.Status.Progress = new Progress(batch.Position, tracker.Size, worker.Status.Progress.Events + batch.Events.Count, bytes);
        queue.Return(batch);
    }
}
