using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Weighted sets of user or item numbers, each kept as an array that grows by appending and shrinks by swapping in its last
/// entry: the two edits under which a consistent hash moves the fewest choices. It notes which lists changed, for repair.
/// </summary>
/// <param name="keepsSlots">
/// Whether a removal leaves a vacancy instead, of value and weight 0, for the next addition to fill. Dropping an entry that weighs next to
/// nothing then moves next to no choice. A list never ends in a vacancy.
/// </param>
internal sealed class AdjacencyLists(bool keepsSlots = false)
{
    /// <summary>Up to here a vector scan of adjacent cache lines beats a hash index, and costs no memory.</summary>
    private const int LongestScannedList = 512;
    private const int ChangesAlwaysKept = 1 << 15;

    /// <summary>Beyond so many notes of one list, and a quarter of its length, they would spare repair nothing.</summary>
    private const int NotesAlwaysTaken = 4;

    // The extent's tag is one more than the list's place in _changes, or 0.
    private readonly ListPool<int> _pool = new();
    private readonly Dictionary<int, SlotIndex> _longLists = [];
    private ListChange[] _changes = [];
    private int _changeCount;
    private SlotNote[] _notes = [];
    private int _noteCount;
    private long _indexBytes;
    private bool _noting;

    public ListWeights Weights { get; } = new();

    public bool KeepsSlots => keepsSlots;

    /// <inheritdoc cref="ListPool{T}.Extents"/>
    public Extent[] Extents => _pool.Extents;

    /// <summary>For kernels, which only read it.</summary>
    public ListPool<int> Pool => _pool;

    public ReadOnlySpan<ListChange> Changes => _changes.AsSpan(0, _changeCount);

    /// <summary>See <see cref="ListChange.LastNote"/>.</summary>
    public ReadOnlySpan<SlotNote> Notes => _notes.AsSpan(0, _noteCount);

    public long Bytes => _pool.Bytes + Weights.Bytes + _indexBytes + Arrays.Bytes(_changes) + Arrays.Bytes(_notes);

    public ReadOnlySpan<int> this[int list] => _pool[list];

    /// <summary>Vacancies included.</summary>
    public int Count(int list) => _pool.Count(list);

