namespace ImRw.Core.Storage;

/// <summary>
/// A sample as a few facilities see it. The clients that only one of them serves add up to a constant for each. The others become rows, one
/// for each set of facilities, and each facility lists the rows that it serves. The order of rows and entries depends on past repairs, so
/// whatever is summed over them is summed in integers.
/// </summary>
internal sealed class ClientRows
{
    private int[] _entries = [];
    private long[] _worths = [];

    /// <summary>What each facility draws from the clients that no other serves.</summary>
    public long[] Exclusive { get; private set; } = [];

    /// <summary>Where each facility's entries start, and then where the last one's end.</summary>
    public int[] Starts { get; private set; } = [0];

    /// <summary>Each is the number of a row.</summary>
    public int[] Entries => _entries;

    /// <summary>By row, what its clients are worth together.</summary>
    public long[] Worths => _worths;

    public int Rows { get; set; }

    public ReadOnlySpan<int> EntriesOf(int index) => _entries.AsSpan(Starts[index]..Starts[index + 1]);

    /// <summary>Empties it, with room for so many of each.</summary>
    public void Reset(int facilities, long rows, long entries)
    {
        if (Math.Max(rows, entries) > Array.MaxLength / 4)
        {
            throw new InsufficientMemoryException(
                "The candidates for this campaign meet on more walks than one selection can hold. Lower ModelOptions.WalksPerUser or k."
            );
        }

        Exclusive = new long[facilities];
        Starts = new int[facilities + 1];
        Rows = 0;
        Arrays.EnsureTable(ref _worths, (int)rows);
        Arrays.EnsureTable(ref _entries, (int)entries + 1);
    }

    /// <summary>Becomes the same facilities' view of several samples, one after another. A set may then have several rows.</summary>
    public void Concatenate(IReadOnlyList<ClientRows> parts)
    {
        Reset(parts[0].Exclusive.Length, parts.Sum(part => (long)part.Rows), parts.Sum(part => (long)part.Starts[^1]));
        foreach (ClientRows part in parts)
        {
            part._worths.AsSpan(0, part.Rows).CopyTo(_worths.AsSpan(Rows));
            Arrays.Add<long>(part.Exclusive, Exclusive);
            Rows += part.Rows;
        }

        for (int index = 0, end = 0; index < Exclusive.Length; Starts[++index] = end)
        {
            int firstRow = 0;
            foreach (ClientRows part in parts)
            {
                foreach (int row in part.EntriesOf(index))
                {
                    _entries[end++] = firstRow + row;
                }

                firstRow += part.Rows;
            }
        }
    }
}
