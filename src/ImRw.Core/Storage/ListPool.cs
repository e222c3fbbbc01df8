using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ImRw.Core.Storage;

/// <summary>
/// Where one list lies in its pool, whose units <see cref="Offset"/> counts. <see cref="Tag"/> is the owner's, kept here to share the cache
/// line.
/// </summary>
internal struct Extent
{
    public int Offset;
    public int Count;
    public int Capacity;
    public int Tag;
}

/// <summary>
/// Many growable lists in one array: 16 bytes a list, and each element plus about a third in slack.
/// Blocks come in four sizes per doubling and are reused by size, so churn at a constant size allocates nothing.
/// Element 0 belongs to no list and stays <c>default</c>: reading slot 0 of an empty list yields it without a branch.
/// One writer; a span is valid until the next change to any list.
/// An offset has 31 bits, and counts single elements until the pool outgrows that. From then on it counts units of 2, 4, 8 or 16.
/// </summary>
internal sealed class ListPool<T>
    where T : unmanaged
{
    private const int SizeClasses = 128;
    private const int LeastStretchBytes = 4 << 20;
    private const int MostStretches = 8;
    private const int MostShift = 4;

    private readonly Stack<int>?[] _freeBlocks = new Stack<int>?[SizeClasses];
    private Extent[] _extents = [];
    private Run[] _values = new Run[1];
    private int _used = 1;

    /// <summary>For kernels that read many lists in one loop.</summary>
    public Extent[] Extents => _extents;

    /// <summary>Tests lower it, to reach larger units with small lists.</summary>
    public int MostUnits { get; set; } = int.MaxValue - 1024;

    /// <summary>A unit is 2 to this power elements.</summary>
    public int Shift { get; private set; }

    /// <summary>All the elements, for kernels that take an offset for an index.</summary>
    public Span<T> Values =>
        Shift == 0
            ? MemoryMarshal.CreateSpan(ref At(0, 0), Units)
            : throw new InsufficientMemoryException($"A table has outgrown {MostUnits:N0} entries.");

    public long Bytes => Arrays.Bytes(_extents) + Arrays.Bytes(_values);

    private int Units => (int)Math.Min(MostUnits, (long)_values.Length << MostShift >> Shift);

    public Span<T> this[int list]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref Extent extent = ref _extents[list];
            return ElementsOf(extent);
        }
    }

    public int Count(int list) => _extents[list].Count;

    /// <summary>The one unchecked access. The offset must be an extent's, and the slot within its capacity, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T At(int offset, int slot) =>
        ref Unsafe.Add(ref Unsafe.As<Run, T>(ref MemoryMarshal.GetArrayDataReference(_values)), ((nint)offset << Shift) + slot);

    /// <summary>Any slot will do, even one past the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int list, int slot) => CpuCache.Prefetch(ref At(_extents[list].Offset, 0), slot);

    /// <summary>A list's start, middle and end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int list)
    {
        ref Extent extent = ref _extents[list];
        ref T first = ref At(extent.Offset, 0);
        CpuCache.Prefetch(ref first, 0);
        CpuCache.Prefetch(ref first, extent.Count >> 1);
        CpuCache.Prefetch(ref first, extent.Count);
    }

    /// <summary>All of a short list, and the end of a longer one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchLines(int list)
    {
        const int LineBytes = 64;
        const int MostLines = 10;
        ref Extent extent = ref _extents[list];
        ref T first = ref At(extent.Offset, 0);
        int step = LineBytes / Unsafe.SizeOf<T>();
        for (int slot = extent.Count + 1, least = Math.Max(0, slot - (MostLines * step)); slot > least; slot -= step)
        {
            CpuCache.Prefetch(ref first, slot);
        }

        CpuCache.Prefetch(ref first, 0);
    }

    public void EnsureLists(int count) => Arrays.EnsureTable(ref _extents, count);

    /// <summary>Returns the slot that the value took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Append(int list, T value)
    {
        ref Extent extent = ref _extents[list];
        if (extent.Count == extent.Capacity)
        {
            Move(ref extent, extent.Count + (extent.Count / 4) + 2);
        }

        At(extent.Offset, extent.Count) = value;
        return extent.Count++;
    }

    /// <summary>Moves the last element into the slot, and returns that element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T SwapRemove(int list, int slot)
    {
        ref Extent extent = ref _extents[list];
        Span<T> elements = ElementsOf(extent);
        T last = elements[slot] = elements[^1];
        extent.Count--;
        TrimIfSparse(ref extent);
        return last;
    }

    /// <summary>Sets a list's length. New elements hold whatever the pool held there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<T> Resize(int list, int count)
    {
        ref Extent extent = ref _extents[list];
        if (count > extent.Capacity)
        {
            Move(ref extent, count);
        }

        extent.Count = count;
        TrimIfSparse(ref extent);
        return this[list];
    }

    /// <summary>
    /// Replaces all lists with uninitialised ones of these lengths, each with some room to grow. They must fit in single units.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(ReadOnlySpan<int> counts)
    {
        EnsureLists(counts.Length);
        Array.Clear(_extents);
        ForgetFreeBlocks();
        long used = 1;
        for (int list = 0; list < counts.Length; list++)
        {
            int count = counts[list];
            if (count > 0)
            {
                int capacity = BlockSize(count + (count / 16) + 1);
                _extents[list] = new Extent
                {
                    Offset = (int)used,
                    Count = count,
                    Capacity = capacity,
                };
                used += capacity;
            }
        }

        Shift = 0;
        if (used + (used / 32) > Units)
        {
            Replace(used <= MostUnits ? Allocate(used, shift: 0) : throw TooLarge(used));
        }

        _used = (int)used;
    }

    /// <summary>Makes room for this many more elements at once, to spare a bulk load the repeated growth.</summary>
    public void Reserve(long elements)
    {
        if (_used + ((elements + (1 << Shift) - 1) >> Shift) > Units)
        {
            Compact(elements);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BlockSize(int count)
    {
        int grain = 1 << Math.Max(1, BitOperations.Log2((uint)count) - 2);
        return checked(count + grain - 1) & -grain;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SizeClass(int blockSize)
    {
        int shift = Math.Max(0, BitOperations.Log2((uint)blockSize) - 2);
        return (shift * 4) + (blockSize >> shift);
    }

    /// <summary>A block size stays one when it is rounded up to whole units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int InUnits(int capacity, int shift) => (int)(((uint)capacity + (1u << shift) - 1) >> shift);

    private static InsufficientMemoryException TooLarge(long needed) =>
        new($"The network needs {needed:N0} entries in one table, which is too many.");

    private Run[] Allocate(long needed, int shift)
    {
        long elements = Math.Min((long)MostUnits << shift, needed + (needed / 8) + 1024);
        Run[] values = MemoryPages.Allocate<Run>((int)((elements >> MostShift) + 1));
        values[0][0] = default;
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<T> ElementsOf(in Extent extent) => MemoryMarshal.CreateSpan(ref At(extent.Offset, 0), extent.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TrimIfSparse(ref Extent extent)
    {
        if (extent.Count * 3L < extent.Capacity - 4 || extent.Count == 0)
        {
            Move(ref extent, extent.Count + (extent.Count / 2));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(ref Extent extent, int room)
    {
        int capacity = room == 0 ? 0 : BlockSize(room);
        int offset = capacity == 0 ? 0 : TakeBlock(ref capacity);
        ElementsOf(extent).CopyTo(MemoryMarshal.CreateSpan(ref At(offset, 0), capacity));
        if (extent.Capacity > 0)
        {
            (_freeBlocks[SizeClass(extent.Capacity)] ??= new()).Push(extent.Offset);
        }

        extent.Offset = offset;
        extent.Capacity = capacity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TakeBlock(ref int capacity)
    {
        capacity = InUnits(capacity, Shift) << Shift;
        if (_freeBlocks[SizeClass(capacity)] is { Count: > 0 } free)
        {
            return free.Pop();
        }

        Reserve(capacity);
        int units = InUnits(capacity, Shift);
        capacity = units << Shift;
        _used += units;
        return _used - units;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long LiveUnits(int shift)
    {
        long live = 1;
        foreach (ref Extent extent in _extents.AsSpan())
        {
            live += InUnits(extent.Capacity, shift);
        }

        return live;
    }

    /// <summary>Empties the old array a stretch at a time and gives each back, so that the lists are never in memory twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compact(long room)
    {
        // Slack in proportion to the lists too, or many empty lists would make this pass frequent and dear.
        long UnitsAt(int shift) => LiveUnits(shift) + ((room + (_extents.Length / 4)) >> shift) + 1;

        int shift = Shift;
        long needed = UnitsAt(shift);
        while (needed + (needed / 16) > MostUnits)
        {
            needed = ++shift <= MostShift ? UnitsAt(shift) : throw TooLarge(needed << MostShift);
        }

        Run[] values = Allocate(needed << shift, shift);
        int stretches = (int)Math.Clamp(Arrays.Bytes(_values) / LeastStretchBytes, 1, MostStretches);
        long oldUsed = _used;
        _used = 1;
        for (int stretch = 1; stretch <= stretches; stretch++)
        {
            int end = (int)(oldUsed * stretch / stretches);
            MoveListsStartingBefore(end, values, shift);
            MemoryPages.Release(_values, (int)((long)end << Shift >> MostShift));
        }

        foreach (ref Extent extent in _extents.AsSpan())
        {
            extent.Offset = -extent.Offset;
        }

        Shift = shift;
        Replace(values);
        ForgetFreeBlocks();
    }

    /// <summary>Leaves their offsets negated, so that a later stretch passes over them as it does over empty lists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveListsStartingBefore(int end, Run[] values, int shift)
    {
        ref T first = ref values[0][0];
        foreach (ref Extent extent in _extents.AsSpan())
        {
            if ((uint)(extent.Offset - 1) < (uint)(end - 1))
            {
                ElementsOf(extent).CopyTo(MemoryMarshal.CreateSpan(ref Unsafe.Add(ref first, (nint)_used << shift), extent.Count));
                extent.Offset = -_used;
                extent.Capacity = InUnits(extent.Capacity, shift) << shift;
                _used += extent.Capacity >> shift;
            }
        }
    }

    private void Replace(Run[] values)
    {
        MemoryPages.Release(_values);
        _values = values;
    }

    private void ForgetFreeBlocks() => Array.Clear(_freeBlocks);

    /// <summary>An array has under 2³¹ entries, so each holds several elements.</summary>
    [InlineArray(1 << MostShift)]
    private struct Run
    {
        private T _element;
    }
}
