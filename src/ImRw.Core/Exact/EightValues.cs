using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ImRw.Core.Exact;

/// <summary>
/// Eight numbers that take the same steps. A pass over the network waits on memory, so it serves eight questions for little more than one.
/// </summary>
internal readonly struct EightValues(Vector512<double> values)
    : IAdditionOperators<EightValues, EightValues, EightValues>,
        IMultiplyOperators<EightValues, double, EightValues>,
        IDivisionOperators<EightValues, double, EightValues>
{
    public const int Count = 8;

    private readonly Vector512<double> _values = values;

    public double this[int question] => _values[question];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightValues operator +(EightValues left, EightValues right) => new(left._values + right._values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightValues operator *(EightValues left, double right) => new(left._values * right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static EightValues operator /(EightValues left, double right) => left * (1 / right);

    /// <summary>Sets each question's value to 1 for the users of its set.</summary>
    public static void Mark(Span<EightValues> byUser, IEnumerable<ArraySegment<int>> sets)
    {
        foreach ((int question, ArraySegment<int> set) in sets.Index())
        {
            foreach (int user in set)
            {
                byUser[user] = new EightValues(byUser[user]._values.WithElement(question, 1));
            }
        }
    }
}
