namespace ImRw.Client;

/// <summary>A campaign as a tracker's HTTP API gives it: its options, where they come from, and its latest result.</summary>
public sealed class CampaignInfo
{
    /// <summary>Also the key of its seed sets.</summary>
    public required string Name { get; init; }

    /// <summary>What its seeds are selected for.</summary>
    public required Campaign Options { get; init; }

    /// <summary>True if it was made over HTTP, and can be changed there; false if it comes from the worker's configuration.</summary>
    public bool Stored { get; init; }

    /// <summary>Of a stored campaign: changes whenever it does. In quotes, it is the <c>ETag</c>.</summary>
    public string? Version { get; init; }

    /// <summary>Of a stored campaign: the name of the token that last changed it, or <c>anonymous</c>.</summary>
    public string? ChangedBy { get; init; }

    /// <summary>When that was, in UTC.</summary>
    public DateTime? ChangedAt { get; init; }

    /// <summary>
    /// True until a seed set has been published for these very options. Until then, the figures here are an earlier set's.
    /// </summary>
    public bool Pending { get; init; }

    /// <summary>Of the latest seed set, like the three that follow; null before the first.</summary>
    public long? Sequence { get; init; }

    /// <inheritdoc cref="SeedSet.ComputedAt"/>
    public DateTime? ComputedAt { get; init; }

    /// <inheritdoc cref="SeedSet.Influence"/>
    public double? Influence { get; init; }

    /// <summary>What the seeds cost together.</summary>
    public double? Spend { get; init; }

    /// <summary>
    /// In the answer to storing it, what already looks wrong, such as an excluded id that nobody has. Otherwise the latest seed set's.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
