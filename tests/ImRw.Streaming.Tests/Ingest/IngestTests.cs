using System.Text;
using System.Text.RegularExpressions;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Snapshots;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class IngestTests : IDisposable
{
    private static readonly RandomStream Stream = new(200, 40);

    private readonly TestKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task The_first_set_reflects_the_whole_backlog_and_its_offsets_are_committed_to_the_group()
    {
        List<TestEvent> events = Stream.Take(30_000, 1);
        _kafka.Send(events);
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ("Worker:Interval", "1ms"),
            ("Kafka:Client:fetch.max.bytes", "65536")
        );
        SeedSet set = await _kafka.CurrentSet();
        Assert.Equal((1, 30_000), (set.Sequence, set.Work.Events));
        Assert.Equal(
            new PlainModel(events, Stream.Settings).Edges,
            await worker.Ask(tracker => PlainModel.EdgesOf(tracker.Network.Graph).ToArray())
        );

        using IConsumer<byte[]?, byte[]?> monitor = _kafka.NewConsumer();
        Assert.Equal(
            set.Offsets.Select(next => next.Offset),
            set.Offsets.Select(next => monitor.Committed([new TopicPartition(next.Topic, next.Partition)], Wait.Limit)[0].Offset.Value)
        );
    }

    [Fact]
    public async Task Ten_thousand_malformed_records_reach_the_dead_letters_unchanged_unless_they_name_the_erased_and_touch_nothing()
    {
        var random = new Random(4);
        List<TestEvent> good = Stream.Take(5000, 2);
        byte[]? Spoil(int index) =>
            (index % 8) switch
            {
                0 => [0xFF, .. random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(value => (byte)value)], random.Next(60))],
                1 => Encoding.UTF8.GetBytes(good[index / 2].ToJson()[..^random.Next(1, 15)]),
                2 => Encoding.UTF8.GetBytes(TestEvent.Link("u1", "intruder", -index).ToJson()),
                3 => Encoding.UTF8.GetBytes((TestEvent.Join("u1", "i1") with { Kind = $"x\nCritical: forged {index}" }).ToJson()),
                4 => Encoding.UTF8.GetBytes(TestEvent.Link("u1", new string('x', 513)).ToJson()),
                5 => [0, 0, 0, 0, 1, 2, 97],
                6 => index == 6 ? new byte[(1 << 20) + 1] : [],
                _ => null,
            };
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        var sent = new Dictionary<string, (byte[]? Key, byte[]? Value)>();
        foreach ((int round, TestEvent[] some) in good.Chunk(500).Index())
        {
            (string, byte[]? Key, byte[]? Value)[] bad =
            [
                .. Enumerable
                    .Range(round * 1000, 1000)
                    .Select(index =>
                        (index % 3 == 0 ? _kafka.Links : _kafka.Ratings, (byte[]?)Encoding.UTF8.GetBytes($"key {index}"), Spoil(index))
                    ),
            ];
            _kafka.Send(some);
            _kafka
                .SendRaw(bad)
                .Zip(bad)
                .ToList()
                .ForEach(pair =>
                    sent[$"{pair.First.Topic} {pair.First.Partition.Value} {pair.First.Offset.Value}"] = (
                        pair.Second.Key,
                        pair.Second.Value
                    )
                );
        }

        await _kafka.CurrentSet(context: () => worker.Log);
        Assert.Equal(
            new PlainModel(good, Stream.Settings).Edges,
            await worker.Ask(tracker => PlainModel.EdgesOf(tracker.Network.Graph).ToArray())
        );
        await worker.DisposeAsync();
        List<Message<byte[]?, byte[]?>> letters = _kafka.ReadAll(_kafka.DeadLetters);
        Assert.Equal(10_000, letters.Count);
        Assert.All(
            letters,
            letter =>
            {
                Assert.True(
                    sent.Remove(
                        $"{TestKafka.Header(letter, "topic")} {TestKafka.Header(letter, "partition")} "
                            + $"{TestKafka.Header(letter, "offset")}",
                        out (byte[]? Key, byte[]? Value) original
                    )
                );
                Assert.NotEmpty(TestKafka.Header(letter, "reason")!);
                if (TestKafka.Header(letter, "withheld") is null)
                {
                    Assert.Equal(original.Key, letter.Key);
                    Assert.Equal(original.Value, letter.Value);
                }
                else
                {
                    Assert.Contains(
                        good,
                        e => e.Type == EventType.Erase && Regex.IsMatch(Encoding.UTF8.GetString(original.Value!), $@"\b{e.User}\b")
                    );
                }
            }
        );
        Assert.InRange(worker.LogLines.Count(line => line.Contains("Dead letter")), 1, 30);
        Assert.DoesNotContain(worker.LogLines, line => line.Contains('\n'));
    }

    [Fact]
    public async Task A_mapped_Debezium_topic_is_read_beside_a_plain_one()
    {
        string reviews = _kafka.CreateTopic("reviews");
        _kafka.Send(TestEvent.Link("1", "2"));
        foreach ((int id, string op) in new[] { (1, "r"), (2, "c"), (3, "c"), (3, "d") })
        {
            _kafka.SendText(
                reviews,
                $$"""{"id":{{id}}}""",
                $$$"""{"op":"{{{op}}}","{{{(op == "d" ? "before" : "after")}}}":{"id":{{{id}}},"who":{{{id}}},"sku":"p"}}"""
            );
        }

        _kafka.SendText(reviews, """{"id":3}""", null);
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ($"Inputs:{_kafka.Links}", null),
            ($"Inputs:{reviews}:user", "$.who"),
            ($"Inputs:{reviews}:item", "$.sku"),
            ($"Inputs:{reviews}:kind", "group")
        );
        await _kafka.CurrentSet();
        Assert.Equal(
            ["1 > 2 1", "1 @ group/p 1", "2 @ group/p 1"],
            await worker.Ask(tracker => PlainModel.EdgesOf(tracker.Network.Graph).ToArray())
        );
        Assert.DoesNotContain("Dead letter", worker.Log);
    }

    [Fact]
    public async Task Partitions_added_since_the_snapshot_are_read_from_their_start()
    {
        using var state = new TempFolder();
        using (var directory = new StateDirectory(state.Path, NullLogger.Instance))
        {
            directory.Write(new InfluenceTracker(Stream.Settings) { Position = new([new(_kafka.Links, "", [0])]) }.Save);
        }

        _kafka.Send(Enumerable.Range(1, 30).Select(fan => TestEvent.Link(fan, "star")));
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Worker:StateDir", state.Path));
        Assert.Equal(30, (await _kafka.CurrentSet()).Network.Links);
        Assert.Contains("Restored", worker.Log);
    }

    [Fact]
    public async Task Over_its_memory_budget_the_worker_stops_taking_events_and_reports_unhealthy()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Worker:MemoryBudget", "30MB"));
        _kafka.Send(TestEvent.Link("a", "b"));
        await _kafka.CurrentSet();
        Assert.Equal(HealthStatus.Healthy, worker.Status.Health);

        _kafka.Send(Enumerable.Range(0, 90_000).Select(user => TestEvent.Link(user, "b")));
        await worker.Until(
            () =>
                worker.Status is { Health: HealthStatus.Unhealthy, IsLeader: false }
                && worker.Status.InputEnds.Sum(end => end.Offset) == 90_001,
            "the budget to be reached"
        );
        Assert.InRange(worker.Status.Lag, 30_000, 90_000);
        Assert.Contains("--memory-budget", Assert.Single(worker.Status.Problems));
        Assert.Null(worker.Status.Failure);
    }
}
