using System.Diagnostics;
using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>Where a key or value lies in its batch. A length of -1 is null.</summary>
internal readonly record struct BytesAt(int Start, int Length);

/// <summary>
/// A consumed record. <see cref="Input"/> is its topic's place among the configured inputs; headers are null if it has none.
/// </summary>
internal readonly record struct InputRecord(
    int Input,
    int Partition,
    long Offset,
    long TimestampMs,
    BytesAt Key,
    BytesAt Value,
    Headers? Headers
);

/// <summary>
/// Records on their way to the tracker. One stage has it at a time: polling fills in the records, and decoding their events.
/// </summary>
internal sealed class InputBatch
{
    public const int MostRecords = 4096;
    public const int MostBytes = 1 << 20;

    private byte[] _bytes = [];
    private int _used;

    public List<InputRecord> Records { get; } = [];

    public EventBatch Events { get; } = new();

    /// <summary>For each record, how many events there are up to and with its own.</summary>
    public List<int> EventEnds { get; } = [];

    /// <summary>What the network reflects once this batch is applied.</summary>
    public InputPosition Position { get; set; } = InputPosition.Start;

    public long OldestTimestampMs { get; set; } = long.MaxValue;

    /// <summary>The traces of some of the records.</summary>
    public List<ActivityLink> Links { get; } = [];

    public bool IsFull => Records.Count >= MostRecords || _used >= MostBytes;

    public ReadOnlySpan<byte> this[BytesAt at] => _bytes.AsSpan(at.Start, Math.Max(0, at.Length));

    public byte[]? CopyOf(BytesAt at) => at.Length < 0 ? null : this[at].ToArray();

    /// <summary>Copies the queue's first record.</summary>
    public void Add(int input, int partition, RecordQueue from)
    {
        ref readonly RecordHead head = ref from.First;
        Buffers.EnsureLength(ref _bytes, _used + head.Length);
        from.FirstBytes.CopyTo(_bytes.AsSpan(_used));
        var key = new BytesAt(_used, head.KeyLength);
        var value = new BytesAt(_used + Math.Max(0, head.KeyLength), head.ValueLength);
        Records.Add(new InputRecord(input, partition, head.Offset, head.TimestampMs, key, value, from.FirstHeaders));
        _used += head.Length;
    }

    public void Clear()
    {
        Records.Clear();
        Events.Clear();
        EventEnds.Clear();
        Links.Clear();
        _used = 0;
        OldestTimestampMs = long.MaxValue;
    }
}
