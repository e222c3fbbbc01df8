using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>Growth and size of the flat arrays that the engine indexes by user, item or list.</summary>
internal static class Arrays
{
    /// <summary>Grows as <see cref="Buffers"/> do, but onto huge pages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EnsureLength<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            array = Grown(array, Buffers.GrownLength(array.Length, length));
        }
    }

    /// <summary><see cref="EnsureLength"/> for an array that nobody else holds, so that the outgrown one is released at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EnsureTable<T>(ref T[] table, int length)
        where T : unmanaged
    {
        if (table.Length < length)
        {
            T[] outgrown = table;
            EnsureLength(ref table, length);
            MemoryPages.Release(outgrown);
        }
    }

    /// <summary>Makes further parts, such as a thread's scratch space, until there are so many.</summary>
    public static void EnsureParts<T>(ref T[] parts, int count, Func<T> make) =>
        parts = parts.Length < count ? [.. parts, .. Enumerable.Range(0, count - parts.Length).Select(_ => make())] : parts;

    /// <summary>Adds each term to the sum in its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(ReadOnlySpan<T> terms, Span<T> sums)
        where T : IAdditionOperators<T, T, T>
    {
        for (int at = 0; at < terms.Length; at++)
        {
            sums[at] += terms[at];
        }
    }

    /// <summary>Adds up the first entries of some tables, place by place.</summary>
    public static long[] Sum(IEnumerable<long[]> terms, int length)
    {
        long[] sums = new long[length];
        foreach (long[] term in terms)
        {
            Add(term.AsSpan(0, length), sums);
        }

        return sums;
    }

    public static long Bytes<T>(T[] array) => (long)array.Length * Unsafe.SizeOf<T>();

    /// <summary>A new table of zeros.</summary>
    public static T[] Cleared<T>(int length) => Grown<T>([], length);

    private static T[] Grown<T>(T[] array, int length)
    {
        T[] grown = MemoryPages.Allocate<T>(length);
        array.CopyTo(grown.AsSpan());
        grown.AsSpan(array.Length).Clear();
        return grown;
    }
}
