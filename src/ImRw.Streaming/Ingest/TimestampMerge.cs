using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>What the merge needs of a consumer.</summary>
internal interface IFetchControl
{
    /// <summary>As of the last fetch; negative before the first.</summary>
    long HighWatermarkOf(TopicPartition partition);

    /// <summary>Drops what was fetched and not yet taken, and fetches no more until resumed.</summary>
    void Pause(IReadOnlyList<TopicPartition> partitions);

    void Resume(IReadOnlyList<TopicPartition> partitions);
}

/// <summary>
/// Puts the partitions' records in order of their timestamps: the oldest first record goes next, but only while no partition that has
/// none waiting is known to be behind. A partition that runs ahead is paused, so that what waits fits the room. For the polling
/// thread.
/// </summary>
internal sealed class TimestampMerge(IReadOnlyList<PartitionQueue> queues, MergeMemory room, IFetchControl consumer)
{
    private readonly PriorityQueue<PartitionQueue, long> _ready = new();
    private readonly long _shareBytes = room.ShareBytes;
    private readonly long _mostBytes = room.MostBytes;

    // The queue that may be in the middle of a fetched batch.
    private PartitionQueue? _arriving;

    public long Bytes { get; private set; }

    /// <summary>Whether another batch of records would fit.</summary>
    public bool HasRoom => Bytes + (2 * InputBatch.MostBytes) <= _mostBytes;

    /// <summary>Whether the last <see cref="Release"/> left a record that was due.</summary>
    public bool IsHeldBack { get; private set; }

    /// <summary>The partition that the others wait for, as of the last <see cref="Release"/>.</summary>
    public PartitionQueue? Awaited { get; private set; }

    /// <summary>Returns whether the queue has room for more.</summary>
    public bool Add(PartitionQueue queue, in RecordHead head, ReadOnlySpan<byte> bytes, Headers headers)
    {
        bool wasEmpty = queue.Waiting.IsEmpty;
        queue.Waiting.Add(head, bytes, headers);
        queue.NoteRecord(head.Offset);
        Bytes += RecordQueue.SizeOf(head);
        _arriving = queue;
        if (wasEmpty)
        {
            _ready.Enqueue(queue, queue.Turn);
        }

        return Bytes <= _mostBytes || queue.Waiting.Bytes <= _shareBytes;
    }

    /// <summary>Offers each queue whose first record is due, and drops that record, until one is not taken.</summary>
    public void Release(Func<PartitionQueue, bool> take, long nowMs)
    {
        Awaited = Awaited is { } before && HoldsUp(before, nowMs) ? before : queues.FirstOrDefault(other => HoldsUp(other, nowMs));
        while (Awaited is null && _ready.TryPeek(out PartitionQueue? queue, out _) && take(queue))
        {
            ref readonly RecordHead head = ref queue.Waiting.First;
            queue.Last = new LastRecord(head.Offset, head.Epoch);
            Bytes -= RecordQueue.SizeOf(head);
            queue.Waiting.RemoveFirst();
            if (queue.Waiting.IsEmpty)
            {
                _ready.Dequeue();
                Awaited = HoldsUp(queue, nowMs) ? queue : null;
            }
            else
            {
                _ready.DequeueEnqueue(queue, queue.Turn);
            }
        }

        IsHeldBack = Awaited is null && _ready.Count > 0;
    }

    /// <summary>Pauses the partitions that have run ahead, and resumes those that are running low.</summary>
    public void Throttle()
    {
        List<TopicPartition>? pause = null;
        List<TopicPartition>? resume = null;
        foreach (PartitionQueue queue in queues)
        {
            long allowedBytes = queue == _arriving && Bytes <= _mostBytes ? room.MostBytesOfOne : _shareBytes;
            if (queue.IsPaused ? queue.Waiting.Bytes <= _shareBytes / 2 : queue.Waiting.Bytes > allowedBytes)
            {
                queue.IsPaused = !queue.IsPaused;
                (queue.IsPaused ? pause ??= [] : resume ??= []).Add(queue.Place);
            }
        }

        if (pause is not null)
        {
            consumer.Pause(pause);
        }

        if (resume is not null)
        {
            consumer.Resume(resume);
        }
    }

    /// <summary>A known backlog is tested first, which spares asking the consumer.</summary>
    private bool HoldsUp(PartitionQueue queue, long nowMs) =>
        queue.Waiting.IsEmpty && (queue.Fetched < queue.KnownEnd || queue.IsBehind(consumer.HighWatermarkOf(queue.Place), nowMs));
}
