using System.Collections.Concurrent;
using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Sharing;

/// <summary>How far a topic has been read, as members tell each other.</summary>
internal sealed record TopicOffsets(string Name, string Id, long[] Offsets);

/// <summary>This worker's side of any member's syncs, its own included. Thread-safe.</summary>
internal sealed class ShareKeeper(
    TrackerLoop loop,
    TrackerShare share,
    SyncApplier input,
    IClusterLink link,
    MemberReports reports,
    WorkerStatus status,
    TimeSpan lease
)
{
    /// <summary>Walks that were this large are collected before the new ones are drawn, so that both are never in memory.</summary>
    private const long LeastBytesToCollect = 16 << 20;

    private readonly ConcurrentDictionary<(string Leader, long Sync), TrackerPause> _pauses = new();
    private volatile bool _stopping;

    public Task<byte[]> ServeAsync(string caller, byte[] request) =>
        MemberCalls.ServeAsync(request, (call, sync, body) => ServeAsync(caller, call, sync, body));

    public async Task<byte[]> ServeAsync(string caller, Call call, long sync, byte[] body)
    {
        switch (call)
        {
            case Call.Report:
                return MemberCalls.Encode(reports.OwnReport);
            case Call.Pause:
                return MemberCalls.Encode(await PauseAsync(caller, sync));
            case Call.Advance:
                return MemberCalls.Encode(await AdvanceAsync(PauseOf(caller, sync), MemberCalls.Decode<TopicOffsets[]>(body)));
            case Call.Divide:
                return await PauseOf(caller, sync).AskAsync(tracker => Divide(tracker, MemberCalls.Decode<string[]>(body)));
            case Call.Ask:
                return await PauseOf(caller, sync).AskAsync(_ => share.Answer(body));
            case Call.Release:
                _pauses.GetValueOrDefault((caller, sync))?.End();
                return [];
            default:
                throw new TrackerException($"It knows no call {call}.");
        }
    }

    /// <summary>Runs the work of this worker's own sync.</summary>
    public Task<T> LeadAsync<T>(string self, long sync, Func<string, byte[], byte[]> ask, Func<InfluenceTracker, T> work) =>
        PauseOf(self, sync).AskAsync(tracker => share.Together(ask, () => work(tracker)));

    /// <summary>Lets the input go on where a sync's leader has gone, or its last call was lost.</summary>
    public void EndAbandoned()
    {
        foreach (TrackerPause pause in _pauses.Values.Where(pause => _stopping || reports.IsOver(pause.Leader, pause.Sync)))
        {
            pause.End();
        }
    }

    public void Stop()
    {
        _stopping = true;
        EndAbandoned();
    }

    private TrackerPause PauseOf(string leader, long sync) =>
        _pauses.GetValueOrDefault((leader, sync)) ?? throw new OperationCanceledException();

    private async Task<TopicOffsets[]> PauseAsync(string leader, long sync)
    {
        var pause = new TrackerPause(leader, sync, lease);
        _pauses[(leader, sync)] = pause;
        pause.Ended.Register(() => _pauses.TryRemove((leader, sync), out _));
        if (_stopping)
        {
            pause.End();
        }

        loop.Post(tracker =>
        {
            pause.Serve(tracker);
            input.Resume(tracker);
        });
        return [.. (await pause.Started).Topics.Select(topic => new TopicOffsets(topic.Name, topic.Id, [.. topic.Offsets]))];
    }

    /// <summary>Gives the network's fingerprint at the sync, or null if its records do not come.</summary>
    private Task<ulong?> AdvanceAsync(TrackerPause pause, TopicOffsets[] sync)
    {
        var position = new InputPosition(sync.Select(topic => new TopicPosition(topic.Name, topic.Id, [.. topic.Offsets])));
        return pause.ChangeAsync<ulong?>(tracker => input.TryAdvance(tracker, position, pause.Ended) ? share.Fingerprint() : null);
    }

    /// <summary>Also brings the walks up to date, which all members then do at once.</summary>
    private byte[] Divide(InfluenceTracker tracker, string[] members)
    {
        long bytes = tracker.MemoryBytes - tracker.NetworkBytes;
        string self = link.Self is { } name && members.Contains(name) ? name : throw new OperationCanceledException();
        if (share.Divide(members, self) && bytes > LeastBytesToCollect)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        tracker.Refresh();
        status.Walks = tracker.NetworkWalkCount;
        return [];
    }
}
