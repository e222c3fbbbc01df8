using Confluent.Kafka;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Diagnosis;

/// <summary>Fetches some of a topic's newest records.</summary>
internal static class RecordSample
{
    public const int PatienceMs = 4000;
    private const int RecordsWanted = 200;

    public static List<ConsumeResult<byte[]?, byte[]?>> Newest(KafkaClients clients, TopicExtent topic)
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
