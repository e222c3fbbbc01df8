using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Formats.Records;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// Decodes polled batches, sends refused records to the dead letters, and passes the events on. It has a
/// thread of its own because polling alone fills one, and waiting for the dead letters must not stop the tracker's.
/// </summary>
internal sealed class BatchDecoder(
    IReadOnlyList<InputTopic> inputs,
    IReadOnlyList<RecordDecoder> decoders,
    BatchQueue queue,
    DeadLetterWriter deadLetters,
    Erasures erasures,
    TimeProvider time,
    ILogger log
)
{
    private const int MostTraceLinks = 32;

    private readonly KafkaHeaders _headers = new();
    private readonly HashSet<string> _warnedOfRows = [];

    /// <summary>Blocks until the reader has ended. If cancelled it drops the batch in hand, whose offsets then count as unread.</summary>
    public void Run(Action<InputBatch> passOn, CancellationToken cancellation)
    {
        while (queue.TakePolled() is { } batch)
        {
            erasures.ForgetApplied();
            Decode(batch, cancellation);
            batch.Position = new InputPosition(batch.Position.Topics.Zip(decoders, WithContent));
            passOn(batch);
        }
    }

    private TopicPosition WithContent(TopicPosition topic, RecordDecoder decoder)
    {
        if (decoder.Content == TopicContent.LaterChanges && _warnedOfRows.Add(topic.Name))
        {
            log.EarlierRowsUnknown(topic.Name);
        }

        return topic.With(decoder.Content);
    }

    private void Decode(InputBatch batch, CancellationToken cancellation)
    {
        long nowMs = time.GetUtcNow().ToUnixTimeMilliseconds();
        bool tracing = TrackerTracing.Source.HasListeners();
        int noted = 0;
        foreach (ref readonly InputRecord record in CollectionsMarshal.AsSpan(batch.Records))
        {
            var raw = new RawRecord(batch[record.Key], batch[record.Value], isTombstone: record.Value.Length < 0, record.TimestampMs)
            {
                Headers = _headers.Of(record.Headers),
            };
            if (decoders[record.Input].Decode(raw, nowMs, batch.Events) is { } reason)
            {
                var origin = new TopicPartitionOffset(inputs[record.Input].Name, record.Partition, record.Offset);
                deadLetters.Send(
                    new DeadLetter(origin, batch.CopyOf(record.Key), batch.CopyOf(record.Value), record.Headers ?? [], FlagNames.In(reason))
                    {
                        TimestampMs = record.TimestampMs,
                    },
                    cancellation
                );
            }

            for (; noted < batch.Events.Count; noted++)
            {
                if (batch.Events.TypeAt(noted) == EventType.Erase)
                {
                    erasures.Expect(Encoding.UTF8.GetString(batch.Events[noted].User));
                }
            }

            batch.EventEnds.Add(batch.Events.Count);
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
}