    /// <summary>Vacancies left out.</summary>
    public int CountValues(int list) => Count(list) - (keepsSlots ? this[list].Count(0) : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TotalWeight(int list) => Weights.IsWeighted(list) ? WeightTree.Total(Weights.TreeOf(list)) : Count(list);

    /// <summary>The weight of a value that the list holds.</summary>
    public double WeightOf(int list, int value) => Weights.IsWeighted(list) ? Weights.Get(list, IndexOf(list, value)) : 1;

    /// <summary>The weight of all the list's other slots.</summary>
    public double WeightWithout(int list, int slot) =>
        Weights.IsWeighted(list)
            ? WeightTree.SumWithout(Weights.TreeOf(list), WeightTree.RootWidth(Weights.TreeOf(list)), slot)
            : Count(list) - 1;

    /// <summary>The first of two hints ahead of an edit of the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchExtent(int list)
    {
        CpuCache.Prefetch(Extents, list);
        if (Weights.Any)
        {
            Weights.PrefetchExtent(list);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int list)
    {
        _pool.Prefetch(list);
        CpuCache.Prefetch(_changes, Math.Max(0, Extents[list].Tag - 1));
        Weights.Prefetch(list);
    }

    public void EnsureLists(int count) => _pool.EnsureLists(count);

    /// <inheritdoc cref="ListPool{T}.Reserve"/>
    public void Reserve(long entries) => _pool.Reserve(entries);

    /// <summary>The value's slot in the list, or -1.</summary>
    public int IndexOf(int list, int value)
    {
        ReadOnlySpan<int> values = _pool[list];
        return values.Length > LongestScannedList ? _longLists[list].Find(values, value) : values.IndexOf(value);
    }

    /// <summary>Adds a value that the list does not hold, and returns its slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int list, int value, double weight)
    {
        if (!keepsSlots || FirstVacancy(list) is not (>= 0 and int slot))
        {
            return Append(list, value, weight);
        }

        Overwrite(list, slot, value, weight);
        IndexOfSlots(list)?.Filled(_pool[list], slot);
        return slot;
    }

    /// <summary>Makes the list equal to this one, slot for slot, and notes only what differs.</summary>
    /// <param name="list">The list.</param>
    /// <param name="values">Distinct, but for vacancies.</param>
    /// <param name="weights">One for each, or none if all are 1.</param>
    public void Assign(int list, ReadOnlySpan<int> values, ReadOnlySpan<double> weights)
    {
        int same = this[list].CommonPrefixLength(values);
        if (same < Count(list) && _longLists.Remove(list, out SlotIndex? outdated))
        {
            _indexBytes -= outdated.Bytes;
        }

        while (Count(list) > values.Length)
        {
            SwapRemove(list, Count(list) - 1);
        }

        for (int slot = weights.IsEmpty && !Weights.IsWeighted(list) ? same : 0; slot < Count(list); slot++)
        {
            double weight = weights.IsEmpty ? 1 : weights[slot];
            if (_pool[list][slot] != values[slot] || Weights.Get(list, slot) != weight)
            {
                Overwrite(list, slot, values[slot], weight);
            }
        }

        if (IndexOfSlots(list) is null)
        {
            IndexIfLong(list);
        }

        for (int slot = Count(list); slot < values.Length; slot++)
        {
            Append(list, values[slot], weights.IsEmpty ? 1 : weights[slot]);
        }
    }

    /// <summary>Multiplies the list's weights by a power of two. That moves no choice, unless they were or become all 1.</summary>
    public void Scale(int list, double factor)
    {
        if (!Weights.IsWeighted(list))
        {
            for (int slot = 0; slot < Count(list); slot++)
            {
                SetWeight(list, slot, factor);
            }

            return;
        }

        if (WeightTree.Total(Weights.TreeOf(list)) * factor == Count(list))
        {
            Invalidate(list);
        }

        Weights.Scale(list, factor);
        for (int note = Extents[list].Tag == 0 ? 0 : ChangeOf(list).LastNote; note != 0; note = _notes[note - 1].Previous)
        {
            _notes[note - 1] = _notes[note - 1] with { Weight = _notes[note - 1].Weight * factor };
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

        Note(list, slot);
        Weights.Set(list, slot, Count(list), weight);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RemoveAt(int list, int slot)
    {
        if (keepsSlots)
        {
            Vacate(list, slot);
        }
        else
        {
            SwapRemove(list, slot);
        }
    }

    /// <summary>Notes the list as changed, though no choice in it has moved.</summary>
    public void Touch(int list)
    {
        if (_noting)
        {
            ChangeOf(list);
        }
    }

    private int Append(int list, int value, double weight)
    {
        Note(list, Count(list));
        int slot = _pool.Append(list, value);
        Weights.Set(list, slot, slot + 1, weight);
        if (IndexOfSlots(list) is not { } index)
        {
            IndexIfLong(list);
        }
        else if (value != 0)
        {
            _indexBytes -= index.Bytes;
            index.Filled(_pool[list], slot);
            _indexBytes += index.Bytes;
        }

        return slot;
    }

    private void Overwrite(int list, int slot, int value, double weight)
    {
        Note(list, slot);
        _pool[list][slot] = value;
        Weights.Set(list, slot, Count(list), weight);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SlotIndex? IndexOfSlots(int list) => Count(list) > LongestScannedList / 2 ? _longLists.GetValueOrDefault(list) : null;

    private int FirstVacancy(int list)
    {
        SlotIndex? index = IndexOfSlots(list);
        int first = Math.Min(index?.FirstVacancy ?? 0, Count(list));
        int further = this[list][first..].IndexOf(0);
        index?.FirstVacancy = further < 0 ? Count(list) : first + further;
        return further < 0 ? -1 : first + further;
    }

    private void Vacate(int list, int slot)
    {
        if (slot < Count(list) - 1)
        {
            SlotIndex? index = IndexOfSlots(list);
            _indexBytes -= index?.Bytes ?? 0;
            index?.Vacating(_pool[list], slot);
            _indexBytes += index?.Bytes ?? 0;
            Overwrite(list, slot, 0, 0);
            return;
        }

        do
        {
            SwapRemove(list, Count(list) - 1);
        } while (this[list] is [.., 0]);
    }

    private void SwapRemove(int list, int slot)
    {
        Note(list, slot);
        int count = Count(list) - 1;
        if (_noting && ChangeOf(list).WasWeighted)
        {
            Note(list, count);
        }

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
    public void Invalidate(int list)
    {
        if (_noting)
        {
            ChangeOf(list).OverwriteAll();
        }
    }

    /// <summary>Forgets the changes so far and notes those from now on. Until the first call none are noted.</summary>
    public void ResetChanges()
    {
        foreach (ref readonly ListChange change in Changes)
        {
            _pool.Extents[change.List].Tag = 0;
        }

        Empty(ref _changes, ref _changeCount);
        Empty(ref _notes, ref _noteCount);
        _noting = true;
    }

    /// <summary>The notes of one flood would otherwise take up memory for good.</summary>
    private static void Empty<T>(ref T[] table, ref int count)
        where T : unmanaged
    {
        if (table.Length > Math.Max(ChangesAlwaysKept, count * 8L))
        {
            MemoryPages.Release(table);
            table = [];
        }

        count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void IndexIfLong(int list)
    {
        if (Count(list) > LongestScannedList)
        {
            _indexBytes += (_longLists[list] = new SlotIndex(_pool[list])).Bytes;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ListChange ChangeOf(int list)
    {
        ref Extent extent = ref _pool.Extents[list];
        if (extent.Tag == 0)
        {
            Arrays.EnsureTable(ref _changes, _changeCount + 1);
            _changes[_changeCount] = new ListChange(list, extent.Count, Weights.IsWeighted(list));
            extent.Tag = ++_changeCount;
        }

        return ref _changes[extent.Tag - 1];
    }

    /// <summary>Call before the slot is written.</summary>
    private void Note(int list, int slot)
    {
        if (!_noting)
        {
            return;
        }

        ref ListChange change = ref ChangeOf(list);
        if (slot >= change.OldCount)
        {
            return;
        }

        change.Overwrite(slot);

        // Where slots are kept, most notes are of entries that weighed next to nothing, so many still spare repair much.
        if (change.Notes > NotesAlwaysTaken + (keepsSlots ? 2 * change.OldCount : change.OldCount / 4))
        {
            change.OverwriteAll();
        }
        else if (change.TakesNotes)
        {
            // A slot that was removed and is now filled again has an earlier note, which is the one that counts.
            Arrays.EnsureTable(ref _notes, _noteCount + 1);
            _notes[_noteCount] = new SlotNote(slot, change.LastNote, slot < Count(list) ? Weights.Get(list, slot) : 0);
            change.AddNote(_noteCount++);
        }
    }
}
