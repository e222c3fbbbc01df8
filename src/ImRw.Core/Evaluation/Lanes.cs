using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ImRw.Core.Evaluation;

/// <summary>
/// Eight numbers that take the same steps. A pass over the network waits on memory, so it serves eight questions for little more than one.
/// </summary>
internal readonly struct Lanes(Vector512<double> values) : IAdditionOperators<Lanes, Lanes, Lanes>, IMultiplyOperators<Lanes, double, Lanes>
{
    public const int Count = 8;

    private readonly Vector512<double> _values = values;

    public double this[int lane] => _values[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator +(Lanes left, Lanes right) => new(left._values + right._values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator *(Lanes left, double right) => new(left._values * right);

    public Lanes WithOne(int lane) => new(_values.WithElement(lane, 1));
}
