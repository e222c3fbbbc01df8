using System.Text;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Core;

namespace ImRw.Streaming.Tests.Ingest;

/// <summary>Events about one pair that lie on different partitions.</summary>
public sealed class OrderTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task Cold_starts_take_a_backlog_in_the_order_of_its_timestamps_and_agree_on_the_very_seeds()
    {
        // With this padding the backlog is thrice what the merge may hold, and the first partition runs far ahead of the others.
        var stream = new RandomStream(300, 30);
        List<TestEvent> events = stream.Take(40_000, 1);
        var random = new Random(1);
        long startMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() - events.Count;
        _kafka.SendTo(
            events.Select(
                (e, index) =>
                    (
                        new TopicPartition(
                            random.Next(2) == 0 ? _kafka.Links : _kafka.Ratings,
                            index > events.Count / 2 ? random.Next(3) : random.Next(1, 3)
                        ),
                        new Message<byte[]?, byte[]?>
                        {
                            Value = Encoding.UTF8.GetBytes(e.ToJson().PadRight(2400)),
                            Timestamp = new Timestamp(startMs + index, TimestampType.CreateTime),
                        }
                    )
            )
        );
        var direct = new InfluenceTracker(stream.Settings with { WalksPerUser = 32 });
        events.ForEach(e => direct.Apply(e.AsEvent));
        long sequence = 0;
        for (int start = 0; start < 2; start++)
        {
            await using TestWorker worker = await TestWorker.StartAsync(_kafka);
            SeedSet set = await _kafka.CurrentSet(afterSequence: sequence, context: () => worker.Log);
            sequence = set.Sequence;
            Assert.Equal(new PlainModel(events, stream.Settings).Edges.Order(StringComparer.Ordinal), await worker.Edges());
            Assert.Equal(
                direct.Select(new Campaign { K = 3 }).Seeds.Select(seed => (seed.User, seed.Gain)),
                set.Seeds.Select(seed => (seed.User, seed.Gain))
            );
        }
    }

    [Theory]
    [InlineData(ChangeForm.KeyOnly)]
    [InlineData(ChangeForm.Rewritten)]
    [InlineData(ChangeForm.Bare)]
    public async Task A_worker_s_network_equals_a_changing_table_across_restarts(ChangeForm form)
    {
        using var state = new TempFolder();
        string reviews = _kafka.CreateTopic("reviews");
        var table = new ChangingTable(form, seed: 1);
        (string, string?)[] settings =
        [
            ("Worker:StateDir", state.Path),
            ($"Inputs:{reviews}:rows", form == ChangeForm.Bare ? "true" : null),
            .. ChangingTable.Mapping.Select(field => ($"Inputs:{reviews}:{field.Key}", (string?)field.Value)),
        ];
        for (int start = 0; start < 3; start++)
        {
            _kafka.Send(reviews, table, changes: 100);
            await using TestWorker worker = await TestWorker.StartAsync(_kafka, settings);
            _kafka.Send(reviews, table, changes: 100);
            await _kafka.CurrentSet(context: () => worker.Log);
            Assert.Equal(table.Edges, await worker.Edges());
            Assert.DoesNotContain("Warning", worker.Log);
        }
    }

    [Fact]
    public async Task A_record_s_headers_reach_its_mapping()
    {
        static Message<byte[]?, byte[]?> Follow(string fan, string type) =>
            new()
            {
                Value = Encoding.UTF8.GetBytes($$"""{"from":"{{fan}}","to":"b"}"""),
                Headers = [new Header("ce_type", Encoding.UTF8.GetBytes(type))],
            };

        var place = new TopicPartition(_kafka.Links, 0);
        _kafka.SendTo([
            (place, Follow("a", "shop.followed")),
            (place, Follow("c", "shop.link")),
            (place, Follow("d", "shop.followed")),
            (place, Follow("a", "shop.unlink.v1")),
            (place, Follow("c", "shop.left.v2")),
        ]);
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ($"Inputs:{_kafka.Links}:types:add", "shop.followed"),
            ($"Inputs:{_kafka.Links}:types:remove:0", "shop.left.*")
        );
        await _kafka.CurrentSet(context: () => worker.Log);
        Assert.Equal(["d > b 1"], await worker.Edges());
    }
}
