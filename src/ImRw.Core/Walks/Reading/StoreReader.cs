using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Walks;

/// <summary>
/// Reads one store, with scratch space that outlives it. Readers with scratch space of their own may read a store at once.
/// </summary>
internal sealed class StoreReader(WalkStore store, WalkSplitter splitter, WalkScorer[] scorers) : IWalkReader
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

    public void Split(int[] users, ClientRows into) => splitter.Split(store, users, into, ThreadsFor(users));

    public SeedScore Score(int[] seeds)
    {
        var scores = new SeedScore[ThreadsFor(seeds)];
        SpinningPool.Run(
            scores.Length,
            part =>
            {
                WalkScorer scorer = scorers[part];
                scorer.Clear(store, part, scores.Length);
                long[] gains = Array.ConvertAll(seeds, scorer.Add);
                scores[part] = new SeedScore(gains, scorer.Squares, scorer.SquaredSums());
                scorer.Forget();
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
        WalkTable table = store.Table;
        long sum = 0;
        long count = 0;
        foreach (int user in seeds)
        {
            foreach (int visit in store.Index.Visits[user])
            {
                if (table.PositionOf(visit) == 2 && StepHash.Mix((uint)table.NameOf(visit)) <= limit)
                {
                    sum += (long)(
                        StepRule.Chance(store.Graph, table.UserAt(visit - 1), new ItemId(ItemBefore(visit)), user) * WalkIndex.Unit
                    );
                    count++;
                }
            }
        }

        return (sum, count);
    }

    public WalkSources[] Trace(int[] seeds)
    {
        scorers[0].Clear(store);
        WalkSources[] sources = Array.ConvertAll(seeds, Trace);
        scorers[0].Forget();
        return sources;
    }

    private int ThreadsFor(int[] users) =>
        SpinningPool.IsBusy
            ? 1
            : (int)
                Math.Clamp(
                    users.Sum(user => (long)store.Index.Visits.Count(user)) / store.Settings.WorkOfThread / VisitsInAStep,
                    1,
                    scorers.Length
                );

    private int ItemBefore(int visit) => Cell.Unflagged(store.Table.StepFrom(visit - 1).Item);

    private WalkSources Trace(int user)
    {
        WalkScorer scorer = scorers[0];
        var sources = new WalkSources(scorer.OwnGain(user), []);
        foreach (int visit in store.Index.Visits[user])
        {
            if (scorer.GainOfVisit(visit) is > 0 and long gain)
            {
                sources.ByItem[ItemBefore(visit)] = sources.ByItem.GetValueOrDefault(ItemBefore(visit)) + gain;
            }
        }

        scorer.Add(user);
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

        CellLists lists = store.Index.Visits;
        int positionMask = store.Table.PositionMask;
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
