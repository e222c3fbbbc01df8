using ImRw.Client;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// Watches for what every fault of publishing comes to: input is waiting, and no new set appears. It looks at the seeds topic, so a
/// standby notices too, and needs to know no cause.
/// </summary>
internal sealed class OutputWatch(
    SeedBoard board,
    WorkerStatus status,
    Func<string> leaderStage,
    string group,
    TimeSpan interval,
    Timeouts timeouts,
    TimeProvider time
)
{
    private SeedSet? _newest;
    private long _since = time.GetTimestamp();

    public async Task RunAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            Look();
        }
    }

    public void Look()
    {
        SeedSet? newest = board.Sets.Values.MaxBy(set => set.ComputedAt);
        if (!status.CaughtUp || newest != _newest || !IsBehind(newest))
        {
            _newest = newest;
            _since = time.GetTimestamp();
        }

        TimeSpan age = time.GetElapsedTime(_since);
        status.UnpublishedAgeMs = (long)age.TotalMilliseconds;
        string cause = status.IsLeader
            ? $"This worker leads, and is {leaderStage()}."
            : $"This worker does not lead, so either the leader is stuck or nobody leads. Check that only workers are in group {group}.";
        status.Troubles.Track(
            Trouble.Output,
            age > timeouts.TakeOver + (2 * interval)
                ? $"No seed set has been published for {age.TotalSeconds:F0} s, though input is waiting. {cause}"
                : null
        );
    }

    private bool IsBehind(SeedSet? set)
    {
        ILookup<(string, int), long> covered = (set?.Offsets ?? []).ToLookup(next => (next.Topic, next.Partition), next => next.Offset);
        return status.InputEnds.Any(end => end.Offset > covered[(end.Topic, end.Partition)].FirstOrDefault());
    }
}
