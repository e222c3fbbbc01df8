using System.Collections.Concurrent;
using ImRw.Client;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ImRw.Streaming.Tracking;

/// <summary>Something that needs an operator's eye while it lasts.</summary>
internal enum Trouble
{
    Kafka,
    Topics,
    Memory,
    Snapshots,
    Election,
    Publishing,
    DeadLetters,
    Campaigns,
}

/// <summary>What the tracker's thread last reported.</summary>
internal sealed record Progress(InputPosition Position, NetworkSize Network, long Events, long Bytes);

/// <summary>The worker's state, for its own parts, health checks, metrics and the API. Any thread may read it.</summary>
internal sealed class WorkerStatus : IHealthCheck
{
    private readonly ConcurrentDictionary<Trouble, string> _troubles = new();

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

    /// <summary>Why the worker stopped by itself.</summary>
    public Exception? Failure
    {
        get => Volatile.Read(ref field);
        set => Volatile.Write(ref field, value);
    }

    public bool OverBudget => _troubles.ContainsKey(Trouble.Memory);

    public long Lag => Progress.Position.Behind(InputEnds);

    public IReadOnlyList<string> Troubles => [.. _troubles.OrderBy(pair => pair.Key).Select(pair => pair.Value)];

    public HealthStatus Health =>
        !CaughtUp || OverBudget || Failure is not null ? HealthStatus.Unhealthy
        : _troubles.IsEmpty ? HealthStatus.Healthy
        : HealthStatus.Degraded;

    /// <summary>Returns whether the trouble is new, so that it is logged once.</summary>
    public bool Report(Trouble trouble, string message)
    {
        bool isNew = !_troubles.ContainsKey(trouble);
        _troubles[trouble] = message;
        return isNew;
    }

    /// <summary>Returns whether there was such trouble.</summary>
    public bool Clear(Trouble trouble) => _troubles.TryRemove(trouble, out _);

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        string state =
            Failure is not null ? "Stopping after a failure."
            : CaughtUp ? "Caught up."
            : $"Catching up, {Lag} records behind.";
        return Task.FromResult(new HealthCheckResult(Health, string.Join(' ', [state, .. Troubles])));
    }
}
