using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>Over some walks of others than the seeds: the sum of the squares of their coarse worths, and the variance of their sum.</summary>
internal readonly record struct Spread(long Squares, long Variance)
{
    /// <summary>Of the sum of so many walks of one user. A walk alone has no spread; its square stands in, which errs high.</summary>
    public static long VarianceOf(int walks, long sum, long squares) =>
        walks == 1 ? squares : (long)Math.Max(0, (((double)walks * squares) - ((double)sum * sum)) / (walks - 1));
}

/// <summary>
/// The watched users' visits on a few of the walks. A user's walks differ less from each other than from everyone's, which lowers the
/// standard error, and a few thousand visits tell by how much. Each user's walks fall into groups, and a group is in the panel if its lot,
/// a hash, is within a limit.
/// </summary>
internal sealed class Panel(WalkTable table, WalkIndex index)
{
    private const int GroupSize = 16;

    // By place: the visits with a lot below the limit, each as its lot and then its cell.
    private readonly List<(long Limit, List<long> Visits)> _kept = [];

    // For the walks that meet a seed, the coarse worth of the first meeting; and the sums of those for their strata.
    private readonly KeyNumbers _walks = new();
    private readonly KeyNumbers _strata = new();
    private int[] _worths = [];
    private Stratum[] _sums = [];
    private int[] _cells = [];

    public void AddPlace() => _kept.Add((0, []));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(ReadOnlySpan<Meeting> meetings, bool added)
    {
        foreach (ref readonly Meeting meeting in meetings)
        {
            (long limit, List<long> visits) = _kept[meeting.Place];
            if (limit > 0 && LotOf(meeting.Cell, meeting.Start) is var lot && lot < limit && table.PositionOf(meeting.Cell) > 0)
            {
                if (added)
                {
                    visits.Add(EntryOf(lot, meeting.Cell));
                }
                else
                {
                    visits.Remove(EntryOf(lot, meeting.Cell));
                }
            }
        }
    }

    /// <summary>On this fraction of the groups. For one caller at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Spread Measure(int[] seeds, int[] places, double fraction)
    {
        long limit = table.WalksPerUser > 1 ? (long)(Math.Min(1, fraction) * (1L << 31)) : 0;
        int stratumSize = fraction >= 1 ? (int)BitOperations.RoundUpToPowerOf2((uint)table.WalksPerUser) : GroupSize;
        _worths.AsSpan(0, _walks.Count).Clear();
        _sums.AsSpan(0, _strata.Count).Clear();
        _walks.Clear(room: _walks.Count);
        _strata.Clear(room: _strata.Count);
        for (int rank = 0; rank < seeds.Length && limit > 0; rank++)
        {
            // A limit that was once far higher would make each round dear.
            if (_kept[places[rank]].Limit < limit || _kept[places[rank]].Limit > 64 * limit)
            {
                Draw(seeds[rank], places[rank], limit + (limit / 2));
            }

            Meet(CollectionsMarshal.AsSpan(_kept[places[rank]].Visits), limit, stratumSize);
        }

        return SumStrata(stratumSize, certain: table.IgnoreSelf ? [] : [.. seeds]);
    }

    private static long EntryOf(long lot, int cell) => (lot << 32) | (uint)cell;

    /// <summary>Which of its user's walks a cell's is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int IndexOf(int walk) => walk - (table.PerUser.Into(walk) * table.WalksPerUser);

    /// <summary>Below 2³¹. It goes by the user and not their owner number, which depends on the past.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long LotOf(int cell, int start) =>
        StepHash.Mix(((uint)start * 0x9E3779B9) + ((uint)IndexOf(table.WalkOf(cell)) / GroupSize)) >> 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Draw(int user, int place, long limit)
    {
        List<long> visits = [];
        foreach (int visit in index.Visits[user])
        {
            if (visit >= 0 && LotOf(visit, table.StartOf(table.WalkOf(visit))) is var lot && lot < limit)
            {
                visits.Add(EntryOf(lot, visit));
            }
        }

        _kept[place] = (limit, visits);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Meet(ReadOnlySpan<long> visits, long limit, int stratumSize)
    {
        Arrays.EnsureTable(ref _cells, visits.Length);
        int[] cells = _cells;
        int count = 0;
        foreach (long visit in visits)
        {
            cells[count] = (int)visit;
            count += visit >> 32 < limit ? 1 : 0;
        }

        Arrays.EnsureTable(ref _worths, _walks.Count + count);
        Arrays.EnsureTable(ref _sums, _strata.Count + count);
        foreach (int cell in cells.AsSpan(0, count))
        {
            int walk = table.WalkOf(cell);
            int firstWalk = walk - (IndexOf(walk) & (stratumSize - 1));
            ref int worth = ref _worths[_walks.NumberOf(KeyNumbers.KeyOf(walk))];
            long before = worth;
            long after = worth = Math.Max(worth, (int)(index.Worth[table.PositionOf(cell)] >> Coarse.Bits));
            ref Stratum sums = ref _sums[_strata.NumberOf(KeyNumbers.KeyOf(firstWalk))];
            sums = new Stratum(firstWalk, sums.Sum + after - before, sums.Squares + (after * after) - (before * before));
        }
    }

    /// <summary>Each is a sample of its own, so the variances add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Spread SumStrata(int stratumSize, HashSet<int> certain)
    {
        long allSquares = 0;
        long variance = 0;
        foreach ((int firstWalk, long sum, long squares) in _sums.AsSpan(0, _strata.Count))
        {
            if (!certain.Contains(table.StartOf(new WalkId(firstWalk))))
            {
                int size = Math.Min(stratumSize, table.WalksPerUser - IndexOf(firstWalk));
                allSquares += squares;
                variance += Spread.VarianceOf(size, sum, squares);
            }
        }

        return new Spread(allSquares, variance);
    }

    /// <summary>Walks of one user: a group, or all theirs if the panel has all the walks.</summary>
    private readonly record struct Stratum(int FirstWalk, long Sum, long Squares);
}
