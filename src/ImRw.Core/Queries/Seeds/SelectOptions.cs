using ImRw.Client;

namespace ImRw.Core;

/// <summary>Places a selection in a series of seed sets, and says how much to tell of it.</summary>
public sealed record SelectOptions
{
    /// <summary>
    /// The set that this one follows. <see cref="SeedSet.Entered"/>, <see cref="SeedSet.Left"/> and
    /// <see cref="Campaign.MinImprovement"/> refer to it.
    /// </summary>
    public SeedSet? Previous { get; init; }

    /// <summary>Whether each seed gets its <see cref="Seed.Explanation"/>.</summary>
    public bool Explain { get; init; }

    /// <summary>The campaign's name in the set; by default that of <see cref="Previous"/>, or <c>default</c>.</summary>
    public string? Name { get; init; }

    /// <summary>The set's sequence; by default one more than that of <see cref="Previous"/>, or 1.</summary>
    public long? Sequence { get; init; }

    /// <summary>The work that the set reports; by default all since the tracker's last selection.</summary>
    public WorkTotals? Work { get; init; }
}
