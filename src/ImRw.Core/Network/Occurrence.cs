using System.Runtime.CompilerServices;

namespace ImRw.Core.Network;

/// <summary>A weight at a time: one occurrence of a pair, or all those of a bucket that starts then.</summary>
internal readonly record struct Occurrence(long TimeMs, double Weight)
{
    /// <summary>The time of one that came without any.</summary>
    public const long Forever = long.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Occurrence Of(in Utf8Event e) => new(e.TimeMs == Utf8Event.NoTime ? Forever : e.TimeMs, ListWeights.Clamp(e.Weight));

    /// <summary>The weight settles a tie, so that the order of arrival never does.</summary>
    public bool IsOlderThan(Occurrence other) => TimeMs < other.TimeMs || (TimeMs == other.TimeMs && Weight < other.Weight);
}
