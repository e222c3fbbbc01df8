using System.Diagnostics.Metrics;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Telemetry;

/// <summary>The instruments of a worker in a cluster. Any other has none of them.</summary>
internal sealed class ClusterMetrics
{
    private readonly Counter<long> _calls;
    private readonly Counter<long> _bytes;
    private readonly Counter<long> _syncs;
    private readonly Histogram<double> _syncTime;

    public ClusterMetrics(IMeterFactory meters, WorkerStatus status)
    {
        Meter meter = meters.Create(TelemetryNames.Scope);
        _calls = meter.CreateCounter<long>("imrw.cluster.calls", "{call}", "Calls that other members have answered.");
        _bytes = meter.CreateCounter<long>("imrw.cluster.traffic", "By", "What those calls and their answers held.");
        _syncs = meter.CreateCounter<long>(
            "imrw.cluster.cuts",
            "{cut}",
            "Rounds and questions that this worker has led across the cluster."
        );
        _syncTime = meter.CreateHistogram(
            "imrw.cluster.cut.duration",
            "s",
            "Time for which one held the members still.",
            advice: TrackerMetrics.Seconds
        );
        Measurement<int> Count(string state, bool ready) => new(status.Members.Count(member => member.Ready == ready), Tag("state", state));
        meter.CreateObservableGauge<int>(
            "imrw.cluster.members",
            () => [Count("ready", true), Count("waiting", false)],
            "{worker}",
            "Members, as this worker sees them."
        );
        meter.CreateObservableGauge(
            "imrw.cluster.joined",
            () => status.Members.Count > 0 && !status.Troubles.Has(Trouble.Membership) ? 1 : 0,
            "{worker}",
            "1 while this worker is a member and reaches the table of members."
        );
    }

    public void Called(bool report, long bytes)
    {
        KeyValuePair<string, object?> purpose = Tag("purpose", report ? "report" : "cut");
        _calls.Add(1, purpose);
        _bytes.Add(bytes, purpose);
    }

    public void SyncEnded(bool done, TimeSpan took)
    {
        // Both every time, so that the first failure shows as an increase.
        _syncs.Add(done ? 1 : 0, Tag("outcome", "done"));
        _syncs.Add(done ? 0 : 1, Tag("outcome", "failed"));
        _syncTime.Record(took.TotalSeconds);
    }

    private static KeyValuePair<string, object?> Tag(string name, string value) => new(name, value);
}
