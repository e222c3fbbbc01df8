using System.Collections.Immutable;
using ImRw.Client;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Tracking;

/// <summary>
/// The next offset of each partition of a topic. The id tells the topic from a later one of the same name, and is empty on brokers
/// too old to have ids.
/// </summary>
internal sealed record TopicPosition(string Name, string Id, ImmutableArray<long> Offsets);

/// <summary>How far the input has been read.</summary>
internal sealed record InputPosition(ImmutableArray<TopicPosition> Topics)
{
    public static InputPosition Start { get; } = new([]);

    public IEnumerable<InputOffset> Offsets =>
        Topics.SelectMany(topic =>
            topic.Offsets.Select(
                (offset, partition) =>
                    new InputOffset
                    {
                        Topic = topic.Name,
                        Partition = partition,
                        Offset = offset,
                    }
            )
        );

    public TopicPosition? Of(string topic) => Topics.FirstOrDefault(known => known.Name == topic);

    public long OffsetOf(string topic, int partition) => Of(topic)?.Offsets.ElementAtOrDefault(partition) ?? 0;

    /// <summary>
    /// Whether these topics have been read to the ends that they had. One that was since recreated has no such ends to wait for.
    /// </summary>
    public bool HasReached(IEnumerable<TopicExtent> topics) =>
        topics.All(topic => Of(topic.Name) is { } read && (read.Id != topic.Id || Behind(topic.EndOffsets) == 0));

    /// <summary>How many offsets lie between this position and those ends.</summary>
    public long Behind(IEnumerable<InputOffset> ends) => ends.Sum(end => Math.Max(0, end.Offset - OffsetOf(end.Topic, end.Partition)));
}
