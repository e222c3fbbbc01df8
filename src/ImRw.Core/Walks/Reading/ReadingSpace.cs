using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>The scratch space of readers, kept so that the next selection need not allocate it. For one reader at a time.</summary>
internal sealed class ReadingSpace
{
    private (RowMerger Merger, WalkTracer Tracer, FlooredVisits Visits)[] _spaces = [];

    /// <summary>Of the walks that are held here, which must be up to date.</summary>
    public IWalkReader ReaderOf(WalkSample sample, BaseSet? baseSet = null)
    {
        Arrays.EnsureParts(ref _spaces, sample.Stores.Length, () => (new RowMerger(), new WalkTracer(), new FlooredVisits()));
        IWalkReader Read(WalkStore store, int index) =>
            baseSet is null
                ? new StoreReader(store, _spaces[index].Merger, _spaces[index].Tracer)
                : new FlooredReader(store, store.FloorsOf(baseSet), _spaces[index].Merger, _spaces[index].Tracer, _spaces[index].Visits);
        return sample.Stores is [var only] ? Read(only, 0) : new StoresReader(sample, [.. sample.Stores.Select(Read)]);
    }
}
