using System.Net.Http.Json;
using System.Text;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Streaming.Campaigns;

namespace ImRw.Web.Tests;

public sealed class ErasureTests
{
    private const string Gone = "gone-user";

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task After_an_erasure_one_set_says_that_the_user_left_and_nothing_else_names_them()
    {
        using var kafka = new TestKafka();
        using var state = new TempFolder();
        string campaigns = kafka.CreateCampaignsTopic();
        kafka.Send(TestEvent.Link("a", Gone), TestEvent.Link("b", Gone), TestEvent.Link("a", "star"), TestEvent.Link("c", "d"));
        (string, string?)[] settings = [("Worker:StateDir", state.Path), ("Worker:SnapshotInterval", "1h"), ("Selection:Include", Gone)];
        await using (TestWorker first = await TestWorker.StartAsync(kafka, settings))
        {
            await kafka.CurrentSet();
        }

        await using TestWorker worker = await TestWorker.StartAsync(kafka, settings);
        await worker.Ready();
        (await worker.Http.PutAsJsonAsync("v1/campaigns/spring", new { k = 2, exclude = new[] { Gone } }, Token)).EnsureSuccessStatusCode();
        (
            await worker.Http.PutAsJsonAsync("v1/campaigns/spring", new { k = 2, exclude = new[] { Gone, "a" } }, Token)
        ).EnsureSuccessStatusCode();
        (await worker.Http.PutAsJsonAsync("v1/campaigns/ended", new { k = 2, include = new[] { Gone } }, Token)).EnsureSuccessStatusCode();
        (await worker.Http.DeleteAsync("v1/campaigns/ended", Token)).EnsureSuccessStatusCode();
        await kafka.CurrentSet("spring");
        await worker.Until(
            () => kafka.SeedRecords.Any(record => record.Value is null) || !kafka.Sets.Any(set => set.Campaign == "ended"),
            "the end of a campaign"
        );

        TopicPartitionOffset erasure = kafka.SendTo([
            (new TopicPartition(kafka.Ratings, 0), new() { Value = Encoding.UTF8.GetBytes(TestEvent.Erase(Gone).ToJson()) }),
        ])[0];
        string[] refused =
        [
            $$"""{"user":"{{Gone}}","item":"i","kind":"other"}""",
            $$"""{"from":"{{Gone}}", oops""",
            $"\u0001\u0012{Gone}x",
            """{"user":"a"}""",
        ];
        kafka.SendTo(
            refused.Select(text => (erasure.TopicPartition, new Message<byte[]?, byte[]?> { Value = Encoding.UTF8.GetBytes(text) }))
        );

        await worker.Until(() => Kept(kafka, campaigns).All(value => !value.Contains(Gone)), "the campaigns to be scrubbed");
        await worker.Until(
            () => kafka.Sets.Last(set => set.Campaign == "default") is { Left: [] } set && kafka.IsCurrent(set),
            "a set after the one that names them"
        );
        foreach (
            string route in new[] { "", "/default", "/spring", "/default/seeds", "/default/changes", "/default/reach", "/spring/seeds" }
        )
        {
            Assert.DoesNotContain(Gone, await worker.Http.GetStringAsync($"v1/campaigns{route}", Token));
        }

        await worker.DisposeAsync();
        SeedSet naming = Assert.Single(
            kafka.Sets,
            set => set.Offsets.Any(next => next.Topic == erasure.Topic && next.Offset > erasure.Offset) && set.ToJson().Contains(Gone)
        );
        Assert.Equal([Gone], naming.Left);
        Assert.Equal(
            ["", "", "", """{"user":"a"}"""],
            kafka.ReadAll(kafka.DeadLetters).Select(letter => Encoding.UTF8.GetString(letter.Value!)).Order()
        );
        Assert.DoesNotContain(Gone, worker.Log);
        Assert.Equal([false, false], Directory.GetFiles(state.Path, "*.snapshot").Select(file => File.ReadAllText(file).Contains(Gone)));

        // What compaction leaves gives the same campaigns.
        CampaignLedger ledger = Kept(kafka, campaigns)
            .Aggregate(CampaignLedger.Empty, (all, value) => all.With(CampaignChange.Read(Encoding.UTF8.GetBytes(value))!));
        Assert.Equal(["a"], Assert.Single(ledger.Stored).Value.Options!.Exclude);
    }

    [Fact]
    public async Task A_rebuild_withholds_the_dead_letters_of_a_user_who_was_erased_later()
    {
        using var kafka = new TestKafka();
        kafka.SendText(kafka.Ratings, "k", $$"""{"user":"{{Gone}}"}""");
        kafka.Send(Enumerable.Range(0, 10_000).Select(fan => TestEvent.Link(fan, "star")));
        kafka.Send(TestEvent.Erase(Gone));

        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await worker.Logs("Dead letter");
        await worker.DisposeAsync();

        Assert.Equal("true", TestKafka.Header(Assert.Single(kafka.ReadAll(kafka.DeadLetters)), "withheld"));
    }

    [Fact]
    public async Task Storing_a_campaign_and_asking_what_if_both_warn_of_an_excluded_id_that_nobody_has()
    {
        using var kafka = new TestKafka();
        kafka.CreateCampaignsTopic();
        kafka.Send(TestEvent.Link("a", "b"));
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await kafka.CurrentSet();
        string[] exclude = ["a", "a,b"];

        foreach (
            HttpResponseMessage answer in new[]
            {
                await worker.Http.PutAsJsonAsync("v1/campaigns/c", new { exclude }, Token),
                await worker.Http.PostAsJsonAsync("v1/select", new { exclude }, Token),
            }
        )
        {
            Assert.Contains(@"no user has such an id: \u0027a,b\u0027.", await answer.Content.ReadAsStringAsync(Token));
        }
    }

    /// <summary>The values that compaction would leave of a topic with one partition, in order.</summary>
    private static List<string> Kept(TestKafka kafka, string topic)
    {
        using IConsumer<byte[]?, byte[]?> consumer = kafka.NewConsumer();
        consumer.Assign(new TopicPartitionOffset(topic, 0, Offset.Beginning));
        OrderedDictionary<string, byte[]?> values = [];
        while (consumer.Consume(Wait.Limit) is { IsPartitionEOF: false } record)
        {
            values[Encoding.UTF8.GetString(record.Message.Key!)] = record.Message.Value;
        }

        return [.. values.Values.OfType<byte[]>().Select(Encoding.UTF8.GetString)];
    }
}
