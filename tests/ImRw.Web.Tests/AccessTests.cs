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
        using var cluster = new TestCluster();
        await using TestWorker worker = await TestWorker.StartAsync(cluster, ("Http:Token", Secret));
        await worker.Ready();
        string[] closed = ["v1/campaigns", "v1/status", "v1/campaigns/default/history", "metrics", "openapi/v1.json"];
        Assert.All(
            await Statuses(worker, ["", "dashboard/main.js", "health/live", "health/ready"]),
            status => Assert.Equal(HttpStatusCode.OK, status)
        );
        Assert.Equal("Healthy", await worker.Http.GetStringAsync("health/ready", TestContext.Current.CancellationToken));
        foreach (string? token in new[] { null, Secret + "x", Secret })
        {
            worker.Http.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
            Assert.All(
                await Statuses(worker, closed),
                status => Assert.Equal(token == Secret ? HttpStatusCode.OK : HttpStatusCode.Unauthorized, status)
            );
        }

        Assert.DoesNotContain(Secret, worker.Log);
    }

    [Fact]
    public async Task On_loopback_a_foreign_Host_header_is_refused()
    {
        using var cluster = new TestCluster();
        await using TestWorker worker = await TestWorker.StartAsync(cluster);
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
            Assert.All(
                await Statuses(worker, ["", "v1/campaigns", "metrics"]),
                status => Assert.Equal(allowed ? HttpStatusCode.OK : HttpStatusCode.BadRequest, status)
            );
        }
    }

    [Theory]
    [InlineData(null, null, false)]
    [InlineData("OTEL_SERVICE_NAME", "x", false)]
    [InlineData("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT", "http://127.0.0.1:1", false)]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT", "http://127.0.0.1:1", true)]
    [InlineData("OTEL_TRACES_EXPORTER", "otlp", true)]
    [InlineData("OTEL_TRACES_EXPORTER", "none", false)]
    public void Spans_go_to_OTLP_only_when_the_standard_variables_ask(string? variable, string? value, bool expected) =>
        Assert.Equal(expected, TelemetryExport.WantsOtlp(Configure(variable is null ? [] : [(variable, value)]), "TRACES"));

    private static IConfiguration Configure((string, string?)[] settings) =>
        new ConfigurationBuilder().AddInMemoryCollection(settings.ToDictionary()).Build();

    private static IServiceCollection Register(params (string, string?)[] settings) =>
        new ServiceCollection().AddInfluenceTrackerWeb(Configure(settings));

    private static async Task<IEnumerable<HttpStatusCode>> Statuses(TestWorker worker, string[] paths) =>
        (await Task.WhenAll(paths.Select(path => worker.Http.GetAsync(path)))).Select(response => response.StatusCode);
}
