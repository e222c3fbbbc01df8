using System.Net;
using ImRw.Web.Telemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace ImRw.Web.Tests;

public sealed class AccessTests
{
    private const string Secret = "0123456789abcdef";

    [Theory]
    [InlineData("Http:Urls", "http://0.0.0.0:8080")]
    [InlineData("Http:Urls", "http://127.0.0.1:1;http://*:8080")]
    [InlineData("Http:Urls", "http://[::]:8080")]
    [InlineData("ASPNETCORE_URLS", "http://+:8080")]
    [InlineData("Kestrel:Endpoints:Web:Url", "http://tracker.example:8080")]
    public void Beyond_loopback_it_needs_a_token_or_an_explicit_opt_out(string key, string url)
    {
        Assert.Contains("--allow-anonymous", Assert.Throws<OptionsValidationException>(() => Register((key, url))).Message);
        Assert.NotEmpty(Register((key, url), ("Http:Token", Secret)));
        Assert.NotEmpty(Register((key, url), ("Http:AllowAnonymous", "true")));
    }

    [Fact]
    public async Task With_a_token_only_the_page_and_the_health_verdicts_are_open()
    {
        using var kafka = new TestKafka();
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Http:Token", Secret));
        await worker.Ready();
        string[] closed = ["v1/campaigns", "v1/status", "v1/campaigns/default/history", "metrics", "openapi/v1.json"];
        Assert.All(await Statuses(worker, ["", "dashboard/main.js", "health/live", "health/ready"]), status =>
            Assert.Equal(HttpStatusCode.OK, status)
        );
        Assert.Equal("Healthy", await worker.Http.GetStringAsync("health/ready", TestContext.Current.CancellationToken));
        foreach (string? token in new[] { null, Secret + "x", Secret })
        {
            worker.Http.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
            Assert.All(await Statuses(worker, closed), status =>
                Assert.Equal(token == Secret ? HttpStatusCode.OK : HttpStatusCode.Unauthorized, status)
            );
        }

        Assert.DoesNotContain(Secret, worker.Log);
    }

    [Fact]
    public async Task On_loopback_a_foreign_Host_header_is_refused()
    {
        using var kafka = new TestKafka();
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        foreach (
            (string host, bool allowed) in new[]
            {
                ("localhost:1", true),
                ("[::1]", true),
                ("rebound.example", false),
                ("127.0.0.1.rebound.example", false),
            }
        )
        {
            worker.Http.DefaultRequestHeaders.Host = host;
            Assert.All(await Statuses(worker, ["", "v1/campaigns", "metrics"]), status =>
                Assert.Equal(allowed ? HttpStatusCode.OK : HttpStatusCode.BadRequest, status)
            );
        }
    }

    [Fact]
    public async Task Each_token_may_do_what_its_scopes_say_and_a_change_is_logged_with_its_name()
    {
        using var kafka = new TestKafka();
        kafka.CreateCampaignsTopic();
        static (string, string?)[] Token(string name, string scopes) =>
            [($"Http:Tokens:{name}:Secret", Secret + name), ($"Http:Tokens:{name}:Scopes", scopes)];
        await using TestWorker worker = await TestWorker.StartAsync(
            kafka,
            [
                ("Http:Token", Secret),
                .. Token("wall", "read"),
                .. Token("analyst", "query"),
                .. Token("old", "manage"),
                .. Token("new", "Query, Manage"),
            ]
        );
        await worker.Ready();
        (string Name, int Read, int Query, int Write)[] expected =
        [
            ("unknown", 401, 401, 401),
            ("", 200, 200, 403),
            ("wall", 200, 403, 403),
            ("analyst", 200, 200, 403),
            ("old", 200, 403, 201),
            ("new", 200, 200, 200),
        ];
        foreach ((string name, int read, int query, int write) in expected)
        {
            worker.Http.DefaultRequestHeaders.Authorization = new("Bearer", Secret + name);
            Assert.Equal(
                [read, query],
                (await Statuses(worker, ["v1/campaigns", "v1/campaigns/default/reach"])).Select(status => (int)status)
            );
            Assert.Equal(write, await Write(worker));
        }

        Assert.Matches("(?s)created by 'old'.*changed by 'new'", worker.Log);
        Assert.DoesNotContain(Secret, worker.Log);
    }

