using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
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
    public async Task Every_query_of_the_Grafana_dashboard_and_the_alert_rules_has_data_from_a_running_demo()
    {
        string prometheusPath = Prerequisites.Program("prometheus");
        using var folder = new TempFolder();
        using var demo = ChildProcess.Imrw(Demo);
        string config = DeployFiles
            .Text("deploy/prometheus/prometheus.yml")
            .Replace("worker:8080", (await demo.Url()).Authority)
            .Replace("scrape_interval: 5s", "scrape_interval: 1s");
        string address = $"127.0.0.1:{Loopback.FreePort()}";
        folder.Write("alerts.yml", DeployFiles.Text("deploy/prometheus/alerts.yml"));
        using var prometheus = new ChildProcess(
            prometheusPath,
            [
                $"--config.file={folder.Write("prometheus.yml", config)}",
                $"--storage.tsdb.path={folder["data"]}",
                $"--web.listen-address={address}",
            ]
        );
        await prometheus.Logs("ready to receive");

        // An alert's comparison is meant to be false on a healthy worker; what it compares must exist.
        string[] queries =
        [
            .. JsonElement
                .Parse(DeployFiles.Text("deploy/grafana/imrw.json"))
                .GetProperty("panels")
                .EnumerateArray()
                .SelectMany(panel => panel.GetProperty("targets").EnumerateArray())
                .Select(target => target.GetProperty("expr").GetString()!.Replace("$__rate_interval", "1m")),
            .. DeployFiles.Yaml("deploy/prometheus/alerts.yml")[0]["groups"]![0]!["rules"]!
                .AsArray()
                .Select(rule => Regex.Replace((string)rule!["expr"]!, " (==|<|>) [0-9.]+$", "")),
        ];
        Assert.True(queries.Length > 25);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        foreach (string query in queries)
        {
            await Wait.Until(
                async () =>
                    (await http.GetFromJsonAsync<JsonElement>($"http://{address}/api/v1/query?query={Uri.EscapeDataString(query)}"))
                        .GetProperty("data")
                        .GetProperty("result")
                        .EnumerateArray()
                        .Any(series => series.GetProperty("value")[1].GetString() != "NaN"),
                () => $"data for {query}"
            );
        }

        string metrics = await http.GetStringAsync(new Uri(await demo.Url(), "metrics"), TestContext.Current.CancellationToken);
        string ours = string.Concat(
            metrics.Split('\n').Where(line => Regex.IsMatch(line, "^(# [A-Z]+ )?(imrw|messaging)_")).Select(line => line + "\n")
        );
        using var lint = new ChildProcess(Prerequisites.Program("promtool"), ["check", "metrics"], input: ours);
        Assert.True(await lint.Exit() == 0, lint.Log);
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
