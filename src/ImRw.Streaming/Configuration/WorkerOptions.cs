namespace ImRw.Streaming;

/// <summary>Cadence, snapshots and limits.</summary>
public sealed class WorkerOptions
{
    /// <summary>How often to publish, if events have arrived.</summary>
    public TimeSpan Interval { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>Where to keep snapshots. Without it, each start reads the topics from their beginning.</summary>
    public string? StateDir { get; set; }

    /// <summary>How often to write a snapshot.</summary>
    public TimeSpan SnapshotInterval { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>Whether to carry on although records were deleted before they were read.</summary>
    public bool AcceptGap { get; set; }

    /// <summary>The bytes of network and walks at which no more events are taken; by default 60% of the memory available.</summary>
    public long? MemoryBudget { get; set; }

    /// <summary>The share by which a user's score must have moved to be published again.</summary>
    public double ScoreChange { get; set; } = 0.05;

    /// <summary>
    /// Whether a worker that cannot go on stops its host. By default it leaves a web application running, where its health and its
    /// routes show the failure, and stops any other host, where nothing would. This one is set in code only.
    /// </summary>
    public bool? StopHostOnFailure { get; set; }
}
