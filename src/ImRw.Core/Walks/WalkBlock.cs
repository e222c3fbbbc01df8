using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

/// <summary>
/// Up to <see cref="StepKernel.Lanes"/> walks while they are drawn, laid out by position so that their index entries are worked
/// out with vectors. A walk that has ended stays in its lane as user 0, who has nothing to choose.
/// </summary>
internal sealed class WalkBlock(StepKernel kernel, WalkTable table)
{
    private LaneValues _starts;
    private LaneValues _owners;

    /// <summary>In: each walk's cell at position 0.</summary>
    public ref LaneValues Starts => ref _starts;

    /// <summary>In: who stands there.</summary>
    public ref LaneValues Owners => ref _owners;

    /// <summary>One for each step.</summary>
    public Stage[] Stages { get; } = new Stage[table.WalkLength];

    /// <summary>Takes this step in the first lanes. The users of their earlier stages must be in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(int position, int lanes)
    {
        ref LaneValues from = ref position == 0 ? ref _owners : ref Stages[position - 1].Users;
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            kernel.Cells.VectorAt(lane) = _starts.VectorAt(lane) + new Vector<int>(position);
            kernel.Users.VectorAt(lane) = from.VectorAt(lane);
        }

        kernel.Advance(lanes);
        ref Stage stage = ref Stages[position];
        kernel.NextUsers.First(lanes).CopyTo(stage.Users.First(lanes));
        var flag = new Vector<int>(Cell.Flag);
        for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
        {
            (Vector<int> cells, Vector<int> users) = (kernel.Cells.VectorAt(lane), kernel.NextUsers.VectorAt(lane));
            Vector<int> repeats = Vector.Equals(users, _owners.VectorAt(lane));
            foreach (ref Stage earlier in Stages.AsSpan(0, position))
            {
                repeats |= Vector.Equals(users, earlier.Users.VectorAt(lane));
            }

            Vector<int> items = stage.Items.VectorAt(lane) = kernel.Items.VectorAt(lane);
            stage.Visits.VectorAt(lane) = (cells + Vector<int>.One) | (repeats & flag);
            stage.Passes.VectorAt(lane) = cells | (items & flag);
        }
    }

    /// <summary>One step of every lane: the fields of <see cref="Step"/>, with the lists' entries in place of their slots.</summary>
    public struct Stage
    {
        public LaneValues Users;
        public LaneValues Items;
        public LaneValues Visits;
        public LaneValues Passes;
    }
}
