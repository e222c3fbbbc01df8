namespace ImRw.Core.Walks;

/// <summary>The scratch space of readers, kept so that the next selection need not allocate it. For one reader at a time.</summary>
internal sealed class ReadingSpace
{
    /// <summary>Each reads all the seeds' visits to find its own, so more would gain little.</summary>
    private const int MostThreads = 4;

    private readonly List<(WalkSplitter Splitter, WalkScorer[] Scorers)> _spaces = [];

    /// <summary>Of the walks that are held here, which must be up to date.</summary>
    public IWalkReader ReaderOf(WalkSample sample)
    {
        IWalkReader Read(WalkStore store, int index)
        {
            if (index == _spaces.Count)
            {
                _spaces.Add(
                    (
                        new WalkSplitter(),
                        [.. Enumerable.Range(0, Math.Min(MostThreads, store.Settings.Threads)).Select(_ => new WalkScorer(store.Settings))]
                    )
                );
            }

            return new StoreReader(store, _spaces[index].Splitter, _spaces[index].Scorers);
        }

        return sample.Stores is [var only] ? Read(only, 0) : new StoresReader(sample, [.. sample.Stores.Select(Read)]);
    }
}