    [Fact]
    public async Task On_loopback_neither_another_origin_nor_the_far_side_of_a_proxy_may_write()
    {
        using var kafka = new TestKafka();
        kafka.CreateCampaignsTopic();
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await worker.Ready();
        (string, string)[] foreign =
        [
            ("Origin", "https://elsewhere.example"),
            ("Origin", "http://127.0.0.1:1"),
            ("Origin", "null"),
            ("Sec-Fetch-Site", "same-site"),
            ("Sec-Fetch-Site", "cross-site"),
            ("X-Forwarded-For", "203.0.113.7"),
        ];
        Assert.All(await Task.WhenAll(foreign.Select(header => Write(worker, header))), status => Assert.Equal(403, status));
        Assert.Equal(201, await Write(worker, ("Origin", worker.Http.BaseAddress!.GetLeftPart(UriPartial.Authority))));
    }

    [Theory]
    [InlineData("false", 403)]
    [InlineData("true", 201)]
    public async Task Anonymous_access_includes_writes_only_when_they_are_asked_for_by_name(string asked, int status)
    {
        using var kafka = new TestKafka();
        kafka.CreateCampaignsTopic();
        await using TestWorker worker = await TestWorker.StartAsync(
            kafka,
            ("Http:AllowAnonymous", "true"),
            ("Http:AllowAnonymousWrites", asked)
        );
        await worker.Ready();
        Assert.Equal(status, await Write(worker));
        Assert.Equal(403, await Write(worker, ("Origin", "https://elsewhere.example")));
    }

    [Theory]
    [InlineData("Http:Tokens:a:Scopes", "write", "only read, query, manage and ingest")]
    [InlineData("Http:Tokens:a:Scope", "manage", "Scope")]
    [InlineData("Http:Tokens:b:Secret", "short", "at least 16")]
    [InlineData("Http:Token", Secret, "are the same")]
    [InlineData("Http:AllowAnonymousWrites", "true", "nobody is anonymous")]
    public void A_token_that_would_not_do_what_was_meant_is_refused(string key, string value, string cause)
    {
        string message = Assert.Throws<OptionsValidationException>(() => Register(("Http:Tokens:a:Secret", Secret), (key, value))).Message;
        Assert.Contains(cause, message);
        Assert.DoesNotContain(Secret, message);
    }

    [Theory]
    [InlineData(null, null, false)]
    [InlineData("OTEL_SERVICE_NAME", "x", false)]
    [InlineData("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT", "http://127.0.0.1:1", false)]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT", "http://127.0.0.1:1", true)]
    [InlineData("OTEL_TRACES_EXPORTER", "otlp", true)]
    [InlineData("OTEL_TRACES_EXPORTER", "none", false)]
    public void Spans_go_to_OTLP_only_when_the_standard_variables_ask(string? variable, string? value, bool expected) =>
        Assert.Equal(expected, new OtlpSignal(Configure(variable is null ? [] : [(variable, value)]), "TRACES").IsWanted);

    private static async Task<int> Write(TestWorker worker, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Put, "v1/campaigns/c") { Content = new StringContent("{}") };
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return (int)(await worker.Http.SendAsync(request)).StatusCode;
    }

    private static IConfiguration Configure((string, string?)[] settings) =>
        new ConfigurationBuilder().AddInMemoryCollection(settings.ToDictionary()).Build();

    private static IServiceCollection Register(params (string, string?)[] settings) =>
        new ServiceCollection().AddInfluenceTrackerWeb(Configure(settings));

    private static async Task<IEnumerable<HttpStatusCode>> Statuses(TestWorker worker, string[] paths) =>
        (await Task.WhenAll(paths.Select(path => worker.Http.GetAsync(path)))).Select(response => response.StatusCode);
}
