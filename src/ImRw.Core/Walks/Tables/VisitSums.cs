using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ImRw.Core.Model;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>For each user, the worth of all their visits, repeats included, and of those up to one position: 16 bytes a user.</summary>
internal sealed class VisitSums
{
    private const int Stretches = 8;

    /// <summary>Most lists of visits still lie in the order in which a build laid them out.</summary>
    private const int EntriesAhead = 256;

    private readonly Vector128<long>[] _worths = new Vector128<long>[byte.MaxValue + 1];
    private readonly int _positionMask;
    private Vector128<long>[] _sums = [];

    /// <summary>Reads all the visits.</summary>
    public VisitSums(WalkSettings settings, long[] worth, CellLists visits, int userLimit, int lastPosition)
    {
        _positionMask = (1 << settings.PositionBits) - 1;
        for (int position = 1; position <= settings.WalkLength; position++)
        {
            _worths[position] = Vector128.Create(worth[position], position <= lastPosition ? worth[position] : 0);
        }

        MakeRoom(userLimit);
        int Start(int stretch) => (int)((long)userLimit * stretch / Stretches);
        Parallel.For(0, Stretches, new ParallelOptions { MaxDegreeOfParallelism = settings.Threads }, stretch =>
            Sum(visits, Start(stretch), Start(stretch + 1))
        );
    }

    public long Bytes => Arrays.Bytes(_sums);

    public void MakeRoom(int userLimit) => Arrays.EnsureTable(ref _sums, userLimit);

    /// <summary>Takes in visits that were added, or with a sign of -1 removed. Threads may do so for different users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(ReadOnlySpan<CellEdit> visits, long sign)
    {
        Vector128<long>[] sums = _sums;
        var negation = Vector128.Create(sign >> 1);
        foreach (ref readonly CellEdit visit in visits)
        {
            sums[visit.List] += (_worths[visit.Value & _positionMask] ^ negation) - negation;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Span<long> all, Span<long> early)
    {
        ReadOnlySpan<Vector128<long>> sums = _sums.AsSpan(0, all.Length);
        for (int user = 0; user < sums.Length; user++)
        {
            all[user] = sums[user][0];
            early[user] = sums[user][1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(CellLists visits, int first, int end)
    {
        Vector128<long>[] worths = _worths;
        int positionMask = _positionMask;
        for (int user = first; user < end; user++)
        {
            CpuCache.Prefetch(visits[user], EntriesAhead);
            Vector128<long> sums = default;
            foreach (int visit in visits[user])
            {
                sums += worths[visit & positionMask];
            }

            _sums[user] = sums;
        }
    }
}
