using Confluent.Kafka;

namespace ImRw.Streaming.Kafka;

/// <summary>What Kafka's metadata says of a topic.</summary>
/// <param name="Name">The topic.</param>
/// <param name="Id">Empty where the broker is too old to have one, or no controller answered.</param>
/// <param name="PartitionCount">0 after an error.</param>
/// <param name="Offline">The partitions that have no leader.</param>
/// <param name="Error">Why the topic was not described, if it was not.</param>
internal sealed record TopicOutline(string Name, string Id, int PartitionCount, IReadOnlyList<int> Offline, Error Error)
{
    public IEnumerable<TopicPartition> Partitions =>
        Enumerable.Range(0, PartitionCount).Select(partition => new TopicPartition(Name, partition));

    /// <summary>Names the partitions that have no leader; null if all have one.</summary>
    public static string? OfflineIn(IEnumerable<TopicOutline> topics) =>
        topics
            .Where(topic => topic.Offline.Count > 0)
            .Select(topic => $"{topic.Name}, partition {SafeText.List([.. topic.Offline.Order().Select(partition => $"{partition}")])}")
            .ToArray()
            is [_, ..] places
            ? $"Offline, with no leader: {string.Join("; ", places)}. Nothing is lost by waiting: bring up a broker that holds a replica."
            : null;
}
