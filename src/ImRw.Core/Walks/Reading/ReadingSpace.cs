using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>The scratch space of readers, kept so that the next selection need not allocate it. For one reader at a time.</summary>
internal sealed class ReadingSpace
{
    private (RowMerger Merger, WalkTracer Tracer)[] _spaces = [];

    /// <summary>Of the walks that are held here, which must be up to date.</summary>
    public IWalkReader ReaderOf(WalkSample sample)
    {
        Arrays.EnsureParts(ref _spaces, sample.Stores.Length, () => (new RowMerger(), new WalkTracer()));
        IWalkReader Read(WalkStore store, int index) => new StoreReader(store, _spaces[index].Merger, _spaces[index].Tracer);
        return sample.Stores is [var only] ? Read(only, 0) : new StoresReader(sample, [.. sample.Stores.Select(Read)]);
    }
}
