using System.Collections.Immutable;
using ImRw.Client;

namespace ImRw;

/// <summary>How far one topic, or any other source in numbered parts, has been read.</summary>
/// <param name="name">The topic.</param>
/// <param name="id">Tells the topic from a later one of the same name. It may be empty.</param>
/// <param name="offsets">The next offset of each partition.</param>
public sealed class TopicPosition(string name, string id, ImmutableArray<long> offsets)
{
    /// <summary>The topic.</summary>
    public string Name { get; } = name ?? throw new ArgumentNullException(nameof(name));

    /// <summary>Tells the topic from a later one of the same name. It is empty on brokers too old to have ids.</summary>
    public string Id { get; } = id ?? throw new ArgumentNullException(nameof(id));

    /// <summary>The next offset of each partition.</summary>
    public ImmutableArray<long> Offsets { get; } =
        offsets.IsDefault || offsets.Any(offset => offset < 0)
            ? throw new ArgumentOutOfRangeException(nameof(offsets), "Offsets must be given, and may not be negative.")
            : offsets;

    /// <summary>By partition, as far as it goes.</summary>
    internal ImmutableArray<LastRecord> LastRecords { get; init; } = [];

    internal TopicContent Content { get; init; }

    internal LastRecord LastRecordOf(int partition) => partition < LastRecords.Length ? LastRecords[partition] : LastRecord.Unknown;

    internal TopicPosition With(TopicContent content) => new(Name, Id, Offsets) { LastRecords = LastRecords, Content = content };
}

/// <summary>How far the input has been read.</summary>
/// <param name="topics">Each topic's position.</param>
public sealed class InputPosition(IEnumerable<TopicPosition> topics)
{
    /// <summary>Each topic's position.</summary>
    public ImmutableArray<TopicPosition> Topics { get; } = [.. topics];

    internal static InputPosition Start { get; } = new([]);

    internal IEnumerable<InputOffset> Offsets =>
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

    internal TopicPosition? Of(string topic) => Topics.FirstOrDefault(known => known.Name == topic);

    internal long OffsetOf(string topic, int partition) => Of(topic)?.Offsets.ElementAtOrDefault(partition) ?? 0;

    /// <summary>How many offsets lie between this position and those ends.</summary>
    internal long Behind(IEnumerable<InputOffset> ends) => ends.Sum(end => Math.Max(0, end.Offset - OffsetOf(end.Topic, end.Partition)));
}
