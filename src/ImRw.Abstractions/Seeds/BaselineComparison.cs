namespace ImRw;

/// <summary>Some seeds beside those that simpler methods would pick for the same campaign.</summary>
public sealed class BaselineComparison
{
    /// <summary>The seeds that the baselines are held against.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    /// <summary>Theirs, on the campaign's audience.</summary>
    public double Influence { get; init; }

    /// <summary>Of <see cref="Influence"/>, under a model of cascades, where all are simulated alike. Null where all are exact.</summary>
    public double? StandardError { get; init; }

    /// <summary>What they cost together.</summary>
    public double Spend { get; init; }

    /// <summary>One for each method.</summary>
    public IReadOnlyList<Baseline> Baselines { get; init; } = [];
}

/// <summary>What a campaign gets by going down a ranking, passing over whomever it may not pick or cannot afford.</summary>
public sealed class Baseline
{
    /// <summary>The ranking: <c>followers</c>, <c>pagerank</c> or <c>random</c>.</summary>
    public required string Method { get; init; }

    /// <summary>The included, and then its picks.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    /// <summary>Theirs, on the campaign's audience.</summary>
    public double Influence { get; init; }

    /// <summary>What they cost together.</summary>
    public double Spend { get; init; }

    /// <summary>
    /// How few seeds it needs to reach as many as the compared ones, going on down its ranking past k and the budget. Null if all whom it
    /// may pick would not.
    /// </summary>
    public int? SeedsToMatch { get; init; }

    /// <summary>What so many would cost.</summary>
    public double? SpendToMatch { get; init; }
}
