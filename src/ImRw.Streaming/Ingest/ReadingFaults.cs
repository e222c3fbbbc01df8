using Confluent.Kafka;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// Keeps a partition that cannot be read from looking like a quiet one. A failed fetch shows in health until that partition has been read
/// past the place, or to its end; so does a backlog of which nothing arrives. For the polling thread.
/// </summary>
internal sealed class ReadingFaults(Troubles troubles)
{
    private const int StallPatienceMs = 15_000;

    /// <summary>A consumer can report a partition's end just before it fails on that partition again.</summary>
    private const int RecoveryMs = 2000;

    private readonly Dictionary<TopicPartition, long> _failedAt = [];
    private string? _failure;
    private long _recoveredAtMs = long.MaxValue;
    private (TopicPartition? Place, long Fetched, long SinceMs) _awaited;

    /// <summary>The place may lack its partition, or be null, if the error is not about one.</summary>
    public void NoteFailure(IReadOnlyList<PartitionQueue> queues, TopicPartition? place, string reason)
    {
        PartitionQueue[] ofTopic = [.. queues.Where(queue => queue.Place.Topic == place?.Topic)];
        PartitionQueue[] named = [.. ofTopic.Where(queue => queue.Place == place)];
        foreach (
            PartitionQueue queue in named.Length > 0 ? named
            : ofTopic.Length > 0 ? ofTopic
            : queues
        )
        {
            _failedAt[queue.Place] = Math.Max(queue.Fetched, _failedAt.GetValueOrDefault(queue.Place));
        }

        _recoveredAtMs = long.MaxValue;
        string where = named is [PartitionQueue one] ? Describe(one) : place?.Topic ?? "the input";
        _failure = $"Cannot read {where}: {reason.TrimEnd('.')}. Nothing is skipped; the worker keeps trying.";
        troubles.Track(Trouble.Reading, _failure);
    }

    /// <summary>Reading goes on from elsewhere, past a gap.</summary>
    public void Reset() => _failedAt.Clear();

    public void Review(IReadOnlyList<PartitionQueue> queues, PartitionQueue? awaited, long nowMs)
    {
        foreach (PartitionQueue queue in _failedAt.Count == 0 ? [] : queues)
        {
            if (_failedAt.TryGetValue(queue.Place, out long offset) && (queue.AtEnd || queue.Fetched > offset))
            {
                _failedAt.Remove(queue.Place);
            }
        }

        _recoveredAtMs = _failedAt.Count == 0 ? Math.Min(_recoveredAtMs, nowMs) : long.MaxValue;
        _failure = nowMs - _recoveredAtMs > RecoveryMs ? null : _failure;
        if (awaited is null || awaited.Place != _awaited.Place || awaited.Fetched != _awaited.Fetched)
        {
            _awaited = (awaited?.Place, awaited?.Fetched ?? 0, nowMs);
        }

        troubles.Track(
            Trouble.Reading,
            _failure is not null ? _failure
                : nowMs - _awaited.SinceMs > StallPatienceMs
                    ? $"Nothing arrives from {Describe(awaited!)}, though it has records. "
                        + "The other partitions wait for it, to keep events in order."
                : null
        );
    }

    private static string Describe(PartitionQueue queue) =>
        $"{queue.Place.Topic}, partition {queue.Place.Partition.Value}, at offset {queue.Fetched}";
}
