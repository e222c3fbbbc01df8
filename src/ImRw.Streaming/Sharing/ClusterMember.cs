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
    private static readonly TimeSpan RecordPatience = TimeSpan.FromSeconds(10);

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
        TimeProvider time,
        ILogger log,
        CancellationToken running
    )
    {
        var calls = new MemberCalls(link, metrics);
        _link = link;
        _running = running;
        MemberReports = new MemberReports(link, calls, SharedSettings.Of(settings), status, time, log);
        _keeper = new ShareKeeper(
            loop,
            share,
            new SyncApplier(applier, settings.Kafka.InputNames, RecordPatience),
            link,
            MemberReports,
            status
        );
        Syncs = new SyncLeader(link, calls, _keeper, MemberReports, status.Troubles, metrics, time, running);
    }

    public MemberReports MemberReports { get; }

    public SyncLeader Syncs { get; }

    /// <summary>Ends once this worker has left the cluster.</summary>
    public Task StayAsync()
    {
        _running.Register(_keeper.Stop);
        return _link.RunAsync(_keeper.ServeAsync, _running);
    }

    /// <inheritdoc cref="Sharing.MemberReports.RunAsync"/>
    public Task WatchAsync() => MemberReports.RunAsync(_keeper.EndAbandoned, _running);
}
