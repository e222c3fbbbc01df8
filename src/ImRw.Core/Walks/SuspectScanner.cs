using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Finds the steps whose choice may have moved, by hash alone: it reads the changed lists' visits and passes, never a walk.
/// A consistent hash gives the same slot at the old and the new length unless its slot at the greater length lies past the
/// lesser, so one evaluation tells. Steps in weighted lists, and those that took a second draw, are always suspects.
/// </summary>
internal sealed class SuspectScanner(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
{
    private const int PrefetchDistance = 128;

    private readonly Vector<int> _laneBits = new([.. Enumerable.Range(0, Vector<int>.Count).Select(lane => 1 << lane)]);
    private readonly int[] _ownCells = new int[StepKernel.Lanes];
    private int[] _suspects = new int[StepKernel.Lanes];
    private int _count;

    /// <summary>How many steps a scan would read, and about how many it would return. Costs one look at each changed list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (long Scanned, double Suspects) Estimate()
    {
        (long scanned, double suspects) = (0, 0);
        double choosing = (table.WalkLength - 1.0) / table.WalkLength;
        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            int visits = index.Visits.Count(user);
            PrefetchStart(index.Visits, user);
            scanned += visits + table.WalksPerUser;
            suspects +=
                ((visits * choosing) + table.WalksPerUser)
                * graph.Profiles.SharesOf(user)[channel]
                * change.SuspectShare(graph.Choices.Count(change.List));
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            int passes = index.Passes.Count(change.List);
            PrefetchStart(index.Passes, change.List);
            scanned += passes;
            suspects += passes * change.SuspectShare(graph.Members.Count(change.List));
        }

        return (scanned, suspects);
    }

    /// <summary>The cells that the suspect steps leave, in no order and perhaps twice. Valid until the next scan.</summary>
    public Span<int> Scan()
    {
        _count = 0;
        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            (uint Start, uint End) routes = graph.Profiles.SharesOf(user).RoutesOf(channel);
            int count = graph.Choices.Count(change.List);
            Extent visits = index.Visits.Extents[user];
            Scan(index.Visits.Values, visits.Offset, visits.Count, change, count, routes, StepHash.ChoiceDraw);
            for (int first = 0; first < table.WalksPerUser; first += _ownCells.Length)
            {
                int own = Math.Min(_ownCells.Length, table.WalksPerUser - first);
                for (int i = 0; i < own; i += Vector<int>.Count)
                {
                    (Vector.CreateSequence((user * table.WalksPerUser) + first + i, 1) << table.PositionBits).CopyTo(_ownCells, i);
                }

                Scan(_ownCells, 0, own, change, count, routes, StepHash.ChoiceDraw);
            }
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            Extent passes = index.Passes.Extents[change.List];
            Scan(
                index.Passes.Values,
                passes.Offset,
                passes.Count,
                change,
                graph.Members.Count(change.List),
                (0, Shares.RouteRange),
                StepHash.MemberDraw
            );
        }

        return _suspects.AsSpan(0, _count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(int[] source, int offset, int length, in ListChange change, int count, (uint Start, uint End) routes, uint draw)
    {
        (int shorter, uint last) = (Math.Min(count, change.OldCount), (uint)Math.Max(1, Math.Max(count, change.OldCount)) - 1);
        (var lasts, var masks) = (new Vector<uint>(last), new Vector<uint>(ConsistentHash.Smear(last)));

        // After appends alone, only the top octave can hold a slot that matters.
        bool topOnly = change.Residues == 0 && shorter > ConsistentHash.Smear(last) >> 1;
        (var settledBits, var settledValue) = (new Vector<int>(~change.AnyBits | change.AllBits), new Vector<int>(change.AllBits));
        (var alwaysFlag, var lastKept) = (new Vector<int>(draw == StepHash.MemberDraw ? Cell.Flag : 0), new Vector<int>(shorter - 1));
        (var positionMask, var walkLength) = (new Vector<int>(table.PositionMask), new Vector<int>(table.WalkLength));
        (var firstRoute, var routeCount) = (new Vector<uint>(routes.Start), new Vector<uint>(routes.End - routes.Start));
        StepHash stepHash = hash;
        for (int done = 0; done < length; done += Vector<int>.Count)
        {
            // Lanes past the list's end read a neighbour's entries, and are masked out below.
            CpuCache.Prefetch(source, offset + done + PrefetchDistance);
            Vector<int> entries =
                source.Length - offset - done >= Vector<int>.Count
                    ? new Vector<int>(source, offset + done)
                    : Padded(source.AsSpan(offset + done));
            Vector<int> cells = entries & new Vector<int>(~Cell.Flag);
            Vector<uint> stepHashes = stepHash.Of(Vector.AsVectorUInt32(cells));
            Vector<uint> draws = StepHash.Draw(stepHashes, draw);
            Vector<int> slots = Vector.AsVectorInt32(
                topOnly ? ConsistentHash.TopOctaveSlot(draws, lasts, masks) : ConsistentHash.Slot(draws, lasts, masks)
            );

            Vector<int> choseHere =
                Vector.LessThan(Vector<int>.Indices, new Vector<int>(length - done))
                & Vector.LessThan(cells & positionMask, walkLength)
                & Vector.AsVectorInt32(Vector.LessThan(StepHash.Route(stepHashes) - firstRoute, routeCount));
            Vector<int> certain = choseHere & (Vector.GreaterThan(slots, lastKept) | ((entries & alwaysFlag) >> 31));
            Vector<int> hits = certain | (choseHere & Vector.Equals(slots & settledBits, settledValue));
            if (hits != Vector<int>.Zero)
            {
                Collect(cells, certain, hits, slots, change.Residues);
            }
        }
    }

    private static void PrefetchStart(CellLists lists, int list)
    {
        for (int at = 0; at < Math.Min(PrefetchDistance, lists.Count(list)); at += 16)
        {
            CpuCache.Prefetch(lists.Values, lists.Extents[list].Offset + at);
        }
    }

    private static Vector<int> Padded(ReadOnlySpan<int> last)
    {
        Span<int> lanes = stackalloc int[Vector<int>.Count];
        last.CopyTo(lanes);
        return new Vector<int>(lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Collect(Vector<int> cells, Vector<int> certain, Vector<int> hits, Vector<int> slots, ulong residues)
    {
        Arrays.EnsureLength(ref _suspects, _count + Vector<int>.Count);
        (int count, int sure) = (_count, Vector.Sum(certain & _laneBits));
        for (int lanes = Vector.Sum(hits & _laneBits); lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            _suspects[count] = cells[lane];
            table.Prefetch(table.WalkOf(cells[lane]));
            count += ((sure >> lane) | (int)(residues >> slots[lane])) & 1;
        }

        _count = count;
    }
}
