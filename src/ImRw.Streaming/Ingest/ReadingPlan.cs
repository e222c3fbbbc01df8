using Confluent.Kafka;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>Where to read on from, given how far the input was read and what Kafka holds now.</summary>
/// <param name="Start">The position to go on from, with any gaps skipped.</param>
/// <param name="Gaps">Where records were lost between the two.</param>
/// <param name="Trimmed">Topics read for the first time whose beginning is gone.</param>
internal sealed record ReadingPlan(InputPosition Start, IReadOnlyList<string> Gaps, IReadOnlyList<string> Trimmed)
{
    private const int MostGapsNamed = 8;

    public string GapSummary =>
        string.Join("; ", Gaps.Take(MostGapsNamed)) + (Gaps.Count > MostGapsNamed ? $"; and {Gaps.Count - MostGapsNamed} more" : "");

    public static ReadingPlan Make(InputPosition read, IEnumerable<TopicExtent> topics, IReadOnlySet<TopicPartition>? truncated = null)
    {
        List<string> gaps = [];
        List<string> trimmed = [];
        InputPosition start = new(topics.Select(topic => Resume(read.Of(topic.Name), topic, truncated, gaps, trimmed)));
        return new ReadingPlan(start, gaps, trimmed);
    }

    /// <summary>Whether the topic is another, or has more partitions, than the one being read.</summary>
    public static bool HasChanged(TopicPosition read, TopicExtent topic) =>
        (topic.Id != "" && read.Id != topic.Id) || read.Offsets.Length != topic.Ends.Length;

    public TrackerException GapError() =>
        new(
            $"There is a gap in the input: {GapSummary}. The events in it cannot be read, so the network may be wrong. Choose one: "
                + "restore the records to the topics; empty the state directory, to rebuild from what the topics hold now; "
                + "or start with --accept-gap, to keep the network and go on from the oldest records left."
        );

    private static TopicPosition Resume(
        TopicPosition? read,
        TopicExtent topic,
        IReadOnlySet<TopicPartition>? truncated,
        List<string> gaps,
        List<string> trimmed
    )
    {
        if (read is null)
        {
            trimmed.AddRange(topic.Starts.Any(start => start > 0) ? [topic.Name] : []);
            return new TopicPosition(topic.Name, topic.Id, topic.Starts);
        }

        if (topic.IsAnotherThan(read) || topic.Ends.Length < read.Offsets.Length)
        {
            gaps.Add(
                $"topic {topic.Name} was deleted and recreated (it was read up to offsets {string.Join(",", read.Offsets)}, "
                    + $"and now ends at {string.Join(",", topic.Ends)})"
            );
            return new TopicPosition(topic.Name, topic.Id, topic.Starts);
        }

        long[] offsets = new long[topic.Ends.Length];
        var lasts = new LastRecord[offsets.Length];
        for (int partition = 0; partition < offsets.Length; partition++)
        {
            long next = read.Offsets.ElementAtOrDefault(partition);
            string? gap =
                next < topic.Starts[partition] ? $"now starts at {topic.Starts[partition]}"
                : next > topic.Ends[partition] ? $"now ends at {topic.Ends[partition]}"
                : truncated?.Contains(new TopicPartition(topic.Name, partition)) == true
                    ? "has since been truncated and written again, as its leader epoch shows"
                : null;
            offsets[partition] = gap is null ? next : topic.Starts[partition];
            lasts[partition] = gap is null ? read.LastRecordOf(partition) : LastRecord.Unknown;
            gaps.AddRange(gap is null ? [] : [$"topic {topic.Name}, partition {partition}, was read up to offset {next} but {gap}"]);
        }

        return new TopicPosition(topic.Name, topic.Id == "" ? read.Id : topic.Id, [.. offsets]) { LastRecords = [.. lasts] };
    }
}
