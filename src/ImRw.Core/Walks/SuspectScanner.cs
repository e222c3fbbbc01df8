using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
    private LaneValues _entries;
    private LaneValues _choseHere;
    private LaneValues _draws;
    private LaneValues _states;
    private LaneValues _slots;
    private int[] _suspects = new int[StepKernel.Lanes];
    private int _count;

    public long Bytes => Arrays.Bytes(_suspects);

    private ReadOnlySpan<int> ChangedSeats => table.Roster is { } roster ? roster.Changed : [];

    /// <summary>How many steps a scan would read, and about how many it would return. Costs one look at each changed list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (long Scanned, double Suspects) Estimate()
    {
        (long scanned, double suspects) = (0, (double)ChangedSeats.Length * table.WalksPerUser);
        double choosing = (table.WalkLength - 1.0) / table.WalkLength;
        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            int visits = index.Visits.Count(user);
            PrefetchStart(index.Visits[user]);
            int own = table.WalksOf(user).Count;
            scanned += visits + own;
            suspects +=
                ((visits * choosing) + own)
                * graph.Profiles.SharesOf(user)[channel]
                * change.SuspectShare(graph.Choices.Count(change.List));
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            int passes = index.Passes.Count(change.List);
            PrefetchStart(index.Passes[change.List]);
            scanned += passes;
            suspects += passes * change.SuspectShare(graph.Members.Count(change.List));
        }

        return (scanned, suspects);
    }

    /// <summary>
    /// The cells that the suspect steps leave, in no order and perhaps twice. A cell is flagged if its step may well have stayed,
    /// so that checking it is cheaper than drawing its walk again. Valid until the next scan.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> Scan()
    {
        _count = 0;
        foreach (int seat in ChangedSeats)
        {
            Arrays.EnsureTable(ref _suspects, _count + table.WalksPerUser);
            for (int walk = seat * table.WalksPerUser; walk < (seat + 1) * table.WalksPerUser; walk++)
            {
                _suspects[_count++] = table.CellOf(new WalkId(walk), 0);
            }
        }

        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            var question = new Question(
                change,
                graph.Choices.Count(change.List),
                graph.Profiles.SharesOf(user).RoutesOf(channel),
                StepHash.ChoiceDraw
            );
            Scan(index.Visits[user], question);
            (int firstWalk, int own) = table.WalksOf(user);
            for (int done = 0; done < own; done += StepKernel.Lanes)
            {
                int lanes = Math.Min(StepKernel.Lanes, own - done);
                for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
                {
                    _entries.VectorAt(lane) = Vector.CreateSequence(firstWalk + done + lane, 1) << table.PositionBits;
                }

                Test(lanes, question);
            }
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            Scan(
                index.Passes[change.List],
                new Question(change, graph.Members.Count(change.List), (0, Shares.RouteRange), StepHash.MemberDraw)
            );
        }

        return _suspects.AsSpan(0, _count);
    }

    private static void PrefetchStart(ReadOnlySpan<int> entries)
    {
        for (int at = 0; at < Math.Min(StepKernel.Lanes, entries.Length); at += 16)
        {
            CpuCache.Prefetch(ref MemoryMarshal.GetReference(entries), at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(ReadOnlySpan<int> entries, in Question question)
    {
        while (!entries.IsEmpty)
        {
            int lanes = Math.Min(StepKernel.Lanes, entries.Length);
            entries[..lanes].CopyTo(_entries.First(lanes));
            entries = entries[lanes..];
            PrefetchStart(entries);
            Test(lanes, question);
        }
    }

    /// <summary>Adds the suspects among the first lanes of <see cref="_entries"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Test(int lanes, in Question question)
    {
        ref readonly ListChange change = ref question.Change;
        (int shorter, uint last) = (
            Math.Min(question.Count, change.OldCount),
            (uint)Math.Max(1, Math.Max(question.Count, change.OldCount)) - 1
        );
        (var lasts, var masks) = (new Vector<uint>(last), new Vector<uint>(ConsistentHash.Smear(last)));

        // After appends alone, only the top octave can hold a slot that matters.
        Hash(lanes, question, masks, topOnly: change.Residues == 0 && shorter > ConsistentHash.Smear(last) >> 1);
        (var settledBits, var settledValue) = (new Vector<int>(~change.AnyBits | change.AllBits), new Vector<int>(change.AllBits));
        (int alwaysFlag, var lastKept) = (question.Draw == StepHash.MemberDraw ? Cell.Flag : 0, new Vector<int>(shorter - 1));
        int found = 0;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _slots.BitsAt(lane) = ConsistentHash.Slot(_draws.BitsAt(lane), lasts, masks, _states.BitsAt(lane), _slots.BitsAt(lane));
        }

        Span<ulong> hitLanes = stackalloc ulong[StepKernel.Lanes / 64];
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<int> slots = _slots.VectorAt(lane);
            Vector<int> hits =
                Vector.GreaterThan(slots, lastKept)
                | (_entries.VectorAt(lane) & new Vector<int>(alwaysFlag))
                | Vector.Equals(slots & settledBits, settledValue);
            hitLanes[lane >> 6] |= SignsOf(hits & _choseHere.VectorAt(lane)) << lane;
        }

        Arrays.EnsureTable(ref _suspects, _count + lanes);
        Span<int> suspects = _suspects.AsSpan(_count);
        (int doubt, ulong residues) = (change.IsExact ? 0 : Cell.Flag, change.Residues);
        for (int first = 0; first < lanes; first += 64)
        {
            for (ulong hits = hitLanes[first >> 6]; hits != 0; hits &= hits - 1)
            {
                int lane = first + BitOperations.TrailingZeroCount(hits);
                (int entry, int slot) = (_entries[lane], _slots[lane]);
                suspects[found] = (entry & (alwaysFlag | ~Cell.Flag)) | doubt;
                table.Prefetch(table.WalkOf(entry));
                found += ((((shorter - 1 - slot) | (entry & alwaysFlag)) >>> 31) | (int)(residues >> slot)) & 1;
            }
        }

        _count += found;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hash(int lanes, in Question question, Vector<uint> masks, bool topOnly)
    {
        (var positionMask, var walkLength) = (new Vector<int>(table.PositionMask), new Vector<int>(table.WalkLength));
        (var firstRoute, var routeCount) = (
            new Vector<uint>(question.Routes.Start),
            new Vector<uint>(question.Routes.End - question.Routes.Start)
        );
        (StepHash stepHash, uint draw) = (hash, question.Draw);
        ref LaneValues names = ref table.NamesOf(ref _entries, ref _draws, lanes);
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<int> cells = names.VectorAt(lane) & new Vector<int>(~Cell.Flag);
            Vector<uint> stepHashes = _draws.BitsAt(lane) = stepHash.Of(Vector.AsVectorUInt32(cells));
            _choseHere.VectorAt(lane) =
                Vector.LessThan(Vector<int>.Indices, new Vector<int>(lanes - lane))
                & Vector.LessThan(cells & positionMask, walkLength)
                & Vector.AsVectorInt32(Vector.LessThan(StepHash.Route(stepHashes) - firstRoute, routeCount));
        }

        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _draws.BitsAt(lane) = StepHash.Draw(_draws.BitsAt(lane), draw);
        }

        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _states.BitsAt(lane) = ConsistentHash.TopOctaveState(_draws.BitsAt(lane), masks);
            _slots.BitsAt(lane) = topOnly ? Vector<uint>.Zero : ConsistentHash.LowerSlot(_draws.BitsAt(lane), masks);
        }
    }

    /// <summary>A bit for each lane, which <see cref="Vector{T}"/> itself does not offer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SignsOf(Vector<int> lanes) =>
        Vector<int>.Count switch
        {
            4 => lanes.AsVector128().ExtractMostSignificantBits(),
            8 => lanes.AsVector256().ExtractMostSignificantBits(),
            _ => lanes.AsVector512().ExtractMostSignificantBits(),
        };

    /// <summary>A changed list, now of this length; the routes that lead to it; and the draw that chooses in it.</summary>
    private readonly struct Question(in ListChange change, int count, (uint Start, uint End) routes, uint draw)
    {
        public readonly ListChange Change = change;
        public readonly int Count = count;
        public readonly (uint Start, uint End) Routes = routes;
        public readonly uint Draw = draw;
    }
}
