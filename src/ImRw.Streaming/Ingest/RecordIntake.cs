using System.Diagnostics;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Core.Events;
using ImRw.Streaming.Decoding;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Ingest;

/// <summary>Sends each consumed record into the open batch or to the dead letters, and keeps count of how far that has got. For one thread.</summary>
internal sealed class RecordIntake(WorkerContext worker, BatchQueue queue, DeadLetterWriter deadLetters)
{
    private const int MostTraceLinks = 32;

    private Source[] _sources = [];
    private InputBatch? _batch;
    private long _nowMs;
    private bool _tracing;

    /// <summary>Whether anything has been taken in but not yet queued.</summary>
    public bool HasOpenBatch => _batch is not null;

    public InputPosition Position => new([.. _sources.Select(source => source.Start with { Offsets = [.. source.Offsets] })]);

    public static long TimestampOf<TKey, TValue>(Message<TKey, TValue> message) =>
        message.Timestamp.Type == TimestampType.NotAvailable ? NetworkEvent.NoTime : EventTime.FromUnixMs(message.Timestamp.UnixTimestampMs);

    public void StartAt(InputPosition position, CancellationToken cancellation)
    {
        var rules = new EventRules(worker.Settings.Model.Network);
        _sources = [.. worker.Settings.Kafka.Inputs.Select(input => new Source(position.Of(input.Name)!, new RecordDecoder(rules, input.Mapping)))];
        Open(cancellation);
        Flush();
    }

    public void Take(ConsumeResult<RecordBytes, RecordBytes> result, CancellationToken cancellation)
    {
        Source source = SourceOf(result.Topic);
        ref long next = ref source.Offsets[result.Partition];
        if (result.IsPartitionEOF)
        {
            // The end can lie past the last record, behind a transaction's marker.
            if (result.Offset > next)
            {
                Open(cancellation);
                next = result.Offset;
            }

            return;
        }

        InputBatch batch = Open(cancellation);
        Message<RecordBytes, RecordBytes> message = result.Message;
        long timestampMs = TimestampOf(message);
        if (source.Decoder.Decode(new RawRecord(message.Key.Span, message.Value.Span, message.Value.IsNull, timestampMs), _nowMs, batch.Events) is { } reason)
        {
            deadLetters.Send(new DeadLetter(result.TopicPartitionOffset, message.Key.ToArray(), message.Value.ToArray(), message.Headers, reason), cancellation);
        }

        if (_tracing && message.Headers.Count > 0 && batch.Links.Count < MostTraceLinks && TraceHeaders.Read(message.Headers) is var trace && trace != default)
        {
            batch.Links.Add(new ActivityLink(trace));
        }

        batch.OldestTimestampMs = timestampMs > 0 ? Math.Min(batch.OldestTimestampMs, timestampMs) : batch.OldestTimestampMs;
        next = result.Offset + 1;
        source.Consumed++;
        if (++batch.Records == BatchQueue.RecordsPerBatch)
        {
            Flush();
        }
    }

    public void Flush()
    {
        if (_batch is null)
        {
            return;
        }

        foreach (Source source in _sources)
        {
            worker.Metrics.Consumed(source.Start.Name, source.Consumed);
            source.Consumed = 0;
        }

        queue.Submit(_batch, Position);
        _batch = null;
    }

    private InputBatch Open(CancellationToken cancellation)
    {
        if (_batch is null)
        {
            _batch = queue.Take(cancellation);
            (_nowMs, _tracing) = (worker.Time.GetUtcNow().ToUnixTimeMilliseconds(), TrackerTracing.Source.HasListeners());
        }

        return _batch;
    }

    private Source SourceOf(string topic)
    {
        foreach (Source source in _sources)
        {
            if (source.Start.Name == topic)
            {
                return source;
            }
        }

        throw new UnreachableException($"A record arrived from {topic}, which was not assigned.");
    }

    private sealed record Source(TopicPosition Start, RecordDecoder Decoder)
    {
        public long[] Offsets { get; } = [.. Start.Offsets];

        public long Consumed { get; set; }
    }
}
