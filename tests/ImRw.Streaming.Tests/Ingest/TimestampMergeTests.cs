using Confluent.Kafka;
using CsCheck;
using ImRw.Streaming.Ingest;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class TimestampMergeTests : IFetchControl
{
    private readonly HashSet<TopicPartition> _paused = [];
    private readonly Dictionary<int, long> _highWatermarks = [];

    [Fact]
    public void However_a_backlog_is_fetched_it_comes_out_whole_in_one_order_and_bounded_memory()
    {
        long mostBytes = 0;
        Gen.Int.ForAll(
            12,
            seed =>
            {
                var random = new Random(seed);
                PartitionQueue[] queues = Queues(random.Next(1, 9));
                (long TimeMs, int Length)[][] logs =
                [
                    .. queues.Select(queue =>
                        Enumerable
                            .Range(0, random.Next(4) * 1500)
                            .Select(offset =>
                                (offset * (1L + queue.Place.Partition), random.Next(8) == 0 ? random.Next(90_000) : random.Next(-1, 90))
                            )
                            .ToArray()
                    ),
                ];
                Array.ForEach(queues, queue => queue.KnownEnd = logs[queue.Place.Partition].Length);
                var merge = new TimestampMerge(queues, new MergeMemory(queues.Length, long.MaxValue), this);
                List<(long, int, long)> order = [];
                bool Took(PartitionQueue queue)
                {
                    order.Add(Checked(queue));
                    return true;
                }

                while (
                    queues.Where(queue => queue.Fetched < queue.KnownEnd && !_paused.Contains(queue.Place)).ToArray() is [_, ..] fetching
                )
                {
                    PartitionQueue from = fetching[random.Next(fetching.Length)];
                    for (int left = random.Next(1, 3000); left > 0 && from.Fetched < from.KnownEnd; left--)
                    {
                        (long timeMs, int length) = logs[from.Place.Partition][from.Fetched];
                        byte[] bytes = new byte[Math.Max(0, length)];
                        Array.Fill(bytes, (byte)from.Fetched);
                        left = merge.Add(
                            from,
                            new RecordHead(from.Fetched, timeMs, 0, -1, length, length % 3 == 0 ? 1 : 0),
                            bytes,
                            [new Header($"{length}", [])]
                        )
                            ? left
                            : 0;
                    }

                    mostBytes = Math.Max(mostBytes, merge.Bytes);
                    do
                    {
                        int wanted = order.Count + random.Next(2000);
                        merge.Release(queue => order.Count < wanted && Took(queue), nowMs: 0);
                    } while (merge.IsHeldBack);
                    merge.Throttle();
                }

                Assert.Equal(
                    logs.SelectMany((log, partition) => log.Select((record, offset) => (record.TimeMs, partition, (long)offset))).Order(),
                    order
                );
                Assert.Empty(_paused);
            }
        );
        Assert.InRange(mostBytes, 24 << 20, (24 + 12 + 1) << 20);
    }

    [Theory]
    [InlineData(2, 24_000, 24)]
    [InlineData(64, 24_000, 24)]
    [InlineData(256, 24_000, 96)]
    [InlineData(2000, 24_000, 192)]
    [InlineData(256, 256, 24)]
    public void The_room_grows_with_the_partitions_as_memory_allows_and_a_fetch_brings_each_less_than_its_share(
        int partitions,
        long memoryMiB,
        long mostMiB
    )
    {
        var room = new MergeMemory(partitions, memoryMiB << 20);
        var config = new ConsumerConfig();
        room.Fit(config);
        Assert.Equal(mostMiB << 20, room.MostBytes);
        Assert.InRange(config.MaxPartitionFetchBytes!.Value, 1, room.ShareBytes / 3);
    }

    [Fact]
    public void A_partition_that_runs_ahead_may_finish_a_batch_but_not_take_all_the_room()
    {
        PartitionQueue[] queues = Queues(64);
        queues[1].KnownEnd = 1;
        var merge = new TimestampMerge(queues, new MergeMemory(queues.Length, long.MaxValue), this);
        byte[] megabyte = new byte[1 << 20];
        while (_paused.Count == 0)
        {
            merge.Add(queues[0], new RecordHead(queues[0].Fetched, 5, 0, -1, megabyte.Length, 0), megabyte, []);
            merge.Throttle();
        }

        Assert.Equal(7, queues[0].Fetched);
    }

    [Fact]
    public void A_quiet_partition_holds_up_nothing_and_an_open_transaction_only_briefly()
    {
        PartitionQueue[] queues = Queues(2);
        var merge = new TimestampMerge(queues, new MergeMemory(queues.Length, long.MaxValue), this);
        int Released(long nowMs)
        {
            int count = 0;
            merge.Add(queues[0], new RecordHead(queues[0].Fetched, 5, 0, -1, -1, 0), [], []);
            merge.Release(_ => ++count > 0, nowMs);
            return count;
        }

        queues[1].NoteEnd(0);
        Assert.Equal(1, Released(0));
        _highWatermarks[1] = 10;
        Assert.Equal((0, 0, 3), (Released(100), Released(2000), Released(2100)));
        queues[1].KnownEnd = 11;
        Assert.Equal((0, queues[1]), (Released(60_000), merge.Awaited));
        queues[1].NoteEnd(11);
        Assert.Equal((2, 11), (Released(60_001), queues[1].Next));
    }

    long IFetchControl.HighWatermarkOf(TopicPartition partition) => _highWatermarks.GetValueOrDefault(partition.Partition, -1);

    void IFetchControl.Pause(IReadOnlyList<TopicPartition> partitions) => _paused.UnionWith(partitions);

    void IFetchControl.Resume(IReadOnlyList<TopicPartition> partitions) => _paused.ExceptWith(partitions);

    private static (long, int, long) Checked(PartitionQueue queue)
    {
        RecordHead head = queue.Waiting.First;
        Assert.False(queue.Waiting.FirstBytes.ContainsAnyExcept((byte)head.Offset));
        Assert.Equal(head.ValueLength % 3 == 0 ? $"{head.ValueLength}" : null, queue.Waiting.FirstHeaders?[0].Key);
        return (head.TimestampMs, queue.Place.Partition, queue.Next);
    }

    private static PartitionQueue[] Queues(int count)
    {
        var pages = new Stack<byte[]>();
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(number => new PartitionQueue(number, 0, new("topic", number), 0, LastRecord.Unknown, pages)),
        ];
    }
}
