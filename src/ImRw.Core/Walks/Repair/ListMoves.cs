using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Tells which draws may choose otherwise in one changed list than they did. A consistent hash gives the same slot at the old and the new
/// length unless its slot at the greater length lies past the lesser, so one evaluation tells. Weighted lists have
/// <see cref="WeightedMoves"/>.
/// </summary>
internal sealed class ListMoves
{
    /// <summary>With fewer steps to look at, checking them all is quicker than a close look at how the list has changed.</summary>
    private const int LeastForCloseLook = 16;

    private const double CostOfWeightedStep = 3;

    private readonly WeightedMoves _weighted = new();

    // A bit for each overwritten slot of the list in hand, if it is long and has several.
    private ulong[] _overwritten = [];
    private LaneValues _states;
    private LaneValues _slots;
    private ListChange _change;
    private Look _look;
    private int _count;
    private int _onlySlot;

    public long Bytes => Arrays.Bytes(_overwritten);

    /// <summary>Whether nearly every draw that it marks has moved indeed.</summary>
    public bool IsExact => _look == Look.OneSlot;

    /// <summary>What it costs to look at so many steps, and about what fraction of them it marks. Leaves no list in hand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Cost, double Fraction) Estimate(AdjacencyLists lists, in ListChange change, int steps)
    {
        Look look = LookAt(lists, change, steps);
        if (look != Look.Weights)
        {
            return (steps, look == Look.All ? 1 : change.SuspectFraction(lists.Count(change.List)));
        }

        _weighted.Load(lists, change);
        return (steps * CostOfWeightedStep, _weighted.SuspectFraction);
    }

    /// <summary>Takes a list in hand, for about so many steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(AdjacencyLists lists, in ListChange change, int steps)
    {
        _change = change;
        _count = lists.Count(change.List);
        _look = LookAt(lists, change, steps);
        _onlySlot = _look == Look.OneSlot ? change.OnlySlot(lists.Notes) : -1;
        if (_look == Look.Weights)
        {
            _weighted.Load(lists, change);
        }
        else if (_look == Look.Notes)
        {
            LoadOverwritten(lists, change);
        }
    }

    /// <summary>Sets the sign of each lane of <paramref name="marks"/> whose draw is a suspect, and clears that of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Mark(ref LaneValues draws, ref LaneValues marks, int lanes)
    {
        if (_look == Look.Weights)
        {
            _weighted.Mark(ref draws, ref marks, lanes);
        }
        else if (_look == Look.All)
        {
            marks.First(StepKernel.Lanes).Fill(-1);
        }
        else
        {
            MarkPlain(ref draws, ref marks, lanes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Look LookAt(AdjacencyLists lists, in ListChange change, int steps) =>
        change.IsTotal || change.WasWeighted != lists.Weights.IsWeighted(change.List) ? Look.All
        : change.WasWeighted ? (steps < LeastForCloseLook ? Look.All : Look.Weights)
        : change.Overwritten <= 1 ? Look.OneSlot
        : change.Notes > 1 && steps >= Math.Max(LeastForCloseLook, change.OldCount / 64) ? Look.Notes
        : Look.Residues;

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

    /// <summary>Marks where the slot lies past the shorter length, or was overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkPlain(ref LaneValues draws, ref LaneValues marks, int lanes)
    {
        ref readonly ListChange change = ref _change;
        int shorter = Math.Min(_count, change.OldCount);
        uint last = (uint)Math.Max(1, Math.Max(_count, change.OldCount)) - 1;
        var lasts = new Vector<uint>(last);
        var masks = new Vector<uint>(ConsistentHash.Smear(last));

        // After appends alone, only the top octave can hold a slot that matters.
        bool topOnly = change.Residues == 0 && shorter > ConsistentHash.Smear(last) >> 1;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _states.BitsAt(lane) = ConsistentHash.TopOctaveState(draws.BitsAt(lane), masks);
            _slots.BitsAt(lane) = topOnly ? Vector<uint>.Zero : ConsistentHash.LowerSlot(draws.BitsAt(lane), masks);
        }

        var onlySlot = new Vector<int>(_onlySlot);
        var lastKept = new Vector<int>(shorter - 1);
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            _slots.BitsAt(lane) = ConsistentHash.Slot(draws.BitsAt(lane), lasts, masks, _states.BitsAt(lane), _slots.BitsAt(lane));
            marks.VectorAt(lane) = Vector.GreaterThan(_slots.VectorAt(lane), lastKept) | Vector.Equals(_slots.VectorAt(lane), onlySlot);
        }

        ReadOnlySpan<ulong> words = _look == Look.Notes ? _overwritten : new ReadOnlySpan<ulong>(in change.Residues);
        int wordMask = _look == Look.Notes ? -1 : 0;
        for (int lane = _look == Look.OneSlot ? lanes : 0; lane < lanes; lane++)
        {
            marks[lane] |= (int)(words[(_slots[lane] >> 6) & wordMask] >> _slots[lane]) << 31;
        }
    }

    /// <summary>What a list's suspects are told by.</summary>
    private enum Look
    {
        OneSlot,
        Residues,
        Notes,
        Weights,
        All,
    }
}
