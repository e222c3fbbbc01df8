namespace ImRw.Core.Selection;

/// <summary>A campaign's options, by user number, as the search needs them.</summary>
/// <param name="Included">Seeds whatever they cost. They come first, in this order.</param>
/// <param name="Excluded">Never seeds.</param>
/// <param name="Places">How many more may be picked.</param>
/// <param name="Money">What those may cost together: infinite without a budget, and negative if the included have overspent.</param>
internal sealed record Constraints(int[] Included, int[] Excluded, int Places, double Money)
{
    /// <summary>A further test of who may be picked, where those who may not are too many to list.</summary>
    public Predicate<int>? MayPick { get; init; }
}
