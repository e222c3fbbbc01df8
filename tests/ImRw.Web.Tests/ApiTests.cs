using System.Net;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using ImRw.Client;
using ImRw.Streaming.Tracking;

namespace ImRw.Web.Tests;

public sealed class ApiTests : IAsyncLifetime
{
    private const string Formula = "=SUM(1,\"2\")/%2F";

    private static readonly TestEvent[] Events =
    [
        .. Enumerable.Range(0, 20).Select(fan => TestEvent.Link($"fan{fan}", "248")),
        .. Enumerable.Range(20, 10).Select(fan => TestEvent.Link($"fan{fan}", Formula)),
        TestEvent.Join("248", "book"),
        TestEvent.Join("fan21", "book"),
        TestEvent.SetProfile("fan25", new(null, ["north"])),
    ];

    private readonly TestKafka _kafka = new();
    private TestWorker _worker = null!;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private HttpClient Http => _worker.Http;

    public async ValueTask InitializeAsync()
    {
        _kafka.Send(Events);
        _worker = await TestWorker.StartAsync(_kafka);
        await Served(await _kafka.CurrentSet());
    }

    public async ValueTask DisposeAsync()
    {
        await _worker.DisposeAsync();
        _kafka.Dispose();
    }

    [Fact]
    public async Task The_latest_set_is_the_topics_own_with_an_ETag_that_follows_it()
    {
        HttpResponseMessage first = await Http.GetAsync("v1/campaigns/default/seeds", Token);
        Assert.Equal(_kafka.SeedRecords[^1].Value, await first.Content.ReadAsByteArrayAsync(Token));
        Assert.Equal("default", (await Get("v1/campaigns"))[0].GetProperty("name").GetString());

        Http.DefaultRequestHeaders.IfNoneMatch.Add(first.Headers.ETag!);
        Assert.Equal(HttpStatusCode.NotModified, (await Http.GetAsync("v1/campaigns/default/seeds", Token)).StatusCode);
        _kafka.Send(TestEvent.Link("new", "248"));
        await Served(await _kafka.CurrentSet());
        Assert.Equal(HttpStatusCode.OK, (await Http.GetAsync("v1/campaigns/default/seeds", Token)).StatusCode);
        Assert.Equal(2, (await Get("v1/campaigns/default/history")).GetArrayLength());
    }

    [Fact]
    public async Task In_CSV_an_id_that_looks_like_a_formula_stays_text()
    {
        string csv = await Http.GetStringAsync("v1/campaigns/default/seeds?format=csv", Token);
        Assert.Matches("^rank,user,gain\r\n1,248,[0-9.]+\r\n2,\"'=SUM\\(1,\"\"2\"\"\\)/%2F\",[0-9.]+\r\n", csv);
        Http.DefaultRequestHeaders.Accept.Add(new("text/csv"));
        Assert.Equal(csv, await Http.GetStringAsync("v1/campaigns/default/seeds", Token));
    }

    [Fact]
    public async Task The_stream_gives_the_latest_set_and_then_each_new_one()
    {
        var sequences = new List<long>();
        await foreach (
            SseItem<SeedSet> item in SseParser
                .Create(await Http.GetStreamAsync("v1/campaigns/default/stream", Token), (_, data) => SeedSet.Parse(data))
                .EnumerateAsync(Token)
                .Take(3)
        )
        {
            sequences.Add(item.Data.Sequence);
            _kafka.Send(TestEvent.Link($"new{sequences.Count}", "248"));
        }

        Assert.Equal([1, 2, 3], sequences);
    }

    [Fact]
    public async Task A_what_if_takes_any_campaign_option_and_publishes_nothing()
    {
        SeedSet set = SeedSet.Parse(
            await (await Post("v1/select", """{"k":2,"exclude":[248],"include":["fan3"]}""")).Content.ReadAsByteArrayAsync(Token)
        );
        Assert.Equal(["fan3", Formula], set.Seeds.Select(seed => seed.User));
        Assert.Contains("248", set.Left);
        set = SeedSet.Parse(await (await Post("v1/select", """{"audience":"north","budget":1}""")).Content.ReadAsByteArrayAsync(Token));
        Assert.Equal(("fan25", 1), (Assert.Single(set.Seeds).User, set.Influence));
        Assert.Single(_kafka.SeedRecords);
    }

    [Fact]
    public async Task Influence_is_exact_and_a_user_has_a_rank_a_gain_and_an_explanation()
    {
        JsonElement answer = await (await Post("v1/influence", """{"seeds":["248","fan21"]}""")).Content.ReadFromJsonAsync<JsonElement>(
            Token
        );
        Assert.Equal(
            new PlainModel(Events, new() { Alpha = RandomStream.TwoKinds }).Influence(["248", "fan21"]),
            answer.GetProperty("influence").GetDouble(),
            1e-9
        );

        JsonElement seed = await Get($"v1/users/{Uri.EscapeDataString(Formula)}");
        Assert.Equal((Formula, 2), (seed.GetProperty("user").GetString(), seed.GetProperty("rank").GetInt32()));
        Assert.Equal(_kafka.Sets[^1].Seeds[1].Gain, seed.GetProperty("gain").GetDouble(), 1e-9);
        Assert.True(seed.GetProperty("explanation").GetProperty("links").GetDouble() > 1);
        string other = Enumerable.Range(0, 2).Select(fan => $"fan{fan}").First(fan => fan != _kafka.Sets[^1].Seeds[2].User);
        Assert.Equal(JsonValueKind.Null, (await Get($"v1/users/{other}")).GetProperty("rank").ValueKind);
    }

