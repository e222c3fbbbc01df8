using ImRw.Core.Search;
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

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The walks that the seeds were picked on.</summary>
    public required WalkStore Walks { get; init; }

    /// <summary>Null if those were precise enough as they were.</summary>
    public Correction? Correction { get; init; }

    public double Spend => Math.Min(double.MaxValue, Picks.Sum(pick => pick.Cost));

    public int[] Users => [.. Picks.Select(pick => pick.User)];
}
