using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Weighted sets of user or item numbers, each kept as an array that grows by appending and shrinks by swapping in its last
/// entry: the two edits under which a consistent hash moves the fewest choices. It notes which lists changed, for repair.
/// </summary>
internal sealed class AdjacencyLists
{
    /// <summary>Up to here a vector scan of adjacent cache lines beats a hash index, and costs no memory.</summary>
    private const int LongestScannedList = 512;
    private const int ChangesAlwaysKept = 1 << 15;

    // The extent's tag is one more than the list's place in _changes, or 0.
    private readonly ListPool<int> _pool = new();
    private readonly Dictionary<int, SlotIndex> _longLists = [];
    private ListChange[] _changes = [];
    private int _changeCount;
    private long _indexBytes;
    private bool _noting;

    public ListWeights Weights { get; } = new();

    /// <inheritdoc cref="ListPool{T}.Extents"/>
    public Extent[] Extents => _pool.Extents;

    /// <inheritdoc cref="ListPool{T}.Values"/>
    public int[] Values => _pool.Values;

    public ReadOnlySpan<ListChange> Changes => _changes.AsSpan(0, _changeCount);

    public long Bytes => _pool.Bytes + Weights.Bytes + _indexBytes + Arrays.Bytes(_changes);

    public ReadOnlySpan<int> this[int list] => _pool[list];

    public int Count(int list) => _pool.Count(list);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TotalWeight(int list) => Weights.IsWeighted(list) ? WeightTree.Total(Weights.TreeOf(list)) : Count(list);

    /// <summary>The weight of all the list's other slots.</summary>
    public double WeightWithout(int list, int slot) =>
        Weights.IsWeighted(list)
            ? WeightTree.SumWithout(Weights.TreeOf(list), WeightTree.RootWidth(Weights.TreeOf(list)), slot)
            : Count(list) - 1;

    public void EnsureLists(int count) => _pool.EnsureLists(count);

    /// <inheritdoc cref="ListPool{T}.Reserve"/>
    public void Reserve(long entries) => _pool.Reserve(Math.Min(entries, Array.MaxLength / 2));

    /// <summary>The value's slot in the list, or -1.</summary>
    public int IndexOf(int list, int value)
    {
        ReadOnlySpan<int> values = _pool[list];
        return values.Length > LongestScannedList ? _longLists[list].Find(values, value) : values.IndexOf(value);
    }

    /// <summary>Appends a value that the list does not hold.</summary>
    public void Append(int list, int value, double weight)
    {
        Note(list, Count(list), weight != 1);
        int slot = _pool.Append(list, value);
        Weights.Set(list, slot, slot + 1, weight);
        if (slot >= LongestScannedList / 2 && _longLists.TryGetValue(list, out SlotIndex? index))
        {
            _indexBytes -= index.Bytes;
            index.Appended(_pool[list]);
            _indexBytes += index.Bytes;
        }
        else
        {
            IndexIfLong(list);
        }
    }

    /// <summary>Fills an empty list with distinct values, all of weight 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(int list, ReadOnlySpan<int> values)
    {
        values.CopyTo(_pool.Resize(list, values.Length));
        IndexIfLong(list);
    }

    /// <summary>Returns whether the weight was another before.</summary>
    public bool SetWeight(int list, int slot, double weight)
    {
        if (Weights.Get(list, slot) == weight)
        {
            return false;
        }

        Note(list, slot, everySlot: true);
        Weights.Set(list, slot, Count(list), weight);
        return true;
    }

    public void RemoveAt(int list, int slot)
    {
        Note(list, slot, everySlot: false);
        int count = Count(list) - 1;
        if (count >= LongestScannedList / 2 && _longLists.TryGetValue(list, out SlotIndex? index))
        {
            _indexBytes -= index.Bytes;
            if (count == LongestScannedList / 2)
            {
                _longLists.Remove(list);
            }
            else
            {
                index.Removing(_pool[list], slot);
                _indexBytes += index.Bytes;
            }
        }

        _pool.SwapRemove(list, slot);
        Weights.SwapRemove(list, slot, count);
    }

    /// <summary>Notes that any choice made in the list may have moved.</summary>
    public void Invalidate(int list) => Note(list, 0, everySlot: true);

    /// <summary>Forgets the changes so far and notes those from now on. Until the first call none are noted.</summary>
    public void ResetChanges()
    {
        foreach (ref readonly ListChange change in Changes)
        {
            _pool.Extents[change.List].Tag = 0;
        }

        // The notes of one flood would otherwise take up memory for good.
        if (_changes.Length > Math.Max(ChangesAlwaysKept, _changeCount * 8L))
        {
            MemoryPages.Release(_changes);
            _changes = [];
        }

        (_changeCount, _noting) = (0, true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexIfLong(int list)
    {
        if (Count(list) > LongestScannedList)
        {
            _indexBytes += (_longLists[list] = new SlotIndex(_pool[list])).Bytes;
        }
    }

    private void Note(int list, int slot, bool everySlot)
    {
        if (!_noting)
        {
            return;
        }

        ref Extent extent = ref _pool.Extents[list];
        if (extent.Tag == 0)
        {
            Arrays.EnsureTable(ref _changes, _changeCount + 1);
            _changes[_changeCount] = new ListChange(list, extent.Count);
            extent.Tag = ++_changeCount;
        }

        ref ListChange change = ref _changes[extent.Tag - 1];
        if (everySlot || Weights.IsWeighted(list))
        {
            change.OverwriteAll();
        }
        else if (slot < change.OldCount)
        {
            change.Overwrite(slot);
        }
    }
}
