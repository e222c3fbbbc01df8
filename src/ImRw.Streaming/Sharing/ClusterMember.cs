using ImRw.Core;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Sharing;

/// <summary>A worker's life in a cluster: puts the parts of this folder together, and runs them.</summary>
internal sealed class ClusterMember
{
    private readonly IClusterLink _link;
    private readonly ShareKeeper _keeper;
    private readonly CancellationToken _running;

    public ClusterMember(
        IClusterLink link,
        TrackerLoop loop,
        TrackerShare share,
        BatchApplier applier,
        WorkerSettings settings,
        WorkerStatus status,
        ClusterMetrics metrics,
        Timeouts timeouts,
        TimeProvider time,
        ILogger log,
        CancellationToken running
    )
    {
        var calls = new MemberCalls(link, metrics);
        _link = link;
        _running = running;
        Reports = new MemberReports(link, calls, SharedSettings.Of(settings), status, timeouts, time, log);
        _keeper = new ShareKeeper(
            loop,
            share,
            new SyncApplier(applier, settings.Kafka.InputNames, timeouts.SyncRecord),
            link,
            Reports,
            status,
            timeouts.SyncLease
        );
        Syncs = new SyncLeader(link, calls, _keeper, Reports, status.Troubles, metrics, timeouts, time, running);
    }

    public MemberReports Reports { get; }

    public SyncLeader Syncs { get; }

    /// <summary>Ends once this worker has left the cluster.</summary>
    public Task StayAsync()
    {
        _running.Register(_keeper.Stop);
        return _link.RunAsync(_keeper.ServeAsync, _running);
    }

    /// <inheritdoc cref="MemberReports.RunAsync"/>
    public Task WatchAsync() => Reports.RunAsync(_keeper.EndAbandoned, _running);
}
