using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Sharing;

/// <summary>What a member says of itself.</summary>
/// <param name="Settings">See <see cref="SharedSettings"/>.</param>
/// <param name="Started">When its process did.</param>
/// <param name="Admitted">Whether it has found the cluster to have its settings.</param>
/// <param name="Ready">Whether it has caught up, and can hold walks.</param>
/// <param name="Walks">How many it holds.</param>
/// <param name="SyncsEnded">The number of the last sync that it has led to its end. Workers of release 0.2 know it by the other name.</param>
internal sealed record MemberReport(
    Dictionary<string, string> Settings,
    DateTime Started,
    bool Admitted,
    bool Ready,
    long Walks,
    [property: JsonPropertyName("CutsEnded")] long SyncsEnded
);

/// <summary>
/// Asks each member for its report in turn, and from those tells who can hold walks. Who is alive is the link's business alone: a
/// member that does not answer keeps its last report. Thread-safe.
/// </summary>
internal sealed class MemberReports(
    IClusterLink link,
    MemberCalls calls,
    Dictionary<string, string> settings,
    WorkerStatus status,
    Timeouts timeouts,
    TimeProvider time,
    ILogger log
)
{
    private readonly ConcurrentDictionary<string, MemberReport> _reports = new();
    private readonly Dictionary<string, Task> _asking = [];
    private readonly TaskCompletionSource _admitted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly DateTime _started = time.GetUtcNow().UtcDateTime;
    private long _looksAsOutsider;
    private string _announced = "";

    /// <summary>Those who are ready have changed.</summary>
    public event Action? Changed;

    /// <summary>Completes once this worker has joined, and no member with a prior claim has other settings.</summary>
    public Task Admitted => _admitted.Task;

    /// <summary>The members that can hold walks, in the order in which they are paused.</summary>
    public IReadOnlyList<string> Ready => [.. link.Members.Where(IsReady).Order(StringComparer.Ordinal)];

    public bool AllAreReady => link.Members.All(IsReady);

    public long SyncsEnded
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    public MemberReport OwnReport => new(settings, _started, Admitted.IsCompleted, status.IsReady, status.Walks, SyncsEnded);

    /// <summary>Whether a member has left, or says that its sync of this number is over.</summary>
    public bool IsOver(string member, long sync) => !link.Members.Contains(member) || ReportOf(member)?.SyncsEnded >= sync;

    /// <exception cref="UsageException">This worker is refused.</exception>
    public async Task RunAsync(Action looked, CancellationToken cancellation)
    {
        while (true)
        {
            string[] others = [.. link.Members.Where(member => member != link.Self)];
            foreach (string gone in _asking.Keys.Except(others).ToArray())
            {
                _asking.Remove(gone);
                _reports.TryRemove(gone, out _);
            }

            foreach (string member in others.Where(member => _asking.GetValueOrDefault(member)?.IsCompleted != false))
            {
                _asking[member] = AskAsync(member, cancellation);
            }

            await Task.Delay(timeouts.Report, time, cancellation);
            Review();
            looked();
        }
    }

    private MemberReport? ReportOf(string member) => member == link.Self ? OwnReport : _reports.GetValueOrDefault(member);

    private bool IsReady(string member) =>
        ReportOf(member) is { Ready: true } report && SharedSettings.Difference(settings, report.Settings) is null;

    private async Task AskAsync(string member, CancellationToken cancellation)
    {
        try
        {
            _reports[member] = MemberCalls.Decode<MemberReport>(await calls.CallAsync(member, Call.Report, 0, [], cancellation));
        }
        catch (Exception unanswered) when (unanswered is TrackerUnavailableException or OperationCanceledException) { }
    }

    private void Review()
    {
        (string Name, MemberReport? Report)[] members =
        [
            .. link.Members.Order(StringComparer.Ordinal).Select(member => (member, ReportOf(member))),
        ];
        string? stranger = null;
        foreach ((string name, MemberReport? report) in members)
        {
            if (report is not null && SharedSettings.Difference(settings, report.Settings) is { } difference)
            {
                string who = $"worker {MemberCalls.AddressOf(name)}: {difference}";
                stranger =
                    !Admitted.IsCompleted && (report.Admitted || report.Started <= _started)
                        ? throw new UsageException(
                            $"This worker may not join the cluster, since its settings differ from those of {who}. "
                                + "To change them, stop all the workers first."
                        )
                        : $"The settings differ from those of {who}. It is given no walks.";
            }
        }

        status.Troubles.Track(Trouble.Members, stranger);

        // Counted only while this loop runs, so that a long pause does not count as time spent trying.
        _looksAsOutsider = members.Length > 0 ? 0 : _looksAsOutsider + 1;
        status.IsCutOff = _looksAsOutsider * timeouts.Report > timeouts.Rejoin;
        if (members.Length > 0 && members.All(member => member.Report is not null))
        {
            _admitted.TrySetResult();
        }

        status.Members =
        [
            .. members.Select(member => new MemberStatus(
                MemberCalls.AddressOf(member.Name),
                member.Name == link.Self,
                IsReady(member.Name),
                member.Report?.Walks ?? 0
            )),
        ];
        IReadOnlyList<string> ready = Ready;
        if (string.Join(' ', ready) is var names && names != _announced)
        {
            _announced = names;
            string addresses = string.Join(", ", ready.Select(MemberCalls.AddressOf));
            log.MembersChanged(ready.Count, addresses);
            Changed?.Invoke();
        }
    }
}
