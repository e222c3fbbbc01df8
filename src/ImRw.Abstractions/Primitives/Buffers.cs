using System.Runtime.CompilerServices;

namespace ImRw;

/// <summary>Growth of the buffers that events are read into.</summary>
internal static class Buffers
{
    /// <summary>Grows by a quarter at least, so that growing one element at a time costs constant time each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EnsureLength<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            Array.Resize(ref buffer, GrownLength(buffer.Length, length));
        }
    }

    public static int GrownLength(int present, int needed) => (int)Math.Min(Array.MaxLength, Math.Max(needed, (present * 5L / 4) + 16));
}
