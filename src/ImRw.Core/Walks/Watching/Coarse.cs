using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

/// <summary>A worth without its lowest bits, so that squares add up in integers too.</summary>
internal static class Coarse
{
    public const int Bits = 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Square(long worth) => (worth >> Bits) * (worth >> Bits);
}
