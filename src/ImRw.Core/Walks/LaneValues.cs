using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

/// <summary>
/// An integer for each lane, stored inside its owner. There are 256, so indexing by a byte needs no bounds check, and all
/// of a kernel's buffers are reached from one register; together that saves about a third of a step's instructions.
/// </summary>
[InlineArray(StepKernel.Lanes)]
internal struct LaneValues
{
    private int _element;

    /// <summary>The vector that holds this lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Vector<int> VectorAt(ref LaneValues values, int lane) =>
        ref Unsafe.As<int, Vector<int>>(ref values[(byte)(lane & -Vector<int>.Count)]);
}
