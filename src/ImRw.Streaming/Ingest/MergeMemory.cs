using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// The memory in which records wait for their turn, and the fetch settings that suit it. Pausing a partition throws away what librdkafka
/// has fetched of it, so a fetch must bring each partition little more than it has room for, or the same records come again and again.
/// </summary>
internal readonly record struct MergeMemory(int Partitions, long AvailableBytes)
{
    private const long LeastSharedBytes = 12 << 20;
    private const long MostSharedBytes = 96 << 20;
    private const long AmpleShareBytes = 192 << 10;
    private const long LeastShareBytes = 16 << 10;
    private const int MostFetchBytes = 256 << 10;

    /// <summary>A partition is paused above this, and resumed at half of it.</summary>
    public long ShareBytes => Math.Max(LeastShareBytes, SharedBytes / Partitions);

    /// <summary>Pausing in the middle of a fetched batch means fetching it again, so up to here partitions may finish one.</summary>
    public long MostBytes => SharedBytes * 2;

    /// <summary>What one partition may hold meanwhile. One whose batches come without a break would otherwise take all.</summary>
    public long MostBytesOfOne => ShareBytes + (SharedBytes / 2);

    private long SharedBytes => Math.Clamp(Math.Min(Partitions * AmpleShareBytes, AvailableBytes / 32), LeastSharedBytes, MostSharedBytes);

    /// <summary>
    /// Fetch sizes count compressed bytes, and a megabyte of those unpacks to tens of thousands of records. The queue is short because
    /// a pause empties it, and the back-off because the queue is.
    /// </summary>
    public void Fit(ConsumerConfig config)
    {
        config.FetchMaxBytes = MostFetchBytes;
        config.MaxPartitionFetchBytes = (int)Math.Clamp(ShareBytes / 3, 16 << 10, MostFetchBytes);
        config.QueuedMinMessages = 3000;
        config.FetchQueueBackoffMs = 1;
    }
}
