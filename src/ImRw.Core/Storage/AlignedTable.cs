using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ImRw.Core.Storage;

/// <summary>Scratch space for values of one or more doubles. It starts on a cache line, so that no value lies across two.</summary>
internal sealed unsafe class AlignedTable<T>
    where T : unmanaged
{
    private const int LineBytes = 64;

    private double[] _numbers = [];
    private int _first;
    private int _length;

    public Span<T> Span => MemoryMarshal.Cast<double, T>(_numbers.AsSpan(_first, _length));

    /// <summary>The values are arbitrary afterwards.</summary>
    public void Resize(int count)
    {
        _length = checked(count * (sizeof(T) / sizeof(double)));
        Arrays.EnsureTable(ref _numbers, _length + (LineBytes / sizeof(double)));
        _first = (int)(-(nint)Unsafe.AsPointer(ref _numbers[0]) & (LineBytes - 1)) / sizeof(double);
    }
}
