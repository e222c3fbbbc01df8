using System.Diagnostics;
using Confluent.Kafka;
using ImRw.Formats.Text;
using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// Gathers consumed records into batches, and keeps count of how far that has got. As the consumer's deserializer it only
/// copies bytes, so no content can make it throw. For the polling thread.
/// </summary>
internal sealed class RecordIntake(IReadOnlyList<string> inputs, BatchQueue queue, TrackerMetrics metrics) : IDeserializer<BytesAt>
{
    private Source[] _sources = [];
    private InputBatch? _batch;

    /// <summary>Whether the position has moved since the last batch was queued.</summary>
    public bool HasNews { get; private set; }

    public InputPosition Position =>
        new(_sources.Select(source => new TopicPosition(source.Start.Name, source.Start.Id, [.. source.Offsets])));

    public static long TimestampOf<TKey, TValue>(Message<TKey, TValue> message) =>
        message.Timestamp.Type == TimestampType.NotAvailable ? Utf8Event.NoTime : EventTime.FromUnixMs(message.Timestamp.UnixTimestampMs);

    public void StartAt(InputPosition position, CancellationToken cancellation)
    {
        _sources = [.. inputs.Select(topic => new Source(position.Of(topic)!))];
        MakeRoom(cancellation);
        HasNews = true;
        Flush();
    }

    /// <summary>Call before each poll. It blocks while the later stages have every batch.</summary>
    public void MakeRoom(CancellationToken cancellation) => _batch ??= queue.TakeEmpty(cancellation);

    public BytesAt Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context) => _batch!.Keep(data, isNull);

    /// <summary>Returns whether the batch has room for more.</summary>
    public bool Take(ConsumeResult<BytesAt, BytesAt> result)
    {
        int input = InputOf(result.Topic);
        ref long next = ref _sources[input].Offsets[result.Partition];
        if (result.IsPartitionEOF)
        {
            // The end can lie past the last record, behind a transaction's marker.
            (HasNews, next) = result.Offset > next ? (true, result.Offset.Value) : (HasNews, next);
            return true;
        }

        Message<BytesAt, BytesAt> message = result.Message;
        _batch!.Records.Add(
            new InputRecord(
                input,
                result.Partition,
                result.Offset,
                TimestampOf(message),
                message.Key,
                message.Value,
                message.Headers.Count > 0 ? message.Headers : null
            )
        );
        (HasNews, next) = (true, result.Offset + 1);
        _sources[input].Consumed++;
        return !_batch.IsFull;
    }

    public void Flush()
    {
        if (!HasNews)
        {
            return;
        }

        foreach (Source source in _sources)
        {
            metrics.Consumed(source.Start.Name, source.Consumed);
            source.Consumed = 0;
        }

        _batch!.Position = Position;
        queue.Submit(_batch);
        (_batch, HasNews) = (null, false);
    }

    /// <summary>Queues what is left, and tells the next stage that it is the last.</summary>
    public void Complete()
    {
        Flush();
        queue.Complete();
    }

    private int InputOf(string topic)
    {
        for (int input = 0; input < _sources.Length; input++)
        {
            if (_sources[input].Start.Name == topic)
            {
                return input;
            }
        }

        throw new UnreachableException($"A record arrived from {topic}, which was not assigned.");
    }

    private sealed record Source(TopicPosition Start)
    {
        public long[] Offsets { get; } = [.. Start.Offsets];

        public long Consumed { get; set; }
    }
}
