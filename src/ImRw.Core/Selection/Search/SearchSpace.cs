namespace ImRw.Core.Selection;

/// <summary>
/// The parts of a search that hold large arrays, kept so that the next search need not allocate them. For one search at a time.
/// </summary>
internal sealed class SearchSpace
{
    public SearchSpace()
    {
        PickedSet = new PickedSet(new Shortlist());
        Swaps = new Swaps(PickedSet);
        Bound = new PriceBound(PickedSet);
    }

    public GainCaps GainCaps { get; } = new();

    public PickedSet PickedSet { get; }

    public Swaps Swaps { get; }

    public PriceBound Bound { get; }
}
