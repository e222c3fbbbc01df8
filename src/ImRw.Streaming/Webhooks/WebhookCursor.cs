using Confluent.Kafka;
using ImRw.Client;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Webhooks;

/// <summary>A record of the seeds topic that a receiver has yet to get, and the seeds that it was last sent.</summary>
internal sealed record Undelivered(SeedRecord Record, DateTime At, TopicPartitionOffset Place, string[] Before);

/// <summary>
/// Reads one campaign's changes of seeds from the seeds topic, from where a webhook's group has got to. What it commits is the offset of a
/// record that the receiver has, and not the next one, so that whoever goes on from there knows which seeds those were. For one thread.
/// </summary>
internal sealed class WebhookCursor
{
    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(100);

    private readonly IConsumer<byte[]?, byte[]?> _consumer;
    private readonly string _campaign;
    private readonly TopicPartitionOffset[] _committed;
    private readonly LatestSets _latest = new();

    // A new webhook passes over the topic's past, and starts with the latest record that these partitions hold.
    private readonly HashSet<int> _skipping;
    private Undelivered? _latestSkipped;
    private string[]? _sent;

    public WebhookCursor(IConsumer<byte[]?, byte[]?> consumer, TopicOutline topic, string campaign)
    {
        _consumer = consumer;
        _campaign = campaign;
        _committed = [.. consumer.Committed(topic.Partitions, Brokers.RequestTimeout)];
        _skipping = _committed.All(place => place.Offset.IsSpecial) ? [.. _committed.Select(place => place.Partition.Value)] : [];
        consumer.Assign(_committed.Select(place => place.Offset.IsSpecial ? new(place.TopicPartition, Offset.Beginning) : place));
    }

    /// <summary>The latest record whose seeds the receiver has; null before the first.</summary>
    public TopicPartitionOffset? Reached { get; private set; }

    /// <summary>Null after a short wait without one.</summary>
    public Undelivered? Next()
    {
        ConsumeResult<byte[]?, byte[]?>? result = _consumer.Consume(PollTime);
        if (result is { IsPartitionEOF: true })
        {
            return _skipping.Remove(result.Partition) && _skipping.Count == 0 && _latestSkipped?.Record.Set is not null
                ? _latestSkipped
                : null;
        }

        if (
            result is null
            || SeedRecord.Read(result.Message) is not { } record
            || record.Campaign != _campaign
            || !(_latest.Accept(record) || record.Set is null)
        )
        {
            return null;
        }

        var next = new Undelivered(record, result.Message.Timestamp.UtcDateTime, result.TopicPartitionOffset, _sent ?? []);
        if (_skipping.Count > 0)
        {
            _latestSkipped = next;
            return null;
        }

        bool isKnown =
            _committed.Contains(next.Place)
            || (record.Set is { } set && _sent?.ToHashSet().SetEquals(set.Seeds.Select(seed => seed.User)) == true);
        if (isKnown)
        {
            NoteDelivered(next);
        }

        return isKnown ? null : next;
    }

    public void NoteDelivered(Undelivered change)
    {
        _sent = change.Record.Set?.Seeds.Select(seed => seed.User).ToArray();
        Reached = change.Place;
    }

    public void Commit() => _consumer.Commit([Reached]);
}
