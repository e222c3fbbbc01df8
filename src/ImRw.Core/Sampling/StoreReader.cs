using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Sampling;

/// <summary>
/// Reads one store, with scratch space that outlives it. Readers with scratch space of their own may read a store at once.
/// </summary>
internal sealed class StoreReader(WalkStore store, WalkSplitter splitter, Coverage[] coverages) : IWalkReader
{
    private const int Stretches = 8;

    /// <summary>Reading so many visits takes about as long as a step of a rebuild.</summary>
    private const int VisitsInAStep = 6;

    /// <summary>Most lists of visits still lie in the order in which a build laid them out.</summary>
    private const int EntriesAhead = 256;

    public long[] VisitWorth => store.Index.VisitWorth;

    public void SumVisits(int lastPosition, long[] all, long[] early)
    {
        int Start(int stretch) => (int)((long)store.Graph.Users.Limit * stretch / Stretches);

        Parallel.For(
            0,
            Stretches,
            new ParallelOptions { MaxDegreeOfParallelism = store.Settings.Threads },
            stretch => SumVisits(Start(stretch), Start(stretch + 1), lastPosition, all, early)
        );
    }

    public void Split(int[] users, SharedWalks into) => splitter.Split(store, users, into, ThreadsFor(users));

    public SeedScore Score(int[] seeds)
    {
        var scores = new SeedScore[ThreadsFor(seeds)];
        Crew.Run(
            scores.Length,
            part =>
            {
                Coverage coverage = coverages[part];
                coverage.Clear(store, part, scores.Length);
                long[] gains = Array.ConvertAll(seeds, coverage.Add);
                scores[part] = new SeedScore(gains, coverage.Squares, coverage.SquaredSums());
            }
        );
        return SeedScore.Sum(scores);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public VisitCounts CountVisits(int[] seeds)
    {
        int positionMask = store.Table.PositionMask;
        long[] visits = new long[positionMask + 1];
        long[] repeats = new long[positionMask + 1];
        foreach (int user in seeds)
        {
            foreach (int visit in store.Index.Visits[user])
            {
                visits[visit & positionMask]++;
                repeats[visit & positionMask] += visit >>> 31;
            }
        }

        // Those are holes.
        visits[positionMask] = repeats[positionMask] = 0;
        return new VisitCounts(visits, repeats);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (long Sum, long Count) SumStepChances(int[] seeds, double limit)
    {
        (WalkTable table, long sum, long count) = (store.Table, 0, 0);
        foreach (int user in seeds)
        {
            foreach (int visit in store.Index.Visits[user])
            {
                if (table.PositionOf(visit) == 2 && StepHash.Mix((uint)table.NameOf(visit)) <= limit)
                {
                    sum += (long)(
                        StepChance.Of(store.Graph, table.UserAt(visit - 1), new ItemId(ItemBefore(visit)), new UserId(user))
                        * WalkIndex.Unit
                    );
                    count++;
                }
            }
        }

        return (sum, count);
    }

    public WalkSources[] Trace(int[] seeds)
    {
        coverages[0].Clear(store);
        return Array.ConvertAll(seeds, Trace);
    }

    private int ThreadsFor(int[] users) =>
        Crew.IsBusy
            ? 1
            : (int)
                Math.Clamp(
                    users.Sum(user => (long)store.Index.Visits.Count(user)) / store.Settings.WorkOfThread / VisitsInAStep,
                    1,
                    coverages.Length
                );

    private int ItemBefore(int visit) => Cell.Unflagged(store.Table.StepFrom(visit - 1).Item);

    private WalkSources Trace(int user)
    {
        Coverage coverage = coverages[0];
        var sources = new WalkSources(coverage.OwnGain(user), []);
        foreach (int visit in store.Index.Visits[user])
        {
            if (coverage.GainOfVisit(visit) is > 0 and long gain)
            {
                sources.ByItem[ItemBefore(visit)] = sources.ByItem.GetValueOrDefault(ItemBefore(visit)) + gain;
            }
        }

        coverage.Add(user);
        return sources;
    }

    /// <summary>Both sums in one scan.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumVisits(int first, int end, int lastPosition, long[] all, long[] early)
    {
        Span<Vector128<long>> worths = stackalloc Vector128<long>[byte.MaxValue + 1];
        for (int position = 1; position <= store.Table.WalkLength; position++)
        {
            worths[position] = Vector128.Create(store.Index.Worth[position], position <= lastPosition ? store.Index.Worth[position] : 0);
        }

        (CellLists lists, int positionMask) = (store.Index.Visits, store.Table.PositionMask);
        for (int user = first; user < end; user++)
        {
            CpuCache.Prefetch(lists[user], EntriesAhead);
            Vector128<long> sums = default;
            foreach (int visit in lists[user])
            {
                sums += worths[(byte)(visit & positionMask)];
            }

            all[user] = sums[0];
            early[user] = sums[1];
        }
    }
}
