using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Model;

/// <summary>
/// An integer for each lane, stored inside its owner, so that all of a kernel's buffers are reached from one register.
/// There are 256 and a lane is cut to a byte, so no access needs a bounds check.
/// </summary>
internal struct LaneValues
{
    private Storage _values;

    [UnscopedRef]
    public ref int this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref _values[0], (nuint)(byte)lane);
    }

    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<int> First(int lanes) => _values[..lanes];

    /// <summary>The vector that holds this lane.</summary>
    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Vector<int> VectorAt(int lane) => ref Unsafe.As<int, Vector<int>>(ref this[lane & -Vector<int>.Count]);

    /// <summary><see cref="VectorAt"/>, for hashing.</summary>
    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Vector<uint> BitsAt(int lane) => ref Unsafe.As<Vector<int>, Vector<uint>>(ref VectorAt(lane));

    [InlineArray(StepKernel.Lanes)]
    private struct Storage
    {
        private int _element;
    }
}
