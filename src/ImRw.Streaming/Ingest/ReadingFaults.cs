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
    public void NoteFailure(IReadOnlyList<Lane> lanes, TopicPartition? place, string reason)
    {
        Lane[] ofTopic = [.. lanes.Where(lane => lane.Place.Topic == place?.Topic)];
        Lane[] named = [.. ofTopic.Where(lane => lane.Place == place)];
        foreach (
            Lane lane in named.Length > 0 ? named
            : ofTopic.Length > 0 ? ofTopic
            : lanes
        )
        {
            _failedAt[lane.Place] = Math.Max(lane.Fetched, _failedAt.GetValueOrDefault(lane.Place));
        }

        _recoveredAtMs = long.MaxValue;
        string where = named is [Lane one] ? Describe(one) : place?.Topic ?? "the input";
        _failure = $"Cannot read {where}: {reason.TrimEnd('.')}. Nothing is skipped; the worker keeps trying.";
        troubles.Track(Trouble.Reading, _failure);
    }

    /// <summary>Reading goes on from elsewhere, past a gap.</summary>
    public void Reset() => _failedAt.Clear();

    public void Review(IReadOnlyList<Lane> lanes, Lane? awaited, long nowMs)
    {
        foreach (Lane lane in _failedAt.Count == 0 ? [] : lanes)
        {
            if (_failedAt.TryGetValue(lane.Place, out long offset) && (lane.AtEnd || lane.Fetched > offset))
            {
                _failedAt.Remove(lane.Place);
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

    private static string Describe(Lane lane) => $"{lane.Place.Topic}, partition {lane.Place.Partition.Value}, at offset {lane.Fetched}";
}
