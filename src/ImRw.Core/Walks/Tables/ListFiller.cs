using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>One thread's side of the counting sort that fills the visits or the passes.</summary>
internal sealed class ListFiller
{
    public const int BytesPerList = 12;

    private int[] _counts = [];
    private Cursor[] _cursors = [];
    private int[] _places = [];

    public long Bytes => Arrays.Bytes(_counts) + Arrays.Bytes(_cursors);

    /// <summary>Sizes each list for all the fillers' entries, and gives each filler its stretch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void LayOut(CellLists lists, int limit, ListFiller[] fillers)
    {
        int[] totals = fillers[0]._counts;
        foreach (ListFiller filler in fillers.AsSpan(1))
        {
            for (int list = 1; list < limit; list++)
            {
                filler._cursors[list].Slot = totals[list];
                totals[list] = totals[list] + filler._counts[list];
            }
        }

        totals[0] = 0;
        lists.Reset(totals.AsSpan(0, limit));
        foreach (ListFiller filler in fillers)
        {
            for (int list = 1; list < limit; list++)
            {
                filler._cursors[list].Offset = lists.Extents[list].Offset;
            }
        }
    }

    public void Reset(int limit)
    {
        Arrays.EnsureTable(ref _counts, limit);
        Arrays.EnsureTable(ref _cursors, limit);
        Array.Clear(_counts);
        Array.Clear(_cursors);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Count(ReadOnlySpan<int> lists)
    {
        int[] counts = _counts;
        foreach (int list in lists)
        {
            counts[list]++;
        }
    }

    /// <summary>
    /// Enters steps, seen as their <see cref="Step.Fields"/>. Each of <paramref name="steps"/> is the index of the field that
    /// names the list; the field of its slot holds the entry until then.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(CellLists lists, Span<int> fields, ReadOnlySpan<int> steps)
    {
        Arrays.EnsureLength(ref _places, 2 * steps.Length);
        Cursor[] cursors = _cursors;
        int[] places = _places;
        Span<int> values = lists.Values;
        foreach (int at in steps)
        {
            CpuCache.Prefetch(cursors, Cell.Unflagged(fields[at]));
        }

        for (int i = 0; i < steps.Length; i++)
        {
            ref Cursor cursor = ref cursors[Cell.Unflagged(fields[steps[i]])];
            ref int entry = ref fields[steps[i] + Step.SlotDistance];
            int slot = cursor.Slot++;
            (places[2 * i], places[(2 * i) + 1], entry) = (cursor.Offset + slot, entry, slot);
            CpuCache.Prefetch(values, cursor.Offset + slot);
        }

        for (int i = 0; i < steps.Length; i++)
        {
            values[places[2 * i]] = places[(2 * i) + 1];
        }
    }

    private struct Cursor
    {
        public int Offset;
        public int Slot;
    }
}
