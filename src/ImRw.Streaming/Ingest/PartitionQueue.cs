using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>One input partition: what has been fetched from it, what waits, and what has been passed on. For the polling thread.</summary>
internal sealed class PartitionQueue(int number, int input, TopicPartition place, long next, LastRecord last, Stack<byte[]> freePages)
{
    /// <summary>Long enough for the watcher to look, which knows what is committed.</summary>
    private const int TransactionPatienceMs = 2000;

    private long _unexplainedSinceMs = long.MaxValue;

    /// <summary>Its topic's place among the configured inputs.</summary>
    public int Input => input;

    public TopicPartition Place => place;

    public RecordQueue Waiting { get; } = new(freePages);

    /// <summary>The offset after all that has been fetched.</summary>
    public long Fetched { get; private set; } = next;

    /// <summary>The offset after all that has been passed on.</summary>
    public long Next => Waiting.IsEmpty ? Fetched : Waiting.First.Offset;

    /// <summary>The last record that was passed on.</summary>
    public LastRecord Last { get; set; } = last;

    /// <summary>The committed end that the cluster last gave.</summary>
    public long KnownEnd { get; set; }

    /// <summary>Whether the consumer has reported the end since the last record.</summary>
    public bool AtEnd { get; private set; }

    /// <summary>Whether the first record to come is <see cref="Last"/> again, or whatever has taken its place.</summary>
    public bool IsVerifying { get; set; }

    public bool IsPaused { get; set; }

    /// <summary>Orders queues by their first record's timestamp, and then by their number.</summary>
    public long Turn => (Math.Max(0, Waiting.First.TimestampMs) << 15) | (uint)(number & 0x7FFF);

    public void NoteRecord(long offset)
    {
        Fetched = offset + 1;
        AtEnd = false;
        _unexplainedSinceMs = long.MaxValue;
    }

    /// <summary>The end can lie past the last record, behind a transaction's marker.</summary>
    public void NoteEnd(long offset)
    {
        Fetched = Math.Max(Fetched, offset);
        AtEnd = true;
    }

    /// <summary>Whether the first record fetched shows that the log is no longer the one that was read. Compaction can hide that.</summary>
    public bool Contradicts(long offset, int epoch) =>
        epoch >= 0 && (offset == Last.Offset ? epoch != Last.Epoch : offset < Fetched || epoch < Last.Epoch);

    /// <summary>Whether records are known to be on their way.</summary>
    /// <param name="highWatermark">From the last fetch. It counts open transactions, which may never yield a record.</param>
    /// <param name="nowMs">A steady clock.</param>
    public bool IsBehind(long highWatermark, long nowMs)
    {
        if (Fetched < KnownEnd || Fetched >= highWatermark || !AtEnd)
        {
            return Fetched < Math.Max(KnownEnd, highWatermark);
        }

        _unexplainedSinceMs = Math.Min(_unexplainedSinceMs, nowMs);
        return nowMs - _unexplainedSinceMs < TransactionPatienceMs;
    }
}
