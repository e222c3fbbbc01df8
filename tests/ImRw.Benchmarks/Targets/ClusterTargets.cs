using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using ImRw.TestKit;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// Real workers on Epinions with a real redis-server, all on this machine: their memory, their traffic, and the loss of the leader.
/// </summary>
internal sealed class ClusterTargets(Report report, string dataDirectory)
{
    private const int Rounds = 8;

    public void Run()
    {
        using var image = new WorkerImage();
        Dataset epinions = Dataset.Named("epinions", dataDirectory);
        string port = $"{Loopback.FreePort()}";
        using Process redis = Process.Start(
            "redis-server",
            ["--bind", "127.0.0.1", "--port", port, "--save", "", "--logfile", "/dev/null"]
        );
        try
        {
            double PeakOf(int workers, params string[] flags) =>
                Measure(new KafkaRig(image, epinions), $"127.0.0.1:{port}", workers, flags);

            foreach (string walks in new[] { "256", "1024" })
            {
                double alone = PeakOf(1, "--walks-per-user", walks);
                double shared = PeakOf(4, "--walks-per-user", walks);
                report.AtMost(
                    $"Epinions, {walks} walks a user: peak memory of the largest of four workers",
                    $"{shared:N0} MB against {alone:N0} MB alone",
                    100 * shared / alone,
                    40,
                    "%"
                );
            }

            Array.ForEach([2, 4, 8], workers => PeakOf(workers));
        }
        finally
        {
            redis.Kill();
        }
    }

    private static (double Calls, double Bytes, double Cuts, double Seconds) Counters(HttpClient http, Uri worker)
    {
        string metrics = http.GetStringAsync(new Uri(worker, "metrics")).Result;
        double Of(string name, string label) =>
            double.Parse(
                Regex.Match(metrics, $"^imrw_cluster_{name}{{.*{label}.*}} (\\S+)", RegexOptions.Multiline).Groups[1].Value,
                CultureInfo.InvariantCulture
            );

        return (
            Of("calls_total", "\"cut\""),
            Of("traffic_bytes_total", "\"cut\""),
            Of("cuts_total", "done"),
            Of("cut_duration_seconds_sum", "")
        );
    }

    private static void Churn(KafkaRig rig, WorkerProcess watched)
    {
        using (BulkProducer producer = rig.Producer(lingerMs: 20))
        {
            Enumerable.Range(0, 1000).ToList().ForEach(_ => rig.SendChurn(producer));
        }

        watched.Await(() => rig.Unpublished == 0);
    }

    /// <summary>Returns the greatest peak of memory, in MB.</summary>
    private double Measure(KafkaRig given, string redis, int count, string[] flags)
    {
        using KafkaRig rig = given;
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        string group = $"{Guid.NewGuid()}";
        string[] Joining() => count == 1 ? [] : ["--cluster", redis, "--cluster-address", $"127.0.0.1:{Loopback.FreePort()}"];

        WorkerProcess[] workers = [.. Enumerable.Range(0, count).Select(_ => rig.StartIn(group, [.. Joining(), .. flags]))];
        try
        {
            Uri[] urls = [.. workers.Select(worker => new Uri(worker.AwaitLog("API at ").Split("API at ")[1]))];
            JsonElement StatusOf(Uri url) => http.GetFromJsonAsync<JsonElement>(new Uri(url, "v1/status")).Result;

            Array.ForEach(workers, worker => worker.AwaitLog(count == 1 ? "Caught up" : $"has {count} ready"));
            rig.SendNetwork();
            Churn(rig, workers[0]);
            Churn(rig, workers[0]);
            int leader = Array.FindIndex(urls, url => StatusOf(url).GetProperty("leader").GetBoolean());
            var before = count > 1 ? Counters(http, urls[leader]) : default;
            Enumerable.Range(0, Rounds).ToList().ForEach(_ => Churn(rig, workers[0]));
            double peak = workers.Max(worker => worker.ResidentMegabytes.Peak);
            if (count > 1)
            {
                Thread.Sleep(500);
                var after = Counters(http, urls[leader]);
                double cuts = after.Cuts - before.Cuts;
                long walks = rig.Latest!.Work.Walks;
                Report.Figure(
                    $"{count} workers, {walks:N0} walks: a round after 1,000 events",
                    $"{(after.Calls - before.Calls) / cuts:F1} calls, {(after.Bytes - before.Bytes) / cuts / 1e3:N0} kB, {(after.Seconds - before.Seconds) / cuts * 1e3:N0} ms; "
                        + $"the largest share is {100.0 * urls.Max(url => StatusOf(url).GetProperty("walks").GetInt64()) / walks:F1}%"
                );
                workers[leader].Signal("KILL");
                double seconds = Timing.Ms(() => Churn(rig, workers[(leader + 1) % count])) / 1000;
                report.AtMost($"{count} workers: from killing the leader to the next set", "", seconds, 30, " s");
            }

            return peak;
        }
        finally
        {
            Array.ForEach(workers, worker => worker.Dispose());
        }
    }
}
