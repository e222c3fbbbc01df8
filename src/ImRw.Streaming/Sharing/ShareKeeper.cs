using System.Collections.Concurrent;
using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Sharing;

/// <summary>How far a topic has been read, as members tell each other.</summary>
internal sealed record TopicOffsets(string Name, string Id, long[] Offsets);

/// <summary>This worker's side of any member's cuts, its own included. Thread-safe.</summary>
internal sealed class ShareKeeper(TrackerLoop loop, TrackerShare share, CutApplier input, IClusterLink link, Roll roll, WorkerStatus status)
{
    /// <summary>Walks that were this large are collected before the new ones are drawn, so that both are never in memory.</summary>
    private const long LeastBytesToCollect = 16 << 20;

    private readonly ConcurrentDictionary<(string Leader, long Cut), Hold> _holds = new();
    private volatile bool _stopping;

    public Task<byte[]> ServeAsync(string caller, byte[] request) =>
        MemberCalls.ServeAsync(request, (call, cut, body) => ServeAsync(caller, call, cut, body));

    public async Task<byte[]> ServeAsync(string caller, Call call, long cut, byte[] body)
    {
        switch (call)
        {
            case Call.Report:
                return MemberCalls.Encode(roll.OwnReport);
            case Call.Hold:
                return MemberCalls.Encode(await HoldAsync(caller, cut));
            case Call.Advance:
                return MemberCalls.Encode(await AdvanceAsync(HoldOf(caller, cut), MemberCalls.Decode<TopicOffsets[]>(body)));
            case Call.Divide:
                return await HoldOf(caller, cut).AskAsync(tracker => Divide(tracker, MemberCalls.Decode<string[]>(body)));
            case Call.Ask:
                return await HoldOf(caller, cut).AskAsync(_ => share.Answer(body));
            case Call.Release:
                _holds.GetValueOrDefault((caller, cut))?.End();
                return [];
            default:
                throw new TrackerException($"It knows no call {call}.");
        }
    }

    /// <summary>Runs the work of this worker's own cut.</summary>
    public Task<T> LeadAsync<T>(string self, long cut, Func<string, byte[], byte[]> ask, Func<InfluenceTracker, T> work) =>
        HoldOf(self, cut).AskAsync(tracker => share.Together(ask, () => work(tracker)));

    /// <summary>Lets the input go on where a cut's leader has gone, or its last call was lost.</summary>
    public void EndAbandoned()
    {
        foreach (Hold hold in _holds.Values.Where(hold => _stopping || roll.IsOver(hold.Leader, hold.Cut)))
        {
            hold.End();
        }
    }

    public void Stop()
    {
        _stopping = true;
        EndAbandoned();
    }

    private Hold HoldOf(string leader, long cut) => _holds.GetValueOrDefault((leader, cut)) ?? throw new OperationCanceledException();

    private async Task<TopicOffsets[]> HoldAsync(string leader, long cut)
    {
        var hold = new Hold(leader, cut);
        _holds[(leader, cut)] = hold;
        hold.Ended.Register(() => _holds.TryRemove((leader, cut), out _));
        if (_stopping)
        {
            hold.End();
        }

        loop.Post(tracker =>
        {
            hold.Serve(tracker);
            input.Resume(tracker);
        });
        return [.. (await hold.Started).Topics.Select(topic => new TopicOffsets(topic.Name, topic.Id, [.. topic.Offsets]))];
    }

    /// <summary>Gives the network's fingerprint at the cut, or null if its records do not come.</summary>
    private Task<ulong?> AdvanceAsync(Hold hold, TopicOffsets[] cut)
    {
        var position = new InputPosition(cut.Select(topic => new TopicPosition(topic.Name, topic.Id, [.. topic.Offsets])));
        return hold.ChangeAsync<ulong?>(tracker => input.TryAdvance(tracker, position, hold.Ended) ? share.Fingerprint() : null);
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
