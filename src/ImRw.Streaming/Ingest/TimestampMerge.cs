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
internal sealed class TimestampMerge(IReadOnlyList<Lane> lanes, MergeRoom room, IFetchControl consumer)
{
    private readonly PriorityQueue<Lane, long> _ready = new();
    private readonly long _shareBytes = room.ShareBytes;
    private readonly long _mostBytes = room.MostBytes;

    // The lane that may be in the middle of a fetched batch.
    private Lane? _arriving;

    public long Bytes { get; private set; }

    /// <summary>Whether another batch of records would fit.</summary>
    public bool HasRoom => Bytes + (2 * InputBatch.MostBytes) <= _mostBytes;

    /// <summary>Whether the last <see cref="Release"/> left a record that was due.</summary>
    public bool IsHeldBack { get; private set; }

    /// <summary>The partition that the others wait for, as of the last <see cref="Release"/>.</summary>
    public Lane? Awaited { get; private set; }

    /// <summary>Returns whether the lane has room for more.</summary>
    public bool Add(Lane lane, in RecordHead head, ReadOnlySpan<byte> bytes, Headers headers)
    {
        bool wasEmpty = lane.Waiting.IsEmpty;
        lane.Waiting.Add(head, bytes, headers);
        lane.NoteRecord(head.Offset);
        Bytes += RecordQueue.SizeOf(head);
        _arriving = lane;
        if (wasEmpty)
        {
            _ready.Enqueue(lane, lane.Turn);
        }

        return Bytes <= _mostBytes || lane.Waiting.Bytes <= _shareBytes;
    }

    /// <summary>Offers each lane whose first record is due, and drops that record, until one is not taken.</summary>
    public void Release(Func<Lane, bool> take, long nowMs)
    {
        Awaited = Awaited is { } before && HoldsUp(before, nowMs) ? before : lanes.FirstOrDefault(other => HoldsUp(other, nowMs));
        while (Awaited is null && _ready.TryPeek(out Lane? lane, out _) && take(lane))
        {
            ref readonly RecordHead head = ref lane.Waiting.First;
            lane.Last = new LastRecord(head.Offset, head.Epoch);
            Bytes -= RecordQueue.SizeOf(head);
            lane.Waiting.RemoveFirst();
            if (lane.Waiting.IsEmpty)
            {
                _ready.Dequeue();
                Awaited = HoldsUp(lane, nowMs) ? lane : null;
            }
            else
            {
                _ready.DequeueEnqueue(lane, lane.Turn);
            }
        }

        IsHeldBack = Awaited is null && _ready.Count > 0;
    }

    /// <summary>Pauses the partitions that have run ahead, and resumes those that are running low.</summary>
    public void Throttle()
    {
        List<TopicPartition>? pause = null;
        List<TopicPartition>? resume = null;
        foreach (Lane lane in lanes)
        {
            long allowedBytes = lane == _arriving && Bytes <= _mostBytes ? room.MostBytesOfOne : _shareBytes;
            if (lane.IsPaused ? lane.Waiting.Bytes <= _shareBytes / 2 : lane.Waiting.Bytes > allowedBytes)
            {
                lane.IsPaused = !lane.IsPaused;
                (lane.IsPaused ? pause ??= [] : resume ??= []).Add(lane.Place);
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
    private bool HoldsUp(Lane lane, long nowMs) =>
        lane.Waiting.IsEmpty && (lane.Fetched < lane.KnownEnd || lane.IsBehind(consumer.HighWatermarkOf(lane.Place), nowMs));
}
