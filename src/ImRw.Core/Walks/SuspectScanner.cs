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
/// lesser, so one evaluation tells. Weighted lists have <see cref="WeightedMoves"/>. A step that took a second draw is always a suspect.
/// One scanner per thread.
/// </summary>
internal sealed class SuspectScanner(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
{
    /// <summary>Scanners share out a list with more entries than this.</summary>
    private const int LongestUnshared = 2048;

    /// <summary>With fewer steps to look at, checking them all is quicker than a close look at how the list has changed.</summary>
    private const int LeastForCloseLook = 16;

    private const double CostOfWeightedStep = 3;

    private readonly WeightedMoves _weighted = new();

    // A bit for each overwritten slot of the list in hand, if it is long and has several.
    private ulong[] _overwritten = [];
    private LaneValues _entries;
    private LaneValues _choseHere;
    private LaneValues _draws;
    private LaneValues _states;
    private LaneValues _slots;
    private LaneValues _marks;
    private int[] _suspects = new int[StepKernel.Lanes];
    private int _count;

    public long Bytes => Arrays.Bytes(_suspects) + Arrays.Bytes(_overwritten);

    private ReadOnlySpan<int> ChangedSeats => table.Roster is { } roster ? roster.Changed : [];

    /// <summary>How many steps a scan would read, and about how many it would return. Costs one look at each changed list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Scanned, double Suspects) Estimate()
    {
        (double scanned, double suspects) = (0, (double)ChangedSeats.Length * table.WalksPerUser);
        double choosing = (table.WalkLength - 1.0) / table.WalkLength;
        foreach (ref readonly ListChange change in graph.Choices.Changes)
        {
            (int user, int channel) = Math.DivRem(change.List, graph.Channels);
            int visits = index.Visits.LiveCount(user);
            PrefetchStart(index.Visits[user]);
            int own = table.WalksOf(user).Count;
            (double cost, double share) = Estimate(graph.Choices, change, visits + own);
            scanned += cost;
            suspects += ((visits * choosing) + own) * graph.Profiles.SharesOf(user)[channel] * share;
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            int passes = index.Passes.LiveCount(change.List);
            PrefetchStart(index.Passes[change.List]);
            (double cost, double share) = Estimate(graph.Members, change, passes);
            scanned += cost;
            suspects += passes * share;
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
        foreach (int seat in ChangedSeats[Part(ChangedSeats.Length, part, parts)])
        {
            Arrays.EnsureTable(ref _suspects, _count + table.WalksPerUser);
            for (int walk = seat * table.WalksPerUser; walk < (seat + 1) * table.WalksPerUser; walk++)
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
            if (mine || visits.Length > LongestUnshared)
            {
                (int firstWalk, int own) = table.WalksOf(user);
                Question question = Ask(
                    graph.Choices,
                    change,
                    visits.Length + own,
                    graph.Profiles.SharesOf(user).RoutesOf(channel),
                    StepHash.ChoiceDraw
                );
                Scan(visits.Length > LongestUnshared ? visits[Part(visits.Length, part, parts)] : visits, question);
                ScanStarts(firstWalk, mine ? own : 0, question);
            }
        }

        foreach (ref readonly ListChange change in graph.Members.Changes)
        {
            bool mine = turn == 0;
            turn = mine ? parts - 1 : turn - 1;
            ReadOnlySpan<int> passes = index.Passes[change.List];
            if (mine || passes.Length > LongestUnshared)
            {
                Scan(
                    passes.Length > LongestUnshared ? passes[Part(passes.Length, part, parts)] : passes,
                    Ask(graph.Members, change, passes.Length, (0, Shares.RouteRange), StepHash.MemberDraw)
                );
            }
        }

        return _suspects.AsSpan(0, _count);
    }

    private static Range Part(int length, int part, int parts) =>
        (int)((long)length * part / parts)..(int)((long)length * (part + 1) / parts);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Look LookAt(AdjacencyLists lists, in ListChange change, int steps) =>
        change.IsTotal || change.WasWeighted != lists.Weights.IsWeighted(change.List) ? Look.All
        : change.WasWeighted ? (steps < LeastForCloseLook ? Look.All : Look.Weights)
        : change.Overwritten <= 1 ? Look.OneSlot
        : change.Notes > 1 && steps >= Math.Max(LeastForCloseLook, change.OldCount / 64) ? Look.Notes
        : Look.Residues;

    private static void PrefetchStart(ReadOnlySpan<int> entries)
    {
        for (int at = 0; at < Math.Min(StepKernel.Lanes, entries.Length); at += 16)
        {
            CpuCache.Prefetch(ref MemoryMarshal.GetReference(entries), at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Cost, double Share) Estimate(AdjacencyLists lists, in ListChange change, int steps)
    {
        Look look = LookAt(lists, change, steps);
        if (look != Look.Weights)
        {
            return (steps, look == Look.All ? 1 : change.SuspectShare(lists.Count(change.List)));
        }

        _weighted.Load(lists, change);
        return (steps * CostOfWeightedStep, _weighted.SuspectShare);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Question Ask(AdjacencyLists lists, in ListChange change, int steps, (uint Start, uint End) routes, uint draw)
    {
        Look look = LookAt(lists, change, steps);
        if (look == Look.Weights)
        {
            _weighted.Load(lists, change);
        }
        else if (look == Look.Notes)
        {
            LoadOverwritten(lists, change);
        }

        return new Question(change, lists.Count(change.List), routes, draw, look)
        {
            OnlySlot = look == Look.OneSlot ? change.OnlySlot(lists.Notes) : -1,
        };
    }

    private void LoadOverwritten(AdjacencyLists lists, in ListChange change)
    {
        int words = (Math.Max(change.OldCount, lists.Count(change.List)) >> 6) + 1;
        Arrays.EnsureTable(ref _overwritten, words);
        _overwritten.AsSpan(0, words).Clear();
        for (int note = change.LastNote; note != 0; note = lists.Notes[note - 1].Previous)
        {
            int slot = lists.Notes[note - 1].Slot;
            _overwritten[slot >> 6] |= 1UL << slot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScanStarts(int firstWalk, int walks, in Question question)
    {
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
        if (question.Look == Look.Weights)
        {
            _weighted.Mark(ref _draws, ref _marks, lanes);
        }
        else if (question.Look == Look.All)
        {
            _marks.First(StepKernel.Lanes).Fill(-1);
        }
        else
        {
            MarkPlain(lanes, question);
        }

        int alwaysFlag = question.Draw == StepHash.MemberDraw ? Cell.Flag : 0;
        Span<ulong> hitLanes = stackalloc ulong[StepKernel.Lanes / 64];
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<int> hits = _marks.VectorAt(lane) | (_entries.VectorAt(lane) & new Vector<int>(alwaysFlag));
            hitLanes[lane >> 6] |= SignsOf(hits & _choseHere.VectorAt(lane)) << lane;
        }

        Arrays.EnsureTable(ref _suspects, _count + lanes);
        Span<int> suspects = _suspects.AsSpan(_count);
        int doubt = question.Look == Look.OneSlot ? 0 : Cell.Flag;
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

    /// <summary>Sets the sign of <see cref="_marks"/> where the slot lies past the shorter length, or was overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkPlain(int lanes, in Question question)
    {
        ref readonly ListChange change = ref question.Change;
        int shorter = Math.Min(question.Count, change.OldCount);
        uint last = (uint)Math.Max(1, Math.Max(question.Count, change.OldCount)) - 1;
        (var lasts, var masks) = (new Vector<uint>(last), new Vector<uint>(ConsistentHash.Smear(last)));

        // After appends alone, only the top octave can hold a slot that matters.
        bool topOnly = change.Residues == 0 && shorter > ConsistentHash.Smear(last) >> 1;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _states.BitsAt(lane) = ConsistentHash.TopOctaveState(_draws.BitsAt(lane), masks);
            _slots.BitsAt(lane) = topOnly ? Vector<uint>.Zero : ConsistentHash.LowerSlot(_draws.BitsAt(lane), masks);
        }

        (var onlySlot, var lastKept) = (new Vector<int>(question.OnlySlot), new Vector<int>(shorter - 1));
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _slots.BitsAt(lane) = ConsistentHash.Slot(_draws.BitsAt(lane), lasts, masks, _states.BitsAt(lane), _slots.BitsAt(lane));
            _marks.VectorAt(lane) = Vector.GreaterThan(_slots.VectorAt(lane), lastKept) | Vector.Equals(_slots.VectorAt(lane), onlySlot);
        }

        ReadOnlySpan<ulong> words = question.Look == Look.Notes ? _overwritten : new ReadOnlySpan<ulong>(in change.Residues);
        int wordMask = question.Look == Look.Notes ? -1 : 0;
        for (int lane = question.Look == Look.OneSlot ? lanes : 0; lane < lanes; lane++)
        {
            _marks[lane] |= (int)(words[(_slots[lane] >> 6) & wordMask] >> _slots[lane]) << 31;
        }
    }

    /// <summary>Works out which lanes chose in this list, and with what draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hash(int lanes, in Question question)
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

    /// <summary>What a list's suspects are told by.</summary>
    private enum Look
    {
        OneSlot,
        Residues,
        Notes,
        Weights,
        All,
    }

    /// <summary>A changed list, now of this length; the routes that lead to it; and the draw that chooses in it.</summary>
    private readonly struct Question(in ListChange change, int count, (uint Start, uint End) routes, uint draw, Look look)
    {
        public readonly Look Look = look;
        public readonly ListChange Change = change;
        public readonly int Count = count;
        public readonly (uint Start, uint End) Routes = routes;
        public readonly uint Draw = draw;

        public int OnlySlot { get; init; }
    }
}
