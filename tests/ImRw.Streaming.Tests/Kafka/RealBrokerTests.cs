using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Client;
using ImRw.Streaming.Campaigns;

namespace ImRw.Streaming.Tests.Kafka;

/// <summary>What only a real cluster can show. Each skips without IMRW_TEST_BOOTSTRAP.</summary>
public sealed class RealBrokerTests
{
    [Fact]
    public async Task After_compaction_a_restart_and_a_cold_start_both_equal_the_table()
    {
        using var kafka = TestKafka.Real("compaction");
        using var state = new TempFolder();
        string reviews = kafka.CreateTopic(
            "reviews",
            configs: new()
            {
                ["cleanup.policy"] = "compact",
                ["segment.ms"] = "100",
                ["min.cleanable.dirty.ratio"] = "0",
            }
        );
        var table = new ChangingTable(ChangeForm.KeyOnly, seed: 2);
        (string, string?)[] mapping = [.. ChangingTable.Mapping.Select(field => ($"Inputs:{reviews}:{field.Key}", (string?)field.Value))];
        long sequence = 0;
        async Task AssertEqualsTable(params (string, string?)[] settings)
        {
            await using TestWorker worker = await TestWorker.StartAsync(kafka, [.. mapping, .. settings]);
            sequence = (await kafka.CurrentSet(afterSequence: sequence, context: () => worker.Log)).Sequence;
            Assert.Equal(table.Edges, await worker.Edges());
            Assert.DoesNotContain("Dead letter", worker.Log);
        }

        kafka.Send(reviews, table, changes: 300);
        await AssertEqualsTable(("Worker:StateDir", state.Path));
        kafka.Send(reviews, table, changes: 1500);

        // Only segments that later records have closed are compacted.
        await Wait.Until(
            () =>
            {
                kafka.Send(reviews, table, changes: 3);
                return kafka.ReadAll(reviews).CountBy(record => Encoding.UTF8.GetString(record.Key!)).Average(key => key.Value) < 1.2;
            },
            () => "the broker to compact"
        );
        await AssertEqualsTable(("Worker:StateDir", state.Path));
        await AssertEqualsTable();
    }

    [Fact]
    public async Task A_worker_whose_repeats_add_warns_of_a_compacted_topic()
    {
        using var kafka = TestKafka.Real("topics' settings");
        string messages = kafka.CreateTopic("messages", configs: new() { ["cleanup.policy"] = "compact" });
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Kafka:LinksTopic", messages), ("Model:Repeats", "add"));
        await worker.Logs($"{messages} is compacted");
    }

    [Fact]
    public async Task Only_committed_records_count_and_an_open_transaction_holds_up_no_other_partition()
    {
        using var kafka = TestKafka.Real("transactions");
        using var state = new TempFolder();
        using IProducer<Null, string> producer = new ProducerBuilder<Null, string>(
            new ProducerConfig { BootstrapServers = kafka.BootstrapServers, TransactionalId = kafka.Group }
        ).Build();
        void Begin(string fan)
        {
            producer.BeginTransaction();
            producer.Produce(new TopicPartition(kafka.Links, 0), new() { Value = TestEvent.Link(fan, "star").ToJson() });
            producer.Flush(Wait.Limit);
        }

        producer.InitTransactions(Wait.Limit);
        Begin("committed");
        producer.CommitTransaction();
        Begin("aborted");
        producer.AbortTransaction();
        await using (TestWorker worker = await TestWorker.StartAsync(kafka, ("Worker:StateDir", state.Path)))
        {
            await worker.Ready();
            Begin("open");
            kafka.Send(TestEvent.Join("plain", "item"));
            await kafka.CurrentSet(context: () => worker.Log);
            Assert.Equal(["committed > star 1", "plain @ rating/item 1"], await worker.Edges());
        }

        await using TestWorker restarted = await TestWorker.StartAsync(kafka, ("Worker:StateDir", state.Path));
        await restarted.Healthy();
        producer.CommitTransaction();
        await restarted.Until(() => restarted.Status is { Progress.Network.Links: 2, Lag: 0 }, "the commit");
    }

