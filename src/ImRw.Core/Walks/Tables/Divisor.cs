using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

/// <summary>Divides by a positive number with one multiplication. The reciprocal is rounded up, and long enough to be exact.</summary>
internal readonly struct Divisor
{
    private readonly ulong _reciprocal;
    private readonly int _shift;

    public Divisor(int divisor)
    {
        _shift = 32 + BitOperations.Log2((uint)divisor);
        _reciprocal = ((1UL << _shift) + (uint)divisor - 1) / (uint)divisor;
    }

    /// <summary>The quotient, for any number that is not negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Into(int number) => (int)(((uint)number * _reciprocal) >> _shift);
}
