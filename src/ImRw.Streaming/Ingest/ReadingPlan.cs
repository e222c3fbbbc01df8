using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>Where to read on from, given how far the input was read and what the cluster holds now.</summary>
/// <param name="Start">The position to go on from, with any gaps skipped.</param>
/// <param name="Gaps">Where records were lost between the two.</param>
/// <param name="Trimmed">Topics read for the first time whose beginning is gone.</param>
internal sealed record ReadingPlan(InputPosition Start, IReadOnlyList<string> Gaps, IReadOnlyList<string> Trimmed)
{
    private const int MostGapsNamed = 8;

    public string GapSummary =>
        string.Join("; ", Gaps.Take(MostGapsNamed)) + (Gaps.Count > MostGapsNamed ? $"; and {Gaps.Count - MostGapsNamed} more" : "");

    public static ReadingPlan Make(InputPosition read, IEnumerable<TopicExtent> topics)
    {
        (List<string> gaps, List<string> trimmed) = ([], []);
        InputPosition start = new(
            [.. topics.Select(topic => new TopicPosition(topic.Name, topic.Id, [.. Resume(read.Of(topic.Name), topic, gaps, trimmed)]))]
        );
        return new ReadingPlan(start, gaps, trimmed);
    }

    /// <summary>Whether the topic is another, or has more partitions, than the one being read.</summary>
    public static bool HasChanged(TopicPosition read, TopicExtent topic) => read.Id != topic.Id || read.Offsets.Length != topic.Ends.Length;

    public TrackerException GapError() =>
        new(
            $"There is a gap in the input: {GapSummary}. The events in it cannot be read, so the network may be wrong. Choose one: "
                + "restore the records to the topics; empty the state directory, to rebuild from what the topics hold now; "
                + "or start with --accept-gap, to keep the network and go on from the oldest records left."
        );

    private static IEnumerable<long> Resume(TopicPosition? read, TopicExtent topic, List<string> gaps, List<string> trimmed)
    {
        if (read is null)
        {
            trimmed.AddRange(topic.Starts.Any(start => start > 0) ? [topic.Name] : []);
            return topic.Starts;
        }

        if ((read.Id != topic.Id && read.Id != "" && topic.Id != "") || topic.Ends.Length < read.Offsets.Length)
        {
            gaps.Add(
                $"topic {topic.Name} was deleted and recreated (it was read up to offsets {string.Join(",", read.Offsets)}, "
                    + $"and now ends at {string.Join(",", topic.Ends)})"
            );
            return topic.Starts;
        }

        long[] offsets = new long[topic.Ends.Length];
        for (int partition = 0; partition < offsets.Length; partition++)
        {
            (long next, long start, long end) = (
                read.Offsets.ElementAtOrDefault(partition),
                topic.Starts[partition],
                topic.Ends[partition]
            );
            bool gap = next < start || next > end;
            offsets[partition] = gap ? start : next;
            if (gap)
            {
                gaps.Add(
                    $"topic {topic.Name}, partition {partition}, "
                        + $"was read up to offset {next} but now {(next < start ? $"starts at {start}" : $"ends at {end}")}"
                );
            }
        }

        return offsets;
    }
}