    [Fact]
    public async Task After_a_topic_gains_partitions_removed_links_stay_removed_live_and_on_a_cold_start()
    {
        using var kafka = TestKafka.Real("way to add partitions");
        kafka.Send(Enumerable.Range(0, 3000).Select(fan => TestEvent.Link(fan, "star")));
        SeedSet live;
        await using (TestWorker worker = await TestWorker.StartAsync(kafka))
        {
            await kafka.CurrentSet();
            kafka.Widen(kafka.Links, 7);
            kafka.Send(Enumerable.Range(0, 2000).Select(fan => TestEvent.Unlink(fan, "star")));
            live = await kafka.CurrentSet(context: () => worker.Log);
        }

        await using TestWorker cold = await TestWorker.StartAsync(kafka);
        Assert.Equal((1000, 1000), (live.Network.Links, (await kafka.CurrentSet(afterSequence: live.Sequence)).Network.Links));
        Assert.Equal(7, live.Offsets.Count(next => next.Topic == kafka.Links && next.Offset > 0));
    }

    [Fact]
    public async Task Only_a_dead_letter_that_is_too_large_by_itself_is_cut()
    {
        using var kafka = TestKafka.Real("limit on a batch");
        string letters = kafka.CreateTopic("small", configs: new() { ["max.message.bytes"] = "100000" });
        int[] sizes = [60_000, 60_000, 200_000, 60_000, 60_000, 10];
        kafka.SendRaw(sizes.Select(size => (kafka.Links, (byte[]?)[1], (byte[]?)new byte[size])));
        await using TestWorker worker = await TestWorker.StartAsync(
            kafka,
            ("Kafka:DeadLetterTopic", letters),
            ("Kafka:Client:linger.ms", "200")
        );
        await kafka.CurrentSet(context: () => worker.Log);
        await worker.DisposeAsync();
        Assert.Equal([10, 1024, 60_000, 60_000, 60_000, 60_000], kafka.ReadAll(letters).Select(letter => letter.Value!.Length).Order());
    }

    [Fact]
    public async Task A_missing_input_topic_is_created_to_keep_everything()
    {
        using var kafka = TestKafka.Real("request to create topics");
        string links = kafka.NameTopic("new");
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Kafka:LinksTopic", links));
        await worker.Healthy();
        Dictionary<string, ConfigEntryResult> config = [];
        kafka.Administer(async admin =>
            config = (await admin.DescribeConfigsAsync([new() { Type = ResourceType.Topic, Name = links }]))[0].Entries
        );
        Assert.All(
            [config["retention.ms"], config["retention.bytes"]],
            entry => Assert.Equal(("-1", ConfigSource.DynamicTopicConfig), (entry.Value, entry.Source))
        );
    }

    [Fact]
    public async Task Compaction_takes_an_erased_user_off_the_campaigns_topic_and_a_cold_start_finds_the_same_campaigns()
    {
        using var kafka = TestKafka.Real("compaction");
        string campaigns = kafka.CreateTopic(
            "seeds.campaigns",
            configs: new()
            {
                ["cleanup.policy"] = "compact",
                ["segment.ms"] = "100",
                ["min.cleanable.dirty.ratio"] = "0",
            }
        );
        kafka.Send(TestEvent.Link("a", "b"));
        await using (TestWorker worker = await TestWorker.StartAsync(kafka))
        {
            await kafka.CurrentSet();
            Task Store(string name, params string[] excluded) =>
                worker
                    .Get<CampaignStore>()
                    .WriteAsync(
                        name,
                        present => new CampaignWish(present.StoredAs(name)?.Id, new Campaign { Exclude = excluded }),
                        "test",
                        TestContext.Current.CancellationToken
                    );

            await Store("spring", "gone-user");
            await Store("spring", "gone-user", "a");
            kafka.Send(TestEvent.Erase("gone-user"));
            await Wait.Until(
                async () =>
                {
                    await Store("closes-segments");
                    return !kafka.ReadAll(campaigns).Any(record => Encoding.UTF8.GetString(record.Value ?? []).Contains("gone-user"));
                },
                () => $"the broker to compact:\n{worker.Log}"
            );
        }

        await using TestWorker cold = await TestWorker.StartAsync(kafka);
        await cold.Healthy();
        Assert.Equal(["a"], cold.Get<LiveTracker>().Campaigns["spring"].Exclude);
        Assert.DoesNotContain("Warning", cold.Log);
    }
}
