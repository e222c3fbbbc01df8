using System.Collections.Concurrent;
using System.Text;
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
}
