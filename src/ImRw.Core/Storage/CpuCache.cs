using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace ImRw.Core.Storage;

/// <summary>Prefetch hints. A hint never faults, so an index out of range or an array that moves is harmless.</summary>
internal static class CpuCache
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(Span<T> values, int index)
        where T : unmanaged => Prefetch(ref MemoryMarshal.GetReference(values), index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(T[] array, int index)
        where T : unmanaged => Prefetch(ref MemoryMarshal.GetArrayDataReference(array), index);

    /// <summary>One hint for each index of a vector that is in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchEach<T>(ref T start, ref Vector<int> indexes)
        where T : unmanaged
    {
        for (int lane = 0; lane < Vector<int>.Count; lane += 4)
        {
            ref int four = ref Unsafe.Add(ref Unsafe.As<Vector<int>, int>(ref indexes), lane);
            Prefetch(ref start, four);
            Prefetch(ref start, Unsafe.Add(ref four, 1));
            Prefetch(ref start, Unsafe.Add(ref four, 2));
            Prefetch(ref start, Unsafe.Add(ref four, 3));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch<T>(ref T start, int index)
        where T : unmanaged
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((T*)Unsafe.AsPointer(ref start) + (uint)index);
        }
    }
}
