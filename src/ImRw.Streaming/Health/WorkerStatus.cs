using ImRw.Client;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ImRw.Streaming.Health;

/// <summary>What the tracker's thread last reported.</summary>
internal sealed record Progress(InputPosition Position, NetworkSize Network, long Events, long Bytes);

/// <summary>A member of a cluster, as it last reported. One that is not ready holds none of the walks that count.</summary>
internal sealed record MemberStatus(string Address, bool Self, bool Ready, long Walks);

/// <summary>The worker's state, for its own parts, health checks, metrics and the API. Any thread may read it.</summary>
internal sealed class WorkerStatus(Troubles troubles) : IHealthCheck
{
    public Troubles Troubles => troubles;

    public Progress Progress
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    } = new(InputPosition.Start, new NetworkSize(), 0, 0);

    /// <summary>The ends of the input partitions when last asked.</summary>
    public IReadOnlyList<InputOffset> InputEnds
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    } = [];

    /// <summary>Whether the backlog that was there at the start has been applied.</summary>
    public bool CaughtUp
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    /// <summary>Those that this worker holds, without audiences'.</summary>
    public long Walks
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    /// <summary>None without a cluster.</summary>
    public IReadOnlyList<MemberStatus> Members
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    } = [];

    /// <summary>Whether it has been out of its cluster for longer than joining again takes.</summary>
    public bool IsCutOff
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    public bool CanLead => CaughtUp && !OverBudget && !IsCutOff;

    public bool IsLeader
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    /// <summary>When, in Unix milliseconds, the latest snapshot was last known to hold the whole state. 0 without snapshots.</summary>
    public long SnapshotCurrentAtMs
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    /// <summary>For how long input has been waiting with no new seed set from any worker.</summary>
    public long UnpublishedAgeMs
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    /// <summary>Why the worker stopped by itself.</summary>
    public Exception? Failure
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    public bool OverBudget => troubles.Has(Trouble.Memory);

    public long Lag => Progress.Position.Behind(InputEnds);

    /// <summary>Whether the network is current and may be asked.</summary>
    public bool IsReady => CaughtUp && !OverBudget && Failure is null;

    public IReadOnlyList<string> Problems => Failure is { } failure ? [failure.Message] : troubles.Messages;

    public HealthStatus Health =>
        !IsReady ? HealthStatus.Unhealthy
        : troubles.Any ? HealthStatus.Degraded
        : HealthStatus.Healthy;

    public string Description =>
        string.Join(
            ' ',
            [
                Failure is not null ? "Stopped by a failure."
                : CaughtUp ? "Caught up."
                : $"Catching up, {Lag} records behind.",
                .. Problems,
            ]
        );

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        Task.FromResult(new HealthCheckResult(Health, Description));

    public TimeSpread EventTimes { get; } = new();
}
