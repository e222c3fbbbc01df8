using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Finds the steps whose choice may have moved, by hash alone: it reads the changed lists' visits and passes, never a walk.
/// <see cref="ListMoves"/> judges each step's draw, and one that took a second draw is always a suspect. One scanner per thread.
/// </summary>
internal sealed class SuspectScanner(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
{
    /// <summary>Scanners divide a list with more entries than this.</summary>
    private const int LongestUndivided = 2048;

    private readonly ListMoves _moves = new();
    private LaneValues _entries;
    private LaneValues _choseHere;
    private LaneValues _draws;
    private LaneValues _marks;
    private int[] _suspects = new int[StepKernel.Lanes];
    private int[] _starts = [];
    private int _count;

    public long Bytes => Arrays.Bytes(_suspects) + Arrays.Bytes(_starts) + _moves.Bytes;

    private ReadOnlySpan<int> ChangedOwners => table.OwnerNumbers is { } owners ? owners.Changed : [];

    /// <summary>How many steps a scan would read, and about how many it would return. Costs one look at each changed list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Scanned, double Suspects) Estimate()
    {
        double scanned = 0;
        double suspects = (double)ChangedOwners.Length * table.WalksPerUser;
        double choosing = (table.WalkLength - 1.0) / table.WalkLength;
        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            int visits = index.Visits.LiveCount(user);
            PrefetchStart(index.Visits[user]);
            int own = table.CountWalksOf(user);
            (double cost, double fraction) = _moves.Estimate(graph.Choices, change, visits + own);
            scanned += cost;
            suspects += ((visits * choosing) + own) * graph.Profiles.ChancesOf(user)[channel] * fraction;
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            int passes = index.Passes.LiveCount(change.List);
            PrefetchStart(index.Passes[change.List]);
            (double cost, double fraction) = _moves.Estimate(graph.Members, change, passes);
            scanned += cost;
            suspects += passes * fraction;
        }

        return (scanned, suspects);
    }

    /// <summary>
    /// One part of the cells that the suspect steps leave, in no order and perhaps twice. A cell is flagged if its step may well have
    /// stayed, so that checking it is cheaper than drawing its walk again. Valid until the next scan.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> Scan(int part, int parts)
    {
        _count = 0;
        foreach (int owner in ChangedOwners[Part(ChangedOwners.Length, part, parts)])
        {
            Arrays.EnsureTable(ref _suspects, _count + table.WalksPerUser);
            for (int walk = owner * table.WalksPerUser; walk < (owner + 1) * table.WalksPerUser; walk++)
            {
                _suspects[_count++] = table.CellOf(new WalkId(walk), 0);
            }
        }

        int turn = part;
        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            bool mine = turn == 0;
            turn = mine ? parts - 1 : turn - 1;
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            ReadOnlySpan<int> visits = index.Visits[user];
            if (mine || visits.Length > LongestUndivided)
            {
                int own = table.CountWalksOf(user);
                var question = new Question(graph.Profiles.ChancesOf(user).RoutesOf(channel), StepHash.ChoiceDraw);
                _moves.Load(graph.Choices, change, visits.Length + own);
                Scan(visits.Length > LongestUndivided ? visits[Part(visits.Length, part, parts)] : visits, question);
                if (mine && own > 0)
                {
                    ScanStarts(user, own, question);
                }
            }
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            bool mine = turn == 0;
            turn = mine ? parts - 1 : turn - 1;
            ReadOnlySpan<int> passes = index.Passes[change.List];
            if (mine || passes.Length > LongestUndivided)
            {
                _moves.Load(graph.Members, change, passes.Length);
                Scan(
                    passes.Length > LongestUndivided ? passes[Part(passes.Length, part, parts)] : passes,
                    new Question((0, ChannelChances.RouteRange), StepHash.MemberDraw)
                );
            }
        }

        return _suspects.AsSpan(0, _count);
    }

    private static Range Part(int length, int part, int parts) =>
        (int)((long)length * part / parts)..(int)((long)length * (part + 1) / parts);

    private static void PrefetchStart(ReadOnlySpan<int> entries)
    {
        for (int at = 0; at < Math.Min(StepKernel.Lanes, entries.Length); at += 16)
        {
            CpuCache.Prefetch(ref MemoryMarshal.GetReference(entries), at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScanStarts(int user, int walks, in Question question)
    {
        if (walks > table.WalksPerUser)
        {
            Scan(table.StartCellsOf(user, ref _starts), question);
            return;
        }

        int firstWalk = table.OwnersOf(in user)[0] * walks;
        for (int done = 0; done < walks; done += StepKernel.Lanes)
        {
            int lanes = Math.Min(StepKernel.Lanes, walks - done);
            for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
            {
                _entries.VectorAt(lane) = Vector.CreateSequence(firstWalk + done + lane, 1) << table.PositionBits;
            }

            Test(lanes, question);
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
        Hash(lanes, question);
        _moves.Mark(ref _draws, ref _marks, lanes);
        int alwaysFlag = question.Draw == StepHash.MemberDraw ? Cell.Flag : 0;
        Span<ulong> hitLanes = stackalloc ulong[StepKernel.Lanes / 64];
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<int> hits = _marks.VectorAt(lane) | (_entries.VectorAt(lane) & new Vector<int>(alwaysFlag));
            hitLanes[lane >> 6] |= SignsOf(hits & _choseHere.VectorAt(lane)) << lane;
        }

        Arrays.EnsureTable(ref _suspects, _count + lanes);
        Span<int> suspects = _suspects.AsSpan(_count);
        int doubt = _moves.IsExact ? 0 : Cell.Flag;
        int found = 0;
        for (int first = 0; first < lanes; first += 64)
        {
            for (ulong hits = hitLanes[first >> 6]; hits != 0; hits &= hits - 1)
            {
                int entry = _entries[first + BitOperations.TrailingZeroCount(hits)];
                suspects[found++] = (entry & (alwaysFlag | ~Cell.Flag)) | doubt;
                table.Prefetch(table.WalkOf(entry));
            }
        }

        _count += found;
    }

    /// <summary>Works out which lanes chose in this list, and with what draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hash(int lanes, in Question question)
    {
        var positionMask = new Vector<int>(table.PositionMask);
        var walkLength = new Vector<int>(table.WalkLength);
        var firstRoute = new Vector<uint>(question.Routes.Start);
        var routeCount = new Vector<uint>(question.Routes.End - question.Routes.Start);
        StepHash stepHash = hash;
        uint draw = question.Draw;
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

    /// <summary>The routes that lead to the list in hand, and the draw that chooses in it.</summary>
    private readonly record struct Question((uint Start, uint End) Routes, uint Draw);
}
