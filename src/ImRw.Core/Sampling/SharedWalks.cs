using ImRw.Core.Storage;

namespace ImRw.Core.Sampling;

/// <summary>
/// The walks as a few users see them. Most walks meet at most one of them, and add up to a constant for each. The rest become rows,
/// numbered from 0, and each user lists the rows and positions where they first stand: a small part of their visits, at 4 bytes each.
/// The order of rows and entries depends on past repairs, so whatever is summed over them is summed in integers.
/// </summary>
internal sealed class SharedWalks
{
    private int[] _entries = [];

    /// <summary>What each user draws from the walks that meet no other.</summary>
    public long[] Unshared { get; private set; } = [];

    /// <summary>Where each user's entries start, and then where the last one's end.</summary>
    public int[] Starts { get; private set; } = [0];

    /// <summary>Each is a row, and then a position.</summary>
    public int[] Entries => _entries;

    public int Rows { get; set; }

    public Span<int> EntriesOf(int index) => _entries.AsSpan(Starts[index]..Starts[index + 1]);

    public void Reset(int users)
    {
        Unshared = new long[users];
        Starts = new int[users + 1];
        Rows = 0;
    }

    public void Reserve(long entries) => Arrays.EnsureTable(ref _entries, entries <= Array.MaxLength ? (int)entries : throw TooMany());

    /// <summary>Adds further users' view of the same rows.</summary>
    public void Append(SharedWalks more)
    {
        int end = Starts[^1];
        Reserve((long)end + more.Starts[^1]);
        more._entries.AsSpan(0, more.Starts[^1]).CopyTo(_entries.AsSpan(end));
        Unshared = [.. Unshared, .. more.Unshared];
        Starts = [.. Starts, .. more.Starts[1..].Select(start => end + start)];
    }

    /// <summary>Becomes the same users' view of several sets of walks together.</summary>
    public void Join(IReadOnlyList<SharedWalks> parts, int positionBits)
    {
        Reset(parts[0].Unshared.Length);
        Reserve(parts.Sum(part => (long)part.Starts[^1]));
        Rows = parts.Sum(part => (long)part.Rows) is var rows && rows < 1L << (31 - positionBits) ? (int)rows : throw TooMany();
        for (int index = 0, end = 0; index < Unshared.Length; Starts[++index] = end)
        {
            int firstRow = 0;
            foreach (SharedWalks part in parts)
            {
                Unshared[index] += part.Unshared[index];
                foreach (int entry in part.EntriesOf(index))
                {
                    _entries[end++] = entry + (firstRow << positionBits);
                }

                firstRow += part.Rows;
            }
        }
    }

    private static InsufficientMemoryException TooMany() =>
        new("The candidates for this campaign meet on more walks than one selection can hold. Lower --walks-per-user or k.");
}
