using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ImRw.EndToEnd.Tests;

/// <summary>Holds the Grafana dashboard and the alert rules to what a real Prometheus gets from a worker.</summary>
internal static class Monitoring
{
    public static string[] Queries(bool ofCluster)
    {
        // An alert's comparison is meant to be false on a healthy worker; what it compares must exist.
        string[] queries =
        [
            .. JsonElement
                .Parse(DeployFiles.Text("deploy/grafana/imrw.json"))
                .GetProperty("panels")
                .EnumerateArray()
                .Where(panel => panel.GetProperty("type").GetString() != "row")
                .SelectMany(panel => panel.GetProperty("targets").EnumerateArray())
                .Select(target => target.GetProperty("expr").GetString()!.Replace("$__rate_interval", "1m").Replace("$job", "imrw")),
            .. DeployFiles.Yaml("deploy/prometheus/alerts.yml")[0]["groups"]![0]!["rules"]!
                .AsArray()
                .Select(rule => Regex.Replace((string)rule!["expr"]!, " (==|<|>) [0-9.]+$| unless .*", "")),
        ];
        return [.. queries.Where(query => query.Contains("imrw_cluster_") == ofCluster)];
    }

    /// <summary>Returns the worker's metrics. Prometheus gets only the first job, since the second looks names up.</summary>
    public static async Task<string> AssertQueriesHaveData(Uri worker, bool ofCluster)
    {
        string prometheusPath = Prerequisites.Program("prometheus");
        using var folder = new TempFolder();
        string config = DeployFiles
            .Text("deploy/prometheus/prometheus.yml")
            .Split("  # The workers of the cluster")[0]
            .Replace("worker:8080", worker.Authority)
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

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        foreach (string query in Queries(ofCluster))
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

        string metrics = await http.GetStringAsync(new Uri(worker, "metrics"), TestContext.Current.CancellationToken);
        string ours = string.Concat(
            metrics.Split('\n').Where(line => Regex.IsMatch(line, "^(# [A-Z]+ )?(imrw|messaging)_")).Select(line => line + "\n")
        );
        using var lint = new ChildProcess(Prerequisites.Program("promtool"), ["check", "metrics"], input: ours);
        Assert.True(await lint.Exit() == 0, lint.Log);
        return metrics;
    }
}
