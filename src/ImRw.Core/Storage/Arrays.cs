using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>Growth and size of the flat arrays that the engine indexes by user, item or list.</summary>
internal static class Arrays
{
    /// <summary>Grows by half at least, so that growing one element at a time costs constant time each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EnsureLength<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            array = Grown(array, (int)Math.Min(Array.MaxLength, Math.Max(length, (array.Length * 3L / 2) + 16)));
        }
    }

    public static long Bytes<T>(T[] array) => (long)array.Length * Unsafe.SizeOf<T>();

    /// <summary>A longer copy, with the new elements cleared.</summary>
    public static T[] Grown<T>(T[] array, int length)
    {
        T[] grown = HugePages.Allocate<T>(length);
        array.CopyTo(grown.AsSpan());
        grown.AsSpan(array.Length).Clear();
        return grown;
    }
}