    [Fact]
    public async Task Mistakes_get_problem_details_that_name_the_cause()
    {
        (string Path, string? Body, int Status, string Cause)[] cases =
        [
            ("v1/campaigns/nope/seeds", null, 404, "'nope'"),
            ("v1/campaigns/nope/stream", null, 404, "'nope'"),
            ("v1/users/nobody", null, 404, "'nobody'"),
            ("v1/campaigns/default/seeds?format=xml", null, 400, "json or csv"),
            ("v1/select", """{"k":0,"budget":-1}""", 400, "'k' is 0.*'budget'"),
            ("v1/select", """{"k":10001}""", 400, "10000"),
            ("v1/select", """{"exlude":[]}""", 400, @"\$\.exlude"),
            ("v1/select", """{"include":[null]}""", 400, @"\$\.include"),
            ("v1/select", """{"include":["\ud800"]}""", 400, @"\$\.include"),
            ("v1/select", "{", 400, "JSON object"),
            ("v1/select", """{"audience":"mars"}""", 400, "'mars'"),
            ("v1/select", new string(' ', (1 << 20) + 1), 413, "1 MiB"),
            ("v1/influence", "{}", 400, "'seeds'"),
            ("v1/influence", """{"seeds":["248","ghost"]}""", 400, "'ghost'"),
        ];
        foreach ((string path, string? body, int status, string cause) in cases)
        {
            HttpResponseMessage response = body is null ? await Http.GetAsync(path, Token) : await Post(path, body);
            Assert.Equal(
                (path, status, "application/problem+json"),
                (path, (int)response.StatusCode, response.Content.Headers.ContentType?.MediaType)
            );
            Assert.Matches(cause, (await response.Content.ReadFromJsonAsync<JsonElement>(Token)).GetProperty("detail").GetString());
        }
    }

    [Fact]
    public async Task A_flood_of_what_ifs_gets_429s_and_events_are_published_through_it()
    {
        using var gate = new ManualResetEventSlim();
        Task held = _worker.Ask(_ => gate.Wait(Wait.Limit));
        Task<HttpResponseMessage>[] burst = [.. Enumerable.Range(0, 40).Select(_ => Post("v1/select", "{}"))];
        await _worker.Until(() => burst.Count(request => request.IsCompleted) == 40 - TrackerQueries.MaxWaiting + 1, "the refusals");
        gate.Set();
        await held;
        Assert.Equal(
            [(HttpStatusCode.OK, TrackerQueries.MaxWaiting - 1), (HttpStatusCode.TooManyRequests, 40 - TrackerQueries.MaxWaiting + 1)],
            (await Task.WhenAll(burst)).CountBy(response => response.StatusCode).Select(pair => (pair.Key, pair.Value)).Order()
        );

        _kafka.Send(new RandomStream(300, 30).Take(5000, 1));
        Task<SeedSet> published = _kafka.CurrentSet();
        for (int round = 0; round < 2000 && !published.IsCompleted; round++)
        {
            await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => Post("v1/select", """{"k":200}""")));
        }

        Assert.True(published.IsCompletedSuccessfully);
    }

    [Fact]
    public async Task A_subscriber_that_never_reads_holds_up_neither_publishing_nor_shutdown()
    {
        // Large sets, so that the socket's buffers fill.
        _worker.Configuration["Selection:K"] = "1000";
        _worker.Configuration.Reload();
        _kafka.Send(Enumerable.Range(0, 1000).Select(user => TestEvent.Link($"{user}".PadLeft(400, 'x'), "248")));
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await stalled.ConnectAsync(IPAddress.Loopback, Http.BaseAddress!.Port, Token);
        await stalled.GetStream().WriteAsync("GET /v1/campaigns/default/stream HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray(), Token);
        for (int step = 0; step < 15; step++)
        {
            _kafka.Send(TestEvent.Link($"late{step}", "248"));
            await _worker.Until(() => _worker.Get<Streaming.Publishing.SeedBoard>().Sets.Values.Any(_kafka.IsCurrent), "the next set");
        }

        await _worker.DisposeAsync().AsTask().WaitAsync(TimeSpan.FromSeconds(20), Token);
        Assert.Contains("Stopped.", _worker.Log);
    }

    [Fact]
    public async Task Readiness_and_answers_wait_for_the_catch_up_and_liveness_does_not()
    {
        Assert.Equal("Healthy: Caught up.", await Http.GetStringAsync("health/ready", Token));
        _worker.Status.CaughtUp = false;
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await Http.GetAsync("health/ready", Token)).StatusCode);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await Post("v1/select", "{}")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await Http.GetAsync("health/live", Token)).StatusCode);
    }

    [Fact]
    public async Task Metrics_hold_no_id()
    {
        string metrics = await Http.GetStringAsync("metrics", Token);
        Assert.Contains("imrw_influence{", metrics);
        Assert.DoesNotMatch("fan[0-9]|\"248\"|book", metrics);
    }

    private Task Served(SeedSet set) =>
        _worker.Until(
            () => _worker.Get<Streaming.Publishing.SeedBoard>().Sequences.GetValueOrDefault("default") >= set.Sequence,
            "the worker to know its set"
        );

    private Task<JsonElement> Get(string path) => Http.GetFromJsonAsync<JsonElement>(path, Token);

    private Task<HttpResponseMessage> Post(string path, string body) =>
        Http.PostAsync(path, new StringContent(body, Encoding.UTF8, "application/json"), Token);
}
