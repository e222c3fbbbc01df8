using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>Seeds that were picked on walks.</summary>
internal sealed record SelectedSeeds(IReadOnlyList<Pick> Picks, double Influence, double StandardError)
    : SeedChoice(Picks, Influence, StandardError)
{
    /// <summary>The walks that the seeds were picked on.</summary>
    public required SampleView Walks { get; init; }

    /// <summary>On those walks, with no correction.</summary>
    public required SeedScore Score { get; init; }

    /// <summary>Null if those were precise enough as they were.</summary>
    public Correction? Correction { get; init; }

    public override long SampleSize => Walks.Sample.Walks;

    /// <summary>A user's gain on the walks as influence, with their bonus. One who adds to no walk has none.</summary>
    public static double Corrected(SampleView walks, int user, long gain, Correction? correction) =>
        walks.Sample.ToInfluence(Math.Max(0, gain + (gain > 0 ? correction?.BonusOf(user) ?? 0 : 0)));

    public override List<GainSources> Explain(int? outsider) => new GainSplitter(this).Split(outsider);
}
