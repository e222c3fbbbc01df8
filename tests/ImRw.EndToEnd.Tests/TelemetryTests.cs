using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace ImRw.EndToEnd.Tests;

public sealed class TelemetryTests
{
    private static readonly string[] Demo =
    [
        "demo",
        "--json",
        "--urls",
        "http://127.0.0.1:0",
        "--walks-per-user",
        "8",
        "--interval",
        "200ms",
    ];

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task Every_query_of_the_Grafana_dashboard_and_the_alert_rules_has_data_from_a_running_demo()
    {
        using var demo = ChildProcess.Imrw(Demo);
        Assert.InRange(Monitoring.Queries(ofCluster: false).Length, 26, int.MaxValue);
        string metrics = await Monitoring.AssertQueriesHaveData(await demo.Url(), ofCluster: false);
        Assert.DoesNotContain("user-", metrics);
        await demo.Stop();
    }

    [Fact]
    public async Task An_OTLP_receiver_gets_metrics_spans_and_logs()
    {
        var received = new ConcurrentQueue<(string Path, string Body)>();
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using WebApplication receiver = builder.Build();
        receiver.Run(async context =>
            received.Enqueue((context.Request.Path, await new StreamReader(context.Request.Body, Encoding.Latin1).ReadToEndAsync()))
        );
        await receiver.StartAsync(TestContext.Current.CancellationToken);

        using var demo = ChildProcess.Imrw(
            Demo,
            new Dictionary<string, string?>
            {
                ["OTEL_EXPORTER_OTLP_ENDPOINT"] = receiver.Urls.Single(),
                ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
                ["OTEL_METRIC_EXPORT_INTERVAL"] = "300",
                ["OTEL_BSP_SCHEDULE_DELAY"] = "300",
                ["OTEL_BLRP_SCHEDULE_DELAY"] = "300",
                ["Logging:LogLevel:ImRw"] = "Information",
            }
        );
        foreach (
            (string path, string text) in new[]
            {
                ("/v1/metrics", "imrw.influence"),
                ("/v1/traces", "send imrw.seeds"),
                ("/v1/traces", "messaging.batch.message_count"),
                ("/v1/logs", "Role"),
            }
        )
        {
            await Wait.Until(
                () => received.Any(request => request.Path == path && request.Body.Contains(text)),
                () => $"{text} at {path}:\n{demo.Log}"
            );
        }

        await demo.Stop();
        Assert.DoesNotContain(received, request => request.Body.Contains("user-"));
    }

    [Fact]
    public async Task A_signal_s_own_endpoint_and_headers_are_used_and_a_failing_export_is_logged()
    {
        var received = new ConcurrentQueue<string>();
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using WebApplication receiver = builder.Build();
        receiver.Run(context =>
        {
            received.Enqueue($"{context.Request.Path} {context.Request.Headers["key"]}");
            context.Response.StatusCode = context.Request.Path == "/own" ? 401 : 200;
            return Task.CompletedTask;
        });
        await receiver.StartAsync(TestContext.Current.CancellationToken);

        using var demo = ChildProcess.Imrw(
            Demo,
            new Dictionary<string, string?>
            {
                ["OTEL_EXPORTER_OTLP_ENDPOINT"] = receiver.Urls.Single(),
                ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
                ["OTEL_EXPORTER_OTLP_HEADERS"] = "key=for-all",
                ["OTEL_EXPORTER_OTLP_METRICS_ENDPOINT"] = $"{receiver.Urls.Single()}/own",
                ["OTEL_EXPORTER_OTLP_METRICS_HEADERS"] = "key=for-metrics",
                ["OTEL_EXPORTER_OTLP_LOGS_TIMEOUT"] = "soon",
                ["OTEL_METRIC_EXPORT_INTERVAL"] = "300",
                ["OTEL_BSP_SCHEDULE_DELAY"] = "300",
            }
        );

        await Wait.Until(
            () => received.Contains("/own for-metrics") && received.Contains("/v1/traces for-all"),
            () => $"both signals in {string.Join(", ", received)}"
        );
        await demo.Logs("OTLP export: .*/own.*401");
        await demo.Logs("OTEL_EXPORTER_OTLP_LOGS_TIMEOUT has a value that cannot be used");
        await demo.Stop();
        Assert.DoesNotContain("for-metrics", demo.Log);
        Assert.DoesNotContain(received, request => request.StartsWith("/v1/metrics", StringComparison.Ordinal));
    }

    [Fact]
    public void The_Grafana_dashboard_asks_for_its_data_source_and_its_job()
    {
        string dashboard = DeployFiles.Text("deploy/grafana/imrw.json");

        Assert.All(Regex.Matches(dashboard, "\"datasource\": {.*?}\"?}"), source => Assert.Contains("${datasource}", source.Value));
        Assert.Empty(Regex.Matches(dashboard, @"""expr"": .*\b(imrw|dotnet)_\w+\b(?!\{job=~\\""\$job)"));
    }
}
