using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ImRw.Core.Storage;

/// <summary>
/// Asks Linux to back a large array with 2 MiB pages. The engine reads its arrays at random, and with 4 KiB pages nearly every
/// such read also misses the TLB. Like a prefetch it is only a hint: refused, or left behind by an array that moves, it is harmless.
/// </summary>
internal static partial class HugePages
{
    private const int PageBytes = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>An array whose elements are not cleared.</summary>
    public static unsafe T[] Allocate<T>(int length)
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        if (OperatingSystem.IsLinux() && Arrays.Bytes(array) >= PageBytes / 4)
        {
            // Rounded outwards, so that arrays allocated one after another share the pages between them.
            nint start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array));
            (nint first, nint end) = (start & -PageBytes, (start + (nint)Arrays.Bytes(array) + PageBytes - 1) & -PageBytes);
            _ = Advise(first, end - first, AdviseHugePages);
        }

        return array;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nint length, int advice);
}
