using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Streaming.Campaigns;

namespace ImRw.Web.Tests;

public sealed class StoredCampaignTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    public StoredCampaignTests() =>
        _kafka.Send(Enumerable.Range(0, 60).Select(fan => TestEvent.Link($"fan{fan}", $"star{(int)Math.Sqrt(fan)}")));

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task A_campaign_is_published_from_its_creation_follows_each_change_and_ends_with_a_tombstone()
    {
        _kafka.CreateCampaignsTopic();
        await using TestWorker worker = await StartAsync(("Worker:Interval", "1h"));
        var api = new TrackerClient(worker.Http);
        HttpResponseMessage created = await Put(worker, "spring", """{"k": 5, "budget": 4}""");
        Assert.Equal(HttpStatusCode.Created, created.StatusCode);
        SeedSet first = await _kafka.CurrentSet("spring");
        Assert.Equal((4, "star6"), (first.Seeds.Count, first.Seeds[0].User));

        CampaignInfo read = (await api.GetCampaignAsync("spring", Token))!;
        Assert.Equal((created.Headers.ETag!.Tag, true, "anonymous"), ($"\"{read.Version}\"", read.Stored, read.ChangedBy));
        await api.SetCampaignAsync("spring", read.Options with { Exclude = ["star6"] }, read.Version, Token);
        Assert.Equal(["star6"], (await _kafka.CurrentSet("spring", first.Sequence)).Left);
        await Wait.Until(
            async () => (await api.ListCampaignsAsync(Token)).All(campaign => !campaign.Pending),
            () => "the set to be served"
        );

        Assert.Equal(HttpStatusCode.PreconditionFailed, await Refusal(api.SetCampaignAsync("spring", new(), read.Version, Token)));
        Assert.Equal(HttpStatusCode.PreconditionFailed, await Refusal(api.RemoveCampaignAsync("spring", read.Version, Token)));
        Assert.Equal(HttpStatusCode.PreconditionFailed, await Refusal(api.CreateCampaignAsync("spring", new(), Token)));
        await api.RemoveCampaignAsync("spring", cancellationToken: Token);
        await worker.Until(
            () => _kafka.SeedRecords.Any(record => record.Value is null && record.Key.SequenceEqual("spring"u8)),
            "the tombstone"
        );
        Assert.Null(await api.GetCampaignAsync("spring", Token));
        Assert.Equal(HttpStatusCode.NotFound, await Refusal(api.RemoveCampaignAsync("spring", cancellationToken: Token)));
        Assert.Matches("(?s)spring was created by 'anonymous'.*spring was changed.*spring was removed", worker.Log);
    }

    [Fact]
    public async Task Until_the_stored_campaigns_are_read_a_worker_neither_lists_some_nor_denies_one()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Kafka:BootstrapServers", $"127.0.0.1:{Loopback.FreePort()}"));
        string[] routes = ["v1/campaigns", "v1/campaigns/spring", "v1/campaigns/spring/history"];
        HttpResponseMessage[] answers = await Task.WhenAll(routes.Select(route => worker.Http.GetAsync(route, Token)));
        Assert.All(answers, answer => Assert.Equal(HttpStatusCode.ServiceUnavailable, answer.StatusCode));
        Assert.Contains("has not read the stored campaigns", await answers[0].Content.ReadAsStringAsync(Token));
    }

    [Fact]
    public async Task Of_writers_who_race_on_two_workers_with_one_version_exactly_one_wins_and_both_workers_agree()
    {
        _kafka.CreateCampaignsTopic();
        await using TestWorker one = await StartAsync();
        await using TestWorker other = await StartAsync();
        TrackerClient[] apis = [new(one.Http), new(other.Http)];
        CampaignInfo present = await apis[0].CreateCampaignAsync("raced", new(), Token);
        for (int round = 0; round < 4; round++)
        {
            Task<CampaignInfo>[] writes =
            [
                .. Enumerable.Range(1, 6).Select(k => apis[k % 2].SetCampaignAsync("raced", new() { K = k }, present.Version, Token)),
            ];
            Assert.Equal(5, (await Task.WhenAll(writes.Select(Refusal))).Count(status => status == HttpStatusCode.PreconditionFailed));
            present = await Assert.Single(writes, write => write.IsCompletedSuccessfully);
            foreach (TrackerClient api in apis)
            {
                Assert.Equal(present.Version, (await api.GetCampaignAsync("raced", Token))!.Version);
            }
        }
    }

    [Fact]
    public async Task What_cannot_be_stored_is_refused_with_its_cause_and_changes_nothing()
    {
        _kafka.CreateCampaignsTopic();
        await using TestWorker worker = await StartAsync();
        (string Name, string Body, int Status, string Cause)[] refused =
        [
            ("default", "{}", 409, "configuration"),
            ("a b", "{}", 400, "letters, digits"),
            ("c", """{"k": 0}""", 400, "'k'"),
            ("c", """{"budget": -1}""", 400, "'budget'"),
            ("c", """{"budgt": 1}""", 400, "budgt"),
            ("c", """{"include": ["x"], "exclude": ["x"]}""", 400, "both included and excluded"),
            ("c", """{"campaign": "none"}""", 400, "to start from"),
        ];
        foreach ((string name, string body, int status, string cause) in refused)
        {
            HttpResponseMessage answer = await Put(worker, name, body);
            Assert.Equal(status, (int)answer.StatusCode);
            Assert.Contains(cause, await DetailOf(answer));
        }

        Assert.Equal(HttpStatusCode.Conflict, (await worker.Http.DeleteAsync("v1/campaigns/default", Token)).StatusCode);
        worker.Http.DefaultRequestHeaders.TryAddWithoutValidation("If-Match", "unquoted");
        Assert.Contains("double quotes", await DetailOf(await Put(worker, "c", "{}")));
        Assert.Single(await new TrackerClient(worker.Http).ListCampaignsAsync(Token));
    }

    [Fact]
    public async Task At_the_limit_a_campaign_can_be_changed_but_none_added_and_a_foreign_record_is_passed_over()
    {
        string topic = _kafka.CreateTopic("seeds.campaigns", 1);
        _kafka.SendText(topic, "stray", "not a campaign");
        _kafka.SendTo(
            Enumerable
                .Range(0, CampaignStore.MostCampaigns)
                .Select(number =>
                    (
                        new TopicPartition(topic, 0),
                        CampaignChange.New($"c{number}", null, new() { K = 1 }, "ops", DateTime.UtcNow).ToMessage()
                    )
                )
        );
        await using TestWorker worker = await StartAsync();
        Assert.Contains("which is the limit", await DetailOf(await Put(worker, "more", "{}")));
        Assert.Equal(HttpStatusCode.OK, (await Put(worker, "c7", """{"k": 2}""")).StatusCode);
        await worker.Until(() => _kafka.Sets.Any(set => set is { Campaign: "c7", Seeds.Count: 2 }), "the changed campaign's set");
    }

    [Fact]
    public async Task A_leader_that_finds_no_definition_says_so_and_leaves_the_set_until_it_is_deleted()
    {
        _kafka.CreateCampaignsTopic();
        await using (TestWorker first = await StartAsync())
        {
            await Put(first, "spring", "{}");
            await _kafka.CurrentSet("spring");
        }

        await using TestWorker second = await StartAsync(("Kafka:CampaignsTopic", _kafka.CreateTopic("other", 1)));
        await second.Reports("spring");
        Assert.DoesNotContain(_kafka.SeedRecords, record => record.Value is null);
        await new TrackerClient(second.Http).RemoveCampaignAsync("spring", cancellationToken: Token);
        await second.Until(() => _kafka.SeedRecords.Any(record => record.Value is null), "the tombstone");
        await second.Healthy();
    }

    [Fact]
    public async Task Without_the_topic_a_worker_is_healthy_and_a_write_that_cannot_create_it_says_what_to_do()
    {
        using var kafka = new TestKafka(faults: true);
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await worker.Healthy();
        HttpResponseMessage answer = await Put(worker, "spring", "{}");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, answer.StatusCode);
        Assert.Matches("(?s)seeds.campaigns.*Nothing was changed", await DetailOf(answer));
        await worker.Healthy();
    }

    private static Task<HttpResponseMessage> Put(TestWorker worker, string name, string body) =>
        worker.Http.PutAsync($"v1/campaigns/{name}", new StringContent(body, Encoding.UTF8, "application/json"), Token);

    private static async Task<string> DetailOf(HttpResponseMessage answer) =>
        (await answer.Content.ReadFromJsonAsync<JsonElement>(Token)).GetProperty("detail").GetString()!;

    private static async Task<HttpStatusCode?> Refusal(Task call) =>
        ((TrackerHttpException?)await Record.ExceptionAsync(() => call))?.Status;

    private async Task<TestWorker> StartAsync(params (string, string?)[] settings)
    {
        TestWorker worker = await TestWorker.StartAsync(_kafka, settings);
        await worker.Ready();
        return worker;
    }
}
