using Confluent.Kafka;
using ImRw.Formats.Records;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Diagnosis;

/// <summary>Shows how the worker would understand a topic's newest records.</summary>
internal static class RecordSample
{
    private const int RecordsWanted = 200;
    private const int ExamplesShown = 5;
    private const int PatienceMs = 4000;

    public static IEnumerable<Finding> Examine(KafkaClients clients, InputTopic input, TopicExtent topic, ModelOptions settings)
    {
        (var decoder, var batch) = (new RecordDecoder(new EventRules(settings), input.Mapping), new EventBatch());
        (List<(string Sort, string Text)> understood, List<(string Sort, string Text)> refused) = ([], []);
        foreach (ConsumeResult<byte[]?, byte[]?> record in Newest(clients, topic))
        {
            batch.Clear();
            var raw = new RawRecord(
                record.Message.Key,
                record.Message.Value,
                record.Message.Value is null,
                RecordIntake.TimestampOf(record.Message)
            );
            string? reason = decoder.Decode(raw, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), batch);
            string meaning =
                reason is not null ? $"refused: {reason}"
                : batch.Count == 0 ? "no effect"
                : string.Join(", then ", Enumerable.Range(0, batch.Count).Select(index => Describe(batch[index], settings)));
            (reason is null ? understood : refused).Add(
                (reason ?? meaning.Split(' ')[0], $"partition {record.Partition.Value}, offset {record.Offset.Value}: {meaning}")
            );
        }

        int count = understood.Count + refused.Count;
        yield return count == 0
            ? new(
                Verdict.Warning,
                $"{topic.Name} gave no records to sample within {PatienceMs / 1000} s. Check that this client may read it."
            )
        : refused.Count == 0 ? new(Verdict.Ok, $"{topic.Name}: all {count} sampled records are understood.")
        : new(
            understood.Count == 0 ? Verdict.Problem : Verdict.Warning,
            $"{topic.Name}: {refused.Count} of {count} sampled records would go to the dead letters. "
                + $"If the topic has field names of its own, map them under Inputs:{topic.Name}."
        );
        foreach (List<(string Sort, string Text)> examples in new[] { understood, refused })
        {
            foreach ((_, string text) in examples.DistinctBy(example => example.Sort).Union(examples).Take(ExamplesShown))
            {
                yield return new(Verdict.Detail, text);
            }
        }
    }

    private static string Describe(in Utf8Event e, ModelOptions settings)
    {
        (string user, string target) = (SafeText.Quote(e.User), SafeText.Quote(e.Target));
        string activity = $"user {user}, item {target}, kind {SafeText.Quote(e.Kind.IsEmpty ? KindNames.Default : e.Kind)}";
        return e.Type.ToString().ToLowerInvariant()
            + " "
            + e.Type switch
            {
                EventType.Link or EventType.Unlink => $"from {user} to {target}",
                EventType.Rating => $"{e.Rating} (a {(e.Rating >= settings.MinRating ? "join" : "leave")}) by {activity}",
                EventType.Join or EventType.Leave => activity,
                _ => $"user {user}",
            }
            + (e.Weight == 1 ? "" : $", weight {e.Weight}")
            + (e.TimeMs == Utf8Event.NoTime ? "" : $", at {DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs):u}");
    }

    private static List<ConsumeResult<byte[]?, byte[]?>> Newest(KafkaClients clients, TopicExtent topic)
    {
        int[] partitions =
        [
            .. Enumerable
                .Range(0, topic.Ends.Length)
                .Where(partition => topic.Ends[partition] > topic.Starts[partition])
                .Take(RecordsWanted / 4),
        ];
        using IConsumer<byte[]?, byte[]?> consumer = clients.Consumer<byte[]?, byte[]?>(
            new()
            {
                EnablePartitionEof = true,
                AutoOffsetReset = AutoOffsetReset.Earliest,
                FetchWaitMaxMs = 10,
            }
        );
        consumer.Assign(
            partitions.Select(partition => new TopicPartitionOffset(
                topic.Name,
                partition,
                Math.Max(topic.Starts[partition], topic.Ends[partition] - (RecordsWanted / partitions.Length))
            ))
        );
        (List<ConsumeResult<byte[]?, byte[]?>> records, HashSet<int> ended) = ([], []);
        for (
            long deadline = Environment.TickCount64 + PatienceMs;
            ended.Count < partitions.Length && records.Count < RecordsWanted && Environment.TickCount64 < deadline;

        )
        {
            if (consumer.Consume(100) is { IsPartitionEOF: bool isEnd } result)
            {
                records.AddRange(isEnd ? [] : [result]);
                ended.UnionWith(isEnd ? [result.Partition] : []);
            }
        }

        return records;
    }
}
