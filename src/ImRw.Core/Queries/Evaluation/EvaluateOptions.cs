namespace ImRw.Core;

/// <summary>What to find out about given seeds, beyond their exact influence.</summary>
public sealed record EvaluateOptions
{
    /// <summary>Counts only the users of this segment.</summary>
    public string? Audience { get; init; }

    /// <inheritdoc cref="Campaign.Category"/>
    public string? Category { get; init; }

    /// <summary>Gives each seed's exact gain and where it comes from, at the cost of two evaluations a seed.</summary>
    public bool Explain { get; init; }

    /// <summary>
    /// Simulates so many cascades, at least 2, in each model: independent cascade and linear threshold. Under one of those it sets how many
    /// of that one, by default 200 to 20,000.
    /// </summary>
    public int? Cascades { get; init; }

    /// <summary>Gets the fraction of the cascades that is done, on any thread but never on two at once.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>Estimates the seeds' influence on this one user, by the paper's Algorithm 1.</summary>
    public string? User { get; init; }

    /// <summary>The error allowed in that estimate, between 0 and 1.</summary>
    public double Epsilon { get; init; } = 0.01;

    /// <summary>The chance allowed of a greater error, between 0 and 1.</summary>
    public double Delta { get; init; } = 0.05;
}
