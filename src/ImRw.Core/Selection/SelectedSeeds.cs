using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>A seed, by user number, what it adds to the seeds before it, and what it costs.</summary>
internal readonly record struct Pick(int User, double Gain, double Cost);

/// <summary>
/// The outcome of a selection; docs/model.md says what each figure promises. It can be explained until the next selection or refresh.
/// </summary>
internal sealed record SelectedSeeds(IReadOnlyList<Pick> Picks, double Influence, double StandardError)
{
    public double UpperBound { get; init; }

    /// <summary>The influence of the campaign's base set, beside the seeds'. Null if it has none.</summary>
    public double? Reached { get; init; }

    /// <summary>What its invitations hold of the budget. Null without a base set.</summary>
    public double? Committed { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The walks that the seeds were picked on.</summary>
    public required SampleView Walks { get; init; }

    /// <summary>On those walks, with no correction.</summary>
    public required SeedScore Score { get; init; }

    /// <summary>Null if those were precise enough as they were.</summary>
    public Correction? Correction { get; init; }

    public double Spend => SpendOf(Picks.Select(pick => pick.Cost));

    /// <summary>Finite costs may add up to more than a double holds, and JSON has no infinity.</summary>
    public static double SpendOf(IEnumerable<double> costs) => Math.Min(double.MaxValue, costs.Sum());

    public int[] Users => [.. Picks.Select(pick => pick.User)];

    /// <summary>A user's gain on the walks as influence, with their bonus. One who adds to no walk has none.</summary>
    public static double Corrected(SampleView walks, int user, long gain, Correction? correction) =>
        walks.Sample.ToInfluence(Math.Max(0, gain + (gain > 0 ? correction?.BonusOf(user) ?? 0 : 0)));
}
