using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>Gives some users places from 0, and finds them in walks, at 4 bytes a user. Threads may read at once.</summary>
internal sealed class WatchedUsers(WalkTable table)
{
    // A bit for the low 16 bits of each one's number, which spares most steps a look at the table.
    private readonly ulong[] _filter = new ulong[(ushort.MaxValue + 1) / 64];

    // By user, one more than their place.
    private int[] _places = [];

    public int Count { get; private set; }

    public long Bytes => Arrays.Bytes(_places);

    /// <summary>-1 for one who is not watched.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PlaceOf(int user) => (uint)user < (uint)_places.Length ? _places[user] - 1 : -1;

    public void Add(int user)
    {
        Arrays.EnsureTable(ref _places, user + 1);
        _places[user] = ++Count;
        _filter[(ushort)user >> 6] |= 1UL << user;
    }

    /// <summary>Appends the meetings of the walks of these cells.</summary>
    /// <param name="cells">Of different walks.</param>
    /// <param name="into">Gets them.</param>
    /// <param name="start">Whose walks to take them for, if not their owner's.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<int> cells, Meetings into, int? start = null)
    {
        WalkTable walks = table;
        ulong[] filter = _filter;
        ulong startCounts = walks.IgnoreSelf ? 0UL : 1;
        Span<Meeting> room = into.Room(cells.Length * (walks.WalkLength + 1));
        int count = 0;
        foreach (int cell in cells)
        {
            WalkId walk = walks.WalkOf(cell);
            int owner = start ?? walks.StartOf(walk);
            ulong likely = 0;
            ReadOnlySpan<Step> row = walks.Row(walk);
            for (int step = row.Length - 1; step >= 0; step--)
            {
                // A repeated visit is flagged, and so negative.
                int visit = row[step].Visit;
                likely = (likely << 1) | ((filter[(ushort)visit >> 6] >> visit) & (ulong)(~visit >>> 31));
            }

            likely = (likely << 1) | ((filter[(ushort)owner >> 6] >> owner) & startCounts);
            for (int first = walks.CellOf(walk, 0); likely != 0; likely &= likely - 1)
            {
                int position = BitOperations.TrailingZeroCount(likely);
                int place = PlaceOf(position == 0 ? owner : row[position - 1].Visit);
                room[count] = new Meeting(place, first + position, owner);
                count += ~place >>> 31;
            }
        }

        into.Count += count;
    }
}
