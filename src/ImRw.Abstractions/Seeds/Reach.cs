namespace ImRw;

/// <summary>
/// Whom some seeds reach: exactly, or under a model of cascades by simulation. Only the users of the audience and the segment that were
/// asked for count anywhere in it.
/// </summary>
public sealed class Reach
{
    /// <summary>The sum of the probabilities of all those users, listed or not, each times what the user counts for.</summary>
    public double Influence { get; init; }

    /// <summary>Of <see cref="Influence"/>, where that is simulated. Null where it is exact.</summary>
    public double? StandardError { get; init; }

    /// <summary>How many of them have any chance of being reached.</summary>
    public int Total { get; init; }

    /// <summary>One page of those, likeliest first. It starts with the seeds.</summary>
    public IReadOnlyList<ReachedUser> Users { get; init; } = [];

    /// <summary>Up to 1,000 segments, the most reached first. A user counts in each of theirs.</summary>
    public IReadOnlyList<SegmentReach> Segments { get; init; } = [];
}

/// <summary>One user of a <see cref="Reach"/>.</summary>
public sealed class ReachedUser
{
    /// <summary>The user's id.</summary>
    public required string User { get; init; }

    /// <summary>From their profile.</summary>
    public string? Name { get; init; }

    /// <summary>That the seeds influence them. That is 1 for a seed, unless the model ignores the self.</summary>
    public double Probability { get; init; }

    /// <summary>What they count for: their value, and under a half-life their recency too. Null where everyone counts 1.</summary>
    public double? Weight { get; init; }

    /// <summary>The seed from whom most of that comes. Of equals, the earlier.</summary>
    public required string Seed { get; init; }

    /// <summary>From that seed's profile.</summary>
    public string? SeedName { get; init; }
}

/// <summary>How far the seeds reach into one segment.</summary>
public sealed class SegmentReach
{
    /// <summary>Its name.</summary>
    public required string Segment { get; init; }

    /// <summary>How many users it has.</summary>
    public int Members { get; init; }

    /// <summary>What they count for together. Null where everyone counts 1.</summary>
    public double? Weight { get; init; }

    /// <summary>How many of them are expected to be reached, each times what they count for.</summary>
    public double Influence { get; init; }
}
