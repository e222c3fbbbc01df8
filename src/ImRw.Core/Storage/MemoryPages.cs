using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ImRw.Core.Storage;

/// <summary>Advice to Linux about the pages under the engine's large arrays. Elsewhere, and for small arrays, none is given.</summary>
internal static unsafe partial class MemoryPages
{
    private const int HugePageBytes = 2 << 20;
    private const int LeastAdvisedBytes = 256 << 10;
    private const int AdviseNotNeeded = 4;
    private const int AdviseHugePages = 14;
    private const int AdviseSmallPages = 15;

    /// <summary>
    /// An array whose elements are not cleared, on 2 MiB pages if it can be: the engine reads at random, and with small pages
    /// nearly every such read also misses the TLB. Like a prefetch, this advice is harmless if the array moves.
    /// </summary>
    public static T[] Allocate<T>(int length)
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        if (IsAdvised(array))
        {
            // Rounded outwards, so that arrays allocated one after another share the pages between them.
            nint start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array));
            nint first = start & -HugePageBytes;
            nint end = (start + (nint)Arrays.Bytes(array) + HugePageBytes - 1) & -HugePageBytes;
            _ = Advise(first, end - first, AdviseHugePages);
        }

        return array;
    }

    /// <summary>
    /// Gives back the memory of an array that will not be read again; its elements may turn to zero. The collector would let
    /// outgrown arrays pile up to about the size of the live heap.
    /// </summary>
    public static void Release<T>(T[] array)
        where T : unmanaged => Release(array, array.Length);

    /// <summary><see cref="Release{T}(T[])"/> for the first elements only.</summary>
    public static void Release<T>(T[] array, int count)
        where T : unmanaged
    {
        if (IsAdvised(array))
        {
            // Pinned and rounded inwards, so that only the array's own elements are touched.
            fixed (T* start = array)
            {
                nint page = Environment.SystemPageSize;
                nint first = ((nint)start + page - 1) & -page;
                nint end = (nint)(start + count) & -page;
                nint length = Math.Max(0, end - first);

                // Otherwise the kernel would in time fill a huge page again around whatever is left at either end.
                _ = Advise(first, length, AdviseSmallPages);
                _ = Advise(first, length, AdviseNotNeeded);
            }
        }
    }

    private static bool IsAdvised<T>(T[] array) => OperatingSystem.IsLinux() && Arrays.Bytes(array) >= LeastAdvisedBytes;

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nint length, int advice);
}
