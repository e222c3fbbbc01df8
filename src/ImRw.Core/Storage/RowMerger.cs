using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>
/// Makes <see cref="ClientRows"/> from finer rows, by merging those that the same facilities serve. Apart from its order, the result does not
/// depend on how the clients were divided among the finer rows. Scratch space, for one caller at a time.
/// </summary>
internal sealed class RowMerger
{
    private readonly KeyNumbers _merged = new();
    private ulong[] _keys = [];

    // By finer row: the merged row if it is the first of that one's, and otherwise a negative number.
    private int[] _standsFor = [];
    private long[] _sums = [];
    private int[] _served = [];

    public void Merge(int facilities, Func<int, ReadOnlySpan<int>> rowsOf, ReadOnlySpan<long> worths, ClientRows into)
    {
        long entries = SumKeys(facilities, rowsOf, worths.Length);
        ReadOnlySpan<int> served = ServedRows(worths);
        into.Reset(facilities, served.Length, entries);
        SumWorths(facilities, worths, served);
        into.Rows = _merged.Count - facilities;
        _sums.AsSpan(0, facilities).CopyTo(into.Exclusive);
        _sums.AsSpan(facilities, into.Rows).CopyTo(into.Worths);
        ListRows(rowsOf, into);
    }

    /// <summary>Gives each finer row the key of its set of facilities, and returns how many entries there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long SumKeys(int facilities, Func<int, ReadOnlySpan<int>> rowsOf, int rows)
    {
        Arrays.EnsureTable(ref _keys, rows);
        Span<ulong> keys = _keys.AsSpan(0, rows);
        keys.Clear();
        long entries = 0;
        for (int facility = 0; facility < facilities; facility++)
        {
            ulong key = KeyNumbers.KeyOf(facility);
            ReadOnlySpan<int> served = rowsOf(facility);
            entries += served.Length;
            foreach (int row in served)
            {
                keys[row] += key;
            }
        }

        return entries;
    }

    /// <summary>The finer rows that any of the facilities serves, and that are worth anything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> ServedRows(ReadOnlySpan<long> worths)
    {
        Arrays.EnsureTable(ref _served, worths.Length);
        int[] served = _served;
        ReadOnlySpan<ulong> keys = _keys.AsSpan(0, worths.Length);
        int count = 0;
        for (int row = 0; row < worths.Length; row++)
        {
            served[count] = row;
            count += (keys[row] & (ulong)(-worths[row] >> 63)) != 0 ? 1 : 0;
        }

        return served.AsSpan(0, count);
    }

    /// <summary>The sets of one facility get the first numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumWorths(int facilities, ReadOnlySpan<long> worths, ReadOnlySpan<int> served)
    {
        KeyNumbers merged = _merged;
        merged.Clear(facilities + served.Length);
        for (int facility = 0; facility < facilities; facility++)
        {
            merged.NumberOf(KeyNumbers.KeyOf(facility));
        }

        Arrays.EnsureTable(ref _standsFor, worths.Length);
        Arrays.EnsureTable(ref _sums, facilities + served.Length);
        Span<long> sums = _sums.AsSpan(0, facilities + served.Length);
        Span<int> standsFor = _standsFor.AsSpan(0, worths.Length);
        ulong[] keys = _keys;
        sums.Clear();
        standsFor.Fill(-1);
        foreach (int row in served)
        {
            int next = merged.Count;
            int number = merged.NumberOf(keys[row]);
            sums[number] += worths[row];
            standsFor[row] = (number - facilities) | ((number - next) >> 31);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListRows(Func<int, ReadOnlySpan<int>> rowsOf, ClientRows into)
    {
        int[] standsFor = _standsFor;
        int[] entries = into.Entries;
        for (int facility = 0, end = 0; facility < into.Exclusive.Length; into.Starts[++facility] = end)
        {
            foreach (int row in rowsOf(facility))
            {
                int merged = entries[end] = standsFor[row];
                end += ~merged >>> 31;
            }
        }
    }
}
