namespace ImRw.Core.Selection;

/// <summary>What one selection is asked for. Already validated.</summary>
internal sealed record Campaign
{
    public const int MaxK = 10_000;

    public int K { get; init; } = 50;

    /// <summary>Never picked, though walks still pass through them.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>Picked first, in this order. They count toward k and the budget.</summary>
    public IReadOnlyList<string> Include { get; init; } = [];

    /// <summary>Only the walks of users in this segment count.</summary>
    public string? Audience { get; init; }

    public double? Budget { get; init; }

    /// <summary>The share by which new seeds must beat the published ones to replace them.</summary>
    public double MinImprovement { get; init; }
}
