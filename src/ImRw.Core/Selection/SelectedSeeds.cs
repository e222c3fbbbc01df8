namespace ImRw.Core.Selection;

/// <summary>A seed, by user number, and what it adds to the seeds before it.</summary>
internal readonly record struct Pick(int User, double Gain);

/// <summary>The outcome of a selection. <see cref="UpperBound"/> holds for every set that the campaign allows, on these walks.</summary>
internal sealed record SelectedSeeds(IReadOnlyList<Pick> Picks, double Influence, double StandardError, double UpperBound);
