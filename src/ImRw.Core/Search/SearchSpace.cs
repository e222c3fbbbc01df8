namespace ImRw.Core.Search;

/// <summary>
/// The parts of a search that hold large arrays, kept so that the next search need not allocate them. For one search at a time.
/// </summary>
internal sealed class SearchSpace
{
    public SearchSpace()
    {
        Cover = new Cover(new Shortlist());
        Swaps = new Swaps(Cover);
        Bound = new PriceBound(Cover);
    }

    public Prospects Prospects { get; } = new();

    public Cover Cover { get; }

    public Swaps Swaps { get; }

    public PriceBound Bound { get; }
}
