using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Model;

namespace ImRw.Core.Walks;

/// <summary>
/// Up to <see cref="StepKernel.Lanes"/> walks while they are drawn, laid out by position so that their index entries are worked
/// out with vectors. A walk that has ended stays in its lane as user 0, who has nothing to choose.
/// </summary>
internal sealed class WalkBlock(StepKernel kernel, WalkTable table)
{
    private LaneValues _starts;
    private LaneValues _startUsers;

    /// <summary>In: each walk's cell at position 0.</summary>
    public ref LaneValues Starts => ref _starts;

    /// <summary>In: who stands there.</summary>
    public ref LaneValues StartUsers => ref _startUsers;

    /// <summary>For each step, the users reached.</summary>
    public Stage[] Visits { get; } = new Stage[table.WalkLength];

    /// <summary>For each step, the items passed through.</summary>
    public Stage[] Passes { get; } = new Stage[table.WalkLength];

    /// <summary>Takes this step in the first lanes. The users of their earlier stages must be in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int position, int lanes)
    {
        ref LaneValues from = ref position == 0 ? ref _startUsers : ref Visits[position - 1].Lists;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            kernel.Cells.VectorAt(lane) = _starts.VectorAt(lane) + new Vector<int>(position);
            kernel.Users.VectorAt(lane) = from.VectorAt(lane);
        }

        table.Advance(kernel, lanes);
        ref Stage visits = ref Visits[position];
        ref Stage passes = ref Passes[position];

        // The lanes after these hold steps that stay.
        kernel.NextUsers.First(lanes).CopyTo(visits.Lists.First(lanes));
        var flag = new Vector<int>(Cell.Flag);
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            Vector<int> cells = kernel.Cells.VectorAt(lane);
            Vector<int> items = kernel.Items.VectorAt(lane);
            visits.Entries.VectorAt(lane) = (cells + Vector<int>.One) | RepeatFlags(position, lane);
            passes.Entries.VectorAt(lane) = cells | (items & flag);
            passes.Lists.VectorAt(lane) = items & ~flag;
        }
    }

    /// <summary>
    /// The rule of repeated visits: <see cref="Cell.Flag"/> in each lane of this vector whose step reaches a user at whom its walk
    /// has stood before. Its start is included, unless the self is ignored. The users of this stage and the earlier ones must be in place.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<int> RepeatFlags(int position, int lane)
    {
        Vector<int> users = Visits[position].Lists.VectorAt(lane);
        Vector<int> repeats = table.IgnoreSelf ? default : Vector.Equals(users, _startUsers.VectorAt(lane));
        foreach (ref Stage earlier in Visits.AsSpan(0, position))
        {
            repeats |= Vector.Equals(users, earlier.Lists.VectorAt(lane));
        }

        return repeats & Vector.GreaterThan(users, Vector<int>.Zero) & new Vector<int>(Cell.Flag);
    }

    /// <summary>One step of every lane: whose list it belongs in, or 0, and its entry there.</summary>
    public struct Stage
    {
        public LaneValues Lists;
        public LaneValues Entries;
    }
}
