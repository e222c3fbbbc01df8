using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Reads one store, with scratch space that outlives it. Readers with scratch space of their own may read a store at once.
/// </summary>
internal sealed class StoreReader(WalkStore store, RowMerger merger, WalkTracer tracer) : IWalkReader
{
    public long[] VisitWorth => store.Index.VisitWorth;

    private int Users => store.Graph.Users.Limit;

    public void SumVisits(int lastPosition, long[] all, long[] early) =>
        store.Index.SumVisits(lastPosition, all.AsSpan(0, Users), early.AsSpan(0, Users));

    public Leaders Leaders(int count) => store.Index.Leaders(count, Users);

    public long[] GainsAlone(int[] users) => Array.ConvertAll(users, store.Index.GainAlone);

    public void Split(int[] users, ClientRows into) => store.Watchlist.Split(users, merger, into);

    public SeedScore Score(int[] seeds, double panelFraction) => store.Watchlist.Score(seeds, panelFraction);

    public WalkSources[] Trace(int[] seeds) => tracer.Trace(store, seeds);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public VisitCounts CountVisits(int[] seeds)
    {
        // By position, and within it first visits and then repeats.
        int positionMask = store.Table.PositionMask;
        long[] counts = new long[2 * (positionMask + 1)];
        foreach (int user in seeds)
        {
            foreach (int visit in store.Index.Visits[user])
            {
                counts[(2 * (visit & positionMask)) + (visit >>> 31)]++;
            }
        }

        // The last position is that of holes.
        long[] visits = new long[positionMask + 1];
        long[] repeats = new long[positionMask + 1];
        for (int position = 0; position < positionMask; position++)
        {
            repeats[position] = counts[(2 * position) + 1];
            visits[position] = counts[2 * position] + repeats[position];
        }

        return new VisitCounts(visits, repeats);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (long Sum, long Count) SumStepChances(int[] seeds, double limit)
    {
        WalkTable table = store.Table;
        List<(int Visit, int User)> chosen = [];
        uint most = (uint)Math.Min(limit, uint.MaxValue);
        foreach (int user in seeds)
        {
            ReadOnlySpan<int> visits = store.Index.Visits[user];
            for (int first = 0; first < visits.Length; first += Vector<int>.Count)
            {
                ReadOnlySpan<int> some = visits[first..Math.Min(first + Vector<int>.Count, visits.Length)];
                foreach (int visit in some.Length == Vector<int>.Count && !MayHold(new Vector<int>(some), most) ? [] : some)
                {
                    if (table.PositionOf(visit) == 2 && StepHash.Mix((uint)table.NameOf(visit)) <= most)
                    {
                        table.Prefetch(table.WalkOf(visit));
                        chosen.Add((visit, user));
                    }
                }
            }
        }

        long ChanceOf((int Visit, int User) step) =>
            (long)(
                StepRule.Chance(store.Graph, table.UserAt(step.Visit - 1), new ItemId(table.ItemBefore(step.Visit)), step.User)
                * WalkIndex.Unit
            );
        return (chosen.Sum(ChanceOf), chosen.Count);
    }

    /// <summary>Whether any of the visits may be at position 2, with a hashed name of at most this.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MayHold(Vector<int> visits, uint most)
    {
        Vector<int> second = Vector.Equals(visits & new Vector<int>(store.Table.PositionMask), new Vector<int>(2));
        Vector<uint> hashes = store.Table.OwnerNumbers is null
            ? StepHash.Mix(Vector.AsVectorUInt32(visits & new Vector<int>(~Cell.Flag)))
            : default;
        return (Vector.AsVectorUInt32(second) & Vector.LessThanOrEqual(hashes, new Vector<uint>(most))) != Vector<uint>.Zero;
    }
}
