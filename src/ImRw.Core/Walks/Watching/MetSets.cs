using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// All that the walks say of the watched users, with no walks in it. A walk that meets a, b and c in turn is worth as much to any seeds as
/// three clients are: {a} for a's worth less b's, {a, b} for b's less c's, and {a, b, c} for c's, each of which counts in full once it holds
/// a seed. Clients with the same set add up, so there are far fewer sets than walks.
/// </summary>
internal sealed class MetSets(WalkTable table, long[] worth)
{
    private readonly KeyNumbers _numbers = new();
    private readonly ListPool<int> _setsOf = new();
    private long[] _worths = [];
    private long[] _squares = [];

    public ReadOnlySpan<long> Worths => _worths.AsSpan(0, _numbers.Count);

    /// <summary>The same as <see cref="Worths"/> for the squares of the walks' coarse worths.</summary>
    public ReadOnlySpan<long> Squares => _squares.AsSpan(0, _numbers.Count);

    /// <summary>How many sets no walk has any more. They stay, with a worth of 0.</summary>
    public int Empty { get; private set; }

    public long Bytes => _numbers.Bytes + _setsOf.Bytes + Arrays.Bytes(_worths) + Arrays.Bytes(_squares);

    public ReadOnlySpan<int> SetsOf(int place) => _setsOf[place];

    public void EnsurePlaces(int count) => _setsOf.EnsureLists(count);

    /// <summary>Finds the sets of whole walks' meetings, where those exist. Threads may do so at once, which spares <see cref="Count"/> most of its work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Span<Meeting> meetings)
    {
        KeyNumbers numbers = _numbers;
        int positionMask = table.PositionMask;
        ulong key = 0;
        int last = -1;
        foreach (ref Meeting meeting in meetings)
        {
            int walk = meeting.Cell | positionMask;
            key = (key & (ulong)(((long)(uint)(walk ^ last) - 1) >> 63)) + KeyNumbers.KeyOf(meeting.Place);
            meeting.Set = numbers.Find(key);
            last = walk;
        }
    }

    /// <summary>Counts whole walks in, or with a sign of -1 out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Count(ReadOnlySpan<Meeting> meetings, long sign)
    {
        long[] worths = worth;
        int positionMask = table.PositionMask;
        int emptied = 0;
        int next = -1;
        for (int at = meetings.Length - 1; at >= 0; at--)
        {
            int cell = meetings[at].Cell;
            long here = worths[cell & positionMask];
            long later = worths[(byte)(next & positionMask)] & (((long)(uint)((cell ^ next) & ~positionMask) - 1) >> 63);
            next = cell;
            if (here > later)
            {
                int set = meetings[at].Set >= 0 ? meetings[at].Set : SetAfter(meetings[..(at + 1)]);
                long before = _worths[set];
                long after = _worths[set] = before + (sign * (here - later));
                _squares[set] += sign * (Coarse.Square(here) - Coarse.Square(later));
                emptied += (after == 0 ? 1 : 0) - (before == 0 ? 1 : 0);
            }
        }

        Empty += emptied;
    }

    /// <summary>Of those whom the last of the walks has met. It is made if need be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SetAfter(ReadOnlySpan<Meeting> meetings)
    {
        int first = meetings.Length;
        ulong key = 0;
        while (first > 0 && table.WalkOf(meetings[first - 1].Cell) == table.WalkOf(meetings[^1].Cell))
        {
            key += KeyNumbers.KeyOf(meetings[--first].Place);
        }

        int known = _numbers.Count;
        int set = _numbers.NumberOf(key);
        if (set == known)
        {
            Arrays.EnsureTable(ref _worths, set + 1);
            Arrays.EnsureTable(ref _squares, set + 1);
            Empty++;
            foreach (ref readonly Meeting member in meetings[first..])
            {
                _setsOf.Append(member.Place, set);
            }
        }

        return set;
    }
}
