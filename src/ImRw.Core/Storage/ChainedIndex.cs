namespace ImRw.Core.Storage;

/// <summary>
/// A hash index over numbered entries whose keys lie elsewhere, at 8 to 12 bytes an entry. The owner follows a chain and compares the
/// keys. Numbers start at 1, and 0 ends a chain.
/// </summary>
internal sealed class ChainedIndex(Func<int, int> hashOf)
{
    private int[] _firsts = new int[16];
    private int[] _nexts = [];
    private int _count;

    public long Bytes => Arrays.Bytes(_firsts) + Arrays.Bytes(_nexts);

    public int First(int hash) => BucketOf(hash);

    public int Next(int entry) => _nexts[entry];

    public void Add(int entry)
    {
        Arrays.EnsureTable(ref _nexts, entry + 1);
        if (++_count > _firsts.Length && _firsts.Length < 1 << 30)
        {
            Grow();
        }

        Chain(entry);
    }

    /// <summary>Call while the entry still has its key.</summary>
    public void Remove(int entry)
    {
        ref int link = ref BucketOf(hashOf(entry));
        while (link != entry)
        {
            link = ref _nexts[link];
        }

        link = _nexts[entry];
        _count--;
    }

    private ref int BucketOf(int hash) => ref _firsts[hash & (_firsts.Length - 1)];

    private void Chain(int entry)
    {
        ref int first = ref BucketOf(hashOf(entry));
        _nexts[entry] = first;
        first = entry;
    }

    private void Grow()
    {
        int[] old = _firsts;
        _firsts = Arrays.Cleared<int>(old.Length * 2);
        foreach (int first in old)
        {
            for (int entry = first; entry != 0;)
            {
                int next = _nexts[entry];
                Chain(entry);
                entry = next;
            }
        }

        MemoryPages.Release(old);
    }
}
