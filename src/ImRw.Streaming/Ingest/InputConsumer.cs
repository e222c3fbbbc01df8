using System.Diagnostics;
using Confluent.Kafka;
using ImRw.Formats.Text;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// One consumer of every input partition, which feeds a <see cref="TimestampMerge"/>. As its own deserializer it only copies bytes, so
/// no content can make it throw. For the polling thread.
/// </summary>
internal sealed class InputConsumer : IFetchControl, IDeserializer<int>, IDisposable
{
    /// <summary>What a header's objects take, besides its name and value.</summary>
    private const int BytesPerHeader = 128;

    private readonly IConsumer<int, int> _consumer;
    private readonly Stack<byte[]> _freePages = new();
    private readonly InputPosition _start;
    private readonly PartitionQueue[][] _byInput;
    private byte[] _bytes = [];
    private int _used;

    /// <summary>The position's topics are in the order of the configured inputs.</summary>
    public InputConsumer(KafkaClients clients, InputPosition start, IReadOnlyList<TopicExtent> topics)
    {
        _start = start;
        int queues = 0;
        _byInput =
        [
            .. start.Topics.Select(
                (topic, input) =>
                    topic
                        .Offsets.Select(
                            (next, partition) =>
                                new PartitionQueue(
                                    queues++,
                                    input,
                                    new(topic.Name, partition),
                                    next,
                                    topic.LastRecordOf(partition),
                                    _freePages
                                )
                        )
                        .ToArray()
            ),
        ];
        Queues = [.. _byInput.SelectMany(ofTopic => ofTopic)];
        var room = new MergeMemory(Queues.Length, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        Merge = new TimestampMerge(Queues, room, this);
        NoteEnds(topics);
        _consumer = clients.Consumer<int, int>(ConfigFor(room), builder => builder.SetKeyDeserializer(this).SetValueDeserializer(this));

        // librdkafka checks epochs when a leader changes under it, but not reliably at the start. So the last record is read again.
        foreach (PartitionQueue queue in Queues)
        {
            queue.IsVerifying =
                queue.Last.IsKnown
                && queue.Last.Offset >= topics.First(topic => topic.Name == queue.Place.Topic).Starts[queue.Place.Partition];
        }

        _consumer.Assign(
            Queues.Select(queue =>
                queue.IsVerifying
                    ? new TopicPartitionOffset(queue.Place, queue.Last.Offset, queue.Last.Epoch)
                    : new(queue.Place, queue.Fetched)
            )
        );
    }

    public PartitionQueue[] Queues { get; }

    public TimestampMerge Merge { get; }

    /// <summary>After all that the merge has passed on.</summary>
    public InputPosition Position =>
        new(
            _start.Topics.Zip(
                _byInput,
                (topic, queues) =>
                    new TopicPosition(topic.Name, topic.Id, [.. queues.Select(queue => queue.Next)])
                    {
                        LastRecords = [.. queues.Select(queue => queue.Last)],
                    }
            )
        );

    /// <summary>Whether the position has moved past a transaction's marker, with no record to show for it. The caller resets it.</summary>
    public bool PassedMarker { get; set; }

    public static long TimestampOf<TKey, TValue>(Message<TKey, TValue> message) =>
        message.Timestamp.Type == TimestampType.NotAvailable ? Utf8Event.NoTime : EventTime.FromUnixMs(message.Timestamp.UnixTimestampMs);

    public void NoteEnds(IReadOnlyList<TopicExtent> topics)
    {
        foreach (TopicExtent topic in topics)
        {
            foreach ((PartitionQueue queue, long end) in QueuesOf(topic.Name).Zip(topic.Ends))
            {
                queue.KnownEnd = end;
            }
        }
    }

    /// <summary>Takes what is at hand, up to about a batch, and waits only for the first. Returns whether there was any.</summary>
    /// <exception cref="ConsumeException">A fetch failed. Where the log was truncated, its code says so.</exception>
    public bool Poll(TimeSpan patience)
    {
        long limitBytes = Merge.Bytes + InputBatch.MostBytes;
        int taken = 0;
        for (bool room = true; room && taken < InputBatch.MostRecords && Merge.Bytes < limitBytes; taken++)
        {
            _used = 0;
            if (_consumer.Consume(taken == 0 ? patience : TimeSpan.Zero) is not { } result)
            {
                break;
            }

            room = Take(result);
        }

        if (taken == 0 && patience > TimeSpan.Zero)
        {
            _freePages.Clear();
        }

        return taken > 0;
    }

    public int Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context)
    {
        Buffers.EnsureLength(ref _bytes, _used + data.Length);
        data.CopyTo(_bytes.AsSpan(_used));
        _used += data.Length;
        return isNull ? -1 : data.Length;
    }

    public long HighWatermarkOf(TopicPartition partition) => _consumer.GetWatermarkOffsets(partition).High;

    public void Pause(IReadOnlyList<TopicPartition> partitions) => _consumer.Pause(partitions);

    public void Resume(IReadOnlyList<TopicPartition> partitions) => _consumer.Resume(partitions);

    public void Dispose() => _consumer.Dispose();

    private static ConsumerConfig ConfigFor(MergeMemory room)
    {
        var config = new ConsumerConfig
        {
            AutoOffsetReset = AutoOffsetReset.Error,
            EnablePartitionEof = true,
            EnableAutoOffsetStore = false,
            FetchWaitMaxMs = 10,

            // A corrupt batch would otherwise pass for other ids.
            CheckCrcs = true,
        };
        room.Fit(config);
        return config;
    }

    private static int BytesOf(Headers headers) =>
        headers.Count == 0 ? 0 : headers.Sum(header => BytesPerHeader + (2 * header.Key.Length) + (header.GetValueBytes()?.Length ?? 0));

    private bool Take(ConsumeResult<int, int> result)
    {
        PartitionQueue queue = QueuesOf(result.Topic)[result.Partition];
        if (result.IsPartitionEOF)
        {
            PassedMarker |= result.Offset > queue.Fetched;
            queue.NoteEnd(result.Offset);
            return true;
        }

        int epoch = result.LeaderEpoch ?? -1;
        if (queue.IsVerifying && queue.Contradicts(result.Offset, epoch))
        {
            throw new ConsumeException(
                new() { TopicPartitionOffset = result.TopicPartitionOffset },
                new Error(ErrorCode.Local_LogTruncation)
            );
        }

        queue.IsVerifying = false;
        Message<int, int> message = result.Message;
        return result.Offset < queue.Fetched
            || Merge.Add(
                queue,
                new RecordHead(result.Offset, TimestampOf(message), epoch, message.Key, message.Value, BytesOf(message.Headers)),
                _bytes.AsSpan(0, _used),
                message.Headers
            );
    }

    private PartitionQueue[] QueuesOf(string topic)
    {
        for (int input = 0; input < _byInput.Length; input++)
        {
            if (_start.Topics[input].Name == topic)
            {
                return _byInput[input];
            }
        }

        throw new UnreachableException($"A record arrived from {topic}, which was not assigned.");
    }
}
