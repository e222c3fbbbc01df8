namespace ImRw.Core.Selection;

/// <summary>A seed, by user number, what it adds to the seeds before it, and what it costs.</summary>
internal readonly record struct Pick(int User, double Gain, double Cost);

/// <summary>
/// The outcome of a selection; docs/model.md says what each figure promises. It can be explained until the next selection or refresh.
/// </summary>
internal abstract record SeedChoice(IReadOnlyList<Pick> Picks, double Influence, double StandardError)
{
    public double UpperBound { get; init; }

    /// <summary>The influence of the campaign's base set, beside the seeds'. Null if it has none.</summary>
    public double? Reached { get; init; }

    /// <summary>What its invitations hold of the budget. Null without a base set.</summary>
    public double? Committed { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>How many walks or sets the seeds were picked on.</summary>
    public abstract long SampleSize { get; }

    public double Spend => SpendOf(Picks.Select(pick => pick.Cost));

    public int[] Users => [.. Picks.Select(pick => pick.User)];

    /// <summary>Finite costs may add up to more than a double holds, and JSON has no infinity.</summary>
    public static double SpendOf(IEnumerable<double> costs) => Math.Min(double.MaxValue, costs.Sum());

    /// <summary>Where each seed's gain comes from, and then what one more user would add.</summary>
    public abstract List<GainSources> Explain(int? outsider);
}
