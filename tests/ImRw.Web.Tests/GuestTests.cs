using System.Net;
using System.Text.Json.Nodes;
using ImRw.Client;
using ImRw.Streaming;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace ImRw.Web.Tests;

public sealed class GuestTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    public GuestTests() => _kafka.Send([.. Fans("star", 5), .. Fans("second", 3)]);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    [Theory]
    [InlineData("/influence")]
    [InlineData("")]
    public async Task The_host_answers_as_it_does_without_the_tracker(string prefix)
    {
        static async Task<string[]> Answers(ShopHost host)
        {
            List<string> answers = [];
            foreach (string path in new[] { "", "health/live", "basket", "stock", "openapi/v1.json", "nothing" })
            {
                using HttpResponseMessage response = await host.Http.GetAsync(path, Cancellation);
                string body = await response.Content.ReadAsStringAsync(Cancellation);
                string headers = string.Join(' ', response.Headers.Select(header => header.Key));
                answers.Add($"{response.StatusCode} {headers} {body.Replace(host.Http.BaseAddress!.Authority, "").Split("TRACE_ID")[0]}");
            }

            MeterProvider metrics = host.App.Services.GetRequiredService<MeterProvider>();
            return [.. answers, $"{metrics.GetResource().Attributes.Single(pair => pair.Key == "service.name").Value}"];
        }

        await using ShopHost alone = await ShopHost.StartAsync(_ => { }, _ => { });
        await using ShopHost shared = await ShopHost.StartAsync(_kafka, prefix);
        await Published(shared);
        string[] answers = await Answers(shared);
        Assert.Equal(await Answers(alone), answers);
        Assert.EndsWith("""{"ITEM_COUNT":"3","VOUCHER":null}""", answers[2]);
        Assert.Equal("shop", answers[^1]);
        Assert.NotEmpty(shared.ExportedMetrics());
        Assert.All(shared.ExportedMetrics(), name => Assert.Matches(@"^(imrw|messaging)\.", name));
    }

    [Fact]
    public async Task Under_a_prefix_the_tracker_keeps_its_own_contract_whatever_the_host_s_options_and_culture()
    {
        using var culture = new ForeignCulture();
        await using ShopHost host = await ShopHost.StartAsync(_kafka, "/tools/influence");
        SeedSet set = await Published(host);
        Assert.Equal(set.ToJson(), await host.Get("tools/influence/v1/campaigns/spring/seeds"));
        Assert.Equal("rank,user,gain\r\n1,star,2.25\r\n", await host.Get("tools/influence/v1/campaigns/spring/seeds?format=csv"));
        Assert.Contains("\"caughtUp\":true", await host.Get("tools/influence/v1/status"));
        Assert.Contains("imrw_events_total", await host.Get("tools/influence/metrics"));
        Assert.Equal("Healthy", await host.Get("tools/influence/health/live"));

        using var request = new StringContent("""{"k":1,"exclude":["star"],"minImprovement":0.5}""");
        using HttpResponseMessage whatIf = await host.Http.PostAsync("tools/influence/v1/select", request, Cancellation);
        Assert.Equal("second", SeedSet.Parse(await whatIf.Content.ReadAsByteArrayAsync(Cancellation)).Seeds[0].User);

        using HttpResponseMessage missing = await host.Http.GetAsync("tools/influence/v1/users/none", Cancellation);
        Assert.Matches(
            """Not Found","status":404,"detail":"User 'none' .*"traceId":""",
            await missing.Content.ReadAsStringAsync(Cancellation)
        );

        JsonNode document = JsonNode.Parse(await host.Get("tools/influence/openapi/v1.json"))!;
        Assert.Equal("ImRw influence tracker", (string?)document["info"]!["title"]);
        Assert.All(document["paths"]!.AsObject(), path => Assert.StartsWith("/tools/influence/", path.Key));
        Assert.NotNull(document["components"]!["schemas"]!["SeedSet"]!["properties"]!["standardError"]);
    }

    [Fact]
    public async Task The_host_s_services_read_seed_sets_and_ask_questions_in_process()
    {
        await using ShopHost host = await ShopHost.StartAsync(_kafka, "/influence");
        SeedSet set = await Published(host);
        LiveTracker tracker = host.Tracker;
        SeedSet whatIf = await tracker.WhatIfAsync(
            tracker.Campaigns["spring"] with
            {
                Exclude = ["star"],
            },
            set,
            cancellationToken: Cancellation
        );
        Assert.Equal(("second", "star"), (Assert.Single(whatIf.Entered), Assert.Single(whatIf.Left)));
        Assert.Equal(1 + (5 * 0.5 * 0.5), (await tracker.EvaluateAsync(["star"], cancellationToken: Cancellation)).Influence, 1e-9);
        Assert.Equal(1, (await tracker.ExplainAsync("star", "spring", Cancellation)).Rank);

        Assert.Contains("There are: spring", Assert.Throws<UsageException>(() => tracker.Latest("sprung")).Message);
        await Assert.ThrowsAsync<UsageException>(() => tracker.WhatIfAsync(new Campaign { K = 0 }, cancellationToken: Cancellation));
        await Assert.ThrowsAsync<UsageException>(() => tracker.EvaluateAsync(["nobody"], cancellationToken: Cancellation));

        await using IAsyncEnumerator<SeedSet> sets = tracker.ReadAllAsync("spring", Cancellation).GetAsyncEnumerator(Cancellation);
        Assert.True(await sets.MoveNextAsync());
        Assert.Equal(set.Sequence, sets.Current.Sequence);
        _kafka.Send(Fans("rising", 20));
        while (sets.Current.Seeds[0].User != "rising")
        {
            Assert.True(await sets.MoveNextAsync().AsTask().WaitAsync(Wait.Limit, Cancellation));
        }
    }

    [Fact]
    public async Task A_section_of_the_host_s_configuration_serves_and_code_has_the_last_word()
    {
        string reviews = _kafka.CreateTopic("reviews");
        _kafka.SendText(reviews, null, """{"who":"a","whom":"mapped"}""");
        Dictionary<string, string?> settings = _kafka.WorkerSettings;
        settings["Campaigns:spring:K"] = "1";
        settings["Campaigns:summer:K"] = "2";
        settings[$"Inputs:{reviews}:from"] = "$.who";
        settings[$"Inputs:{reviews}:to"] = "$.whom";
        await using ShopHost host = await ShopHost.StartAsync(
            builder =>
            {
                builder.Configuration.AddInMemoryCollection(settings.ToDictionary(pair => $"Influence:{pair.Key}", pair => pair.Value));
                IConfiguration section = builder.Configuration.GetSection("Influence");
                builder.Services.AddInfluenceTracker(
                    section,
                    options => options.Campaigns["summer"] = options.Campaigns["summer"] with { Budget = 9 }
                );
                builder.Services.AddInfluenceTrackerWeb(section);
            },
            app => app.MapInfluenceTracker("/influence")
        );
        await Wait.Until(() => host.Tracker.Latest("spring") is not null, () => "a set");
        Assert.Equal("mapped", host.Tracker.Latest("spring")!.Seeds[0].User);
        Assert.Equal((2, 9), (host.Tracker.Campaigns["summer"].K, host.Tracker.Campaigns["summer"].Budget));
    }

    [Fact]
    public async Task Errors_in_typed_options_are_listed_together_before_anything_runs()
    {
        OptionsValidationException errors = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            ShopHost.StartAsync(
                _kafka,
                "/influence",
                options =>
                {
                    options.Model = new ModelOptions { Decay = 2 };
                    options.Campaigns["no/slash"] = new Campaign { K = 0 };
                    options.Worker.Interval = TimeSpan.Zero;
                    options.Kafka.SeedsTopic = _kafka.Links;
                }
            )
        );
        Assert.All(["Model:Decay", "'no/slash'", "'k'", "Worker:Interval", "two roles"], text => Assert.Contains(text, errors.Message));
    }

    [Fact]
    public async Task The_host_s_conventions_apply_to_every_route_of_the_tracker()
    {
        await using ShopHost host = await ShopHost.StartAsync(
            builder =>
            {
                IConfiguration settings = new ConfigurationBuilder().AddInMemoryCollection(_kafka.WorkerSettings).Build();
                builder.Services.AddInfluenceTracker(settings).AddInfluenceTrackerWeb(settings);
            },
            app => app.MapInfluenceTracker("/influence").AddEndpointFilter((_, _) => ValueTask.FromResult<object?>(Results.StatusCode(402)))
        );
        foreach (string path in new[] { "", "dashboard/main.js", "v1/status", "health/ready", "metrics", "openapi/v1.json" })
        {
            Assert.Equal(HttpStatusCode.PaymentRequired, (await host.Http.GetAsync($"influence/{path}", Cancellation)).StatusCode);
        }
    }

    [Fact]
    public async Task A_failed_tracker_says_so_everywhere_and_leaves_the_host_and_its_exit_code_alone()
    {
        await using ShopHost host = await ShopHost.StartAsync(
            _kafka,
            "/influence",
            options => options.Kafka.Client["no.such.setting"] = "1"
        );
        await Wait.Until(() => host.Tracker.Failure is not null, () => "the tracker to fail");
        Assert.Contains(
            "no.such.setting",
            Assert.Throws<TrackerUnavailableException>(() => host.Tracker.Latest("spring")).InnerException!.Message
        );
        await Assert.ThrowsAsync<TrackerUnavailableException>(() =>
            host.Tracker.WhatIfAsync(new Campaign(), cancellationToken: Cancellation)
        );
        foreach (string path in new[] { "health/live", "health/ready", "v1/campaigns/spring/seeds" })
        {
            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await host.Http.GetAsync($"influence/{path}", Cancellation)).StatusCode);
        }

        Assert.Equal("The shop", await host.Get(""));
        Assert.False(host.App.Lifetime.ApplicationStopping.IsCancellationRequested);
        Assert.Equal(0, Environment.ExitCode);
    }

    private static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"fan-{fan}-of-{star}", star));

    private async Task<SeedSet> Published(ShopHost host)
    {
        await Wait.Until(() => host.Tracker.Latest("spring") is { } set && _kafka.IsCurrent(set), () => "a current set");
        return host.Tracker.Latest("spring")!;
    }
}
