using System.Diagnostics.CodeAnalysis;
using ImRw.Core;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Threading;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Sharing;

/// <summary>
/// Runs work on all of a cluster's walks, in a sync: it pauses every member, has each read up to the furthest offsets of any, divides
/// the walks among those whose networks then agree, and asks them what the work needs. If any call fails, so does the work, so nothing
/// comes of a part of the walks. Any member may lead a sync. All pause the members in one order, so two syncs never wait for each other.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A question may come after the shutdown, and its semaphore needs no disposing.")]
internal sealed class SyncLeader(
    IClusterLink link,
    MemberCalls calls,
    ShareKeeper own,
    MemberReports reports,
    Troubles troubles,
    ClusterMetrics metrics,
    Timeouts timeouts,
    TimeProvider time,
    CancellationToken running
) : IWalkAccess
{
    private readonly SemaphoreSlim _turn = new(1);
    private long? _readySince;

    public string Division => string.Join(' ', reports.Ready);

    /// <summary>Call when this worker has caught up.</summary>
    public void NoteReady() => _readySince = time.GetTimestamp();

    public async Task<T> RunAsync<T>(Func<InfluenceTracker, T> work, CancellationToken cancellation)
    {
        await Polling.UntilAsync(IsSettled, running);
        await _turn.WaitAsync(running);
        long started = time.GetTimestamp();
        var sync = new Sync(link.Self ?? "", reports.SyncsEnded + 1, reports.Ready);
        bool done = false;
        try
        {
            T result = await RunAsync(sync, work);
            done = true;
            return result;
        }
        catch (Exception failure)
            when (failure is InsufficientMemoryException or TrackerException and not (UsageException or TrackerUnavailableException))
        {
            throw TrackerUnavailableException.Because(failure.Message);
        }
        catch (OperationCanceledException) when (!running.IsCancellationRequested)
        {
            throw TrackerUnavailableException.Because("This worker lost its place in the cluster while it was selecting.");
        }
        finally
        {
            reports.SyncsEnded = sync.Number;
            foreach (string member in sync.Members)
            {
                // If this is lost, the member learns of the end from the next report.
                _ = ((Task)CallAsync(sync, member, Call.Release, [])).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            metrics.SyncEnded(done, time.GetElapsedTime(started));
            _turn.Release();
        }
    }

    /// <summary>
    /// Of a topic that was created anew, members may know different ones, whose offsets have nothing to do with each other.
    /// </summary>
    private static bool ReadsTheSame(TopicOffsets[] one, TopicOffsets[] other) =>
        one.All(topic => other.Any(same => same.Name == topic.Name && (same.Id == topic.Id || same.Id == "" || topic.Id == "")));

    private static TopicOffsets Furthest(TopicOffsets topic, IEnumerable<TopicOffsets[]> positions)
    {
        long[][] all = [.. positions.Select(position => position.First(same => same.Name == topic.Name).Offsets)];
        return topic with
        {
            Offsets =
            [
                .. Enumerable
                    .Range(0, all.Max(offsets => offsets.Length))
                    .Select(partition => all.Max(offsets => offsets.ElementAtOrDefault(partition))),
            ],
        };
    }

    private bool IsSettled() =>
        _readySince is { } since
        && time.GetElapsedTime(since) is var waited
        && (waited > timeouts.MostSettling || (waited > timeouts.LeastSettling && reports.AllAreReady));

    private Task<byte[]> CallAsync(Sync sync, string member, Call call, byte[] body) =>
        member == sync.Self ? own.ServeAsync(member, call, sync.Number, body) : calls.CallAsync(member, call, sync.Number, body, running);

    private async Task<T> RunAsync<T>(Sync sync, Func<InfluenceTracker, T> work)
    {
        if (!sync.Members.Contains(sync.Self))
        {
            throw TrackerUnavailableException.Because("This worker is not in its cluster at present.");
        }

        Dictionary<string, TopicOffsets[]> positions = [];
        foreach (string member in sync.Members)
        {
            positions[member] = MemberCalls.Decode<TopicOffsets[]>(await CallAsync(sync, member, Call.Pause, []));
        }

        string[] sharers = await AdvanceAsync(sync, positions);
        byte[] names = MemberCalls.Encode(sharers);
        await Task.WhenAll(sharers.Select(member => CallAsync(sync, member, Call.Divide, names)));
        return await own.LeadAsync(
            sync.Self,
            sync.Number,
            (member, question) => CallAsync(sync, member, Call.Ask, question).GetAwaiter().GetResult(),
            work
        );
    }

    /// <summary>Returns the members that now hold the network that this one does.</summary>
    private async Task<string[]> AdvanceAsync(Sync sync, Dictionary<string, TopicOffsets[]> positions)
    {
        string[] readers = [.. sync.Members.Where(member => ReadsTheSame(positions[sync.Self], positions[member]))];
        byte[] offsets = MemberCalls.Encode(
            positions[sync.Self].Select(topic => Furthest(topic, readers.Select(member => positions[member])))
        );
        byte[][] answers = await Task.WhenAll(readers.Select(member => CallAsync(sync, member, Call.Advance, offsets)));
        Dictionary<string, ulong?> networks = readers.Zip(answers.Select(MemberCalls.Decode<ulong?>)).ToDictionary();
        ulong ours =
            networks[sync.Self]
            ?? throw TrackerUnavailableException.Because("This worker does not get the records that others in its cluster have read.");
        string? FaultOf(string member) =>
            !networks.TryGetValue(member, out ulong? theirs) ? "reads an input topic of the same name, but another id"
            : theirs is null ? "does not get the records that the others have read"
            : theirs != ours ? "has another network at the same offsets; give it this worker's mappings and a copy of its snapshot"
            : null;

        string[] faults =
        [
            .. sync
                .Members.Where(member => FaultOf(member) is not null)
                .Select(member => $"Worker {MemberCalls.AddressOf(member)} {FaultOf(member)}."),
        ];
        troubles.Track(Trouble.Shares, faults.Length == 0 ? null : $"{string.Join(' ', faults)} Meanwhile the others hold its walks.");
        return [.. sync.Members.Where(member => FaultOf(member) is null)];
    }

    private sealed record Sync(string Self, long Number, IReadOnlyList<string> Members);
}
