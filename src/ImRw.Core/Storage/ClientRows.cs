namespace ImRw.Core.Storage;

/// <summary>
/// A sample as a few facilities see it. Most clients are served by at most one of them, and add up to a constant for each. The rest become
/// rows, numbered from 0, and each facility lists the rows that it serves, and from which position, at 4 bytes each. The order of rows and
/// entries depends on past repairs, so whatever is summed over them is summed in integers.
/// </summary>
internal sealed class ClientRows
{
    private int[] _entries = [];

    /// <summary>What each facility draws from the clients that no other serves.</summary>
    public long[] Exclusive { get; private set; } = [];

    /// <summary>Where each facility's entries start, and then where the last one's end.</summary>
    public int[] Starts { get; private set; } = [0];

    /// <summary>Each is a row, and then a position.</summary>
    public int[] Entries => _entries;

    public int Rows { get; set; }

    public Span<int> EntriesOf(int index) => _entries.AsSpan(Starts[index]..Starts[index + 1]);

    public void Reset(int facilities)
    {
        Exclusive = new long[facilities];
        Starts = new int[facilities + 1];
        Rows = 0;
    }

    public void Reserve(long entries) => Arrays.EnsureTable(ref _entries, entries <= Array.MaxLength ? (int)entries : throw TooMany());

    /// <summary>Adds further facilities' view of the same rows.</summary>
    public void Append(ClientRows more)
    {
        int end = Starts[^1];
        Reserve((long)end + more.Starts[^1]);
        more._entries.AsSpan(0, more.Starts[^1]).CopyTo(_entries.AsSpan(end));
        Exclusive = [.. Exclusive, .. more.Exclusive];
        Starts = [.. Starts, .. more.Starts[1..].Select(start => end + start)];
    }

    /// <summary>Becomes the same facilities' view of several samples together.</summary>
    public void Join(IReadOnlyList<ClientRows> parts, int positionBits)
    {
        Reset(parts[0].Exclusive.Length);
        Reserve(parts.Sum(part => (long)part.Starts[^1]));
        Rows = parts.Sum(part => (long)part.Rows) is var rows && rows < 1L << (31 - positionBits) ? (int)rows : throw TooMany();
        for (int index = 0, end = 0; index < Exclusive.Length; Starts[++index] = end)
        {
            int firstRow = 0;
            foreach (ClientRows part in parts)
            {
                Exclusive[index] += part.Exclusive[index];
                foreach (int entry in part.EntriesOf(index))
                {
                    _entries[end++] = entry + (firstRow << positionBits);
                }

                firstRow += part.Rows;
            }
        }
    }

    private static InsufficientMemoryException TooMany() =>
        new("The candidates for this campaign meet on more walks than one selection can hold. Lower ModelOptions.WalksPerUser or k.");
}
