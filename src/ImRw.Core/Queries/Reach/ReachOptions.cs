namespace ImRw.Core;

/// <summary>Which of the reached users to count and to list.</summary>
public sealed record ReachOptions
{
    /// <summary>Counts only the users of this segment, as a campaign does.</summary>
    public string? Audience { get; init; }

    /// <inheritdoc cref="Campaign.Category"/>
    public string? Category { get; init; }

    /// <summary>Counts only what the seeds add to those whom this campaign has invited, and to its adopters.</summary>
    public Campaign? Beside { get; init; }

    /// <summary>Counts only those of them who are in this one too.</summary>
    public string? Segment { get; init; }

    /// <summary>How many of the likeliest to pass over.</summary>
    public int Offset { get; init; }

    /// <summary>The most to list.</summary>
    public int Limit { get; init; } = 100;
}
