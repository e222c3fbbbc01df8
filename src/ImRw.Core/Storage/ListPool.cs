using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>Where one list lies in its pool. <see cref="Tag"/> is the owner's, kept here to share the cache line.</summary>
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
/// </summary>
internal sealed class ListPool<T>
    where T : unmanaged
{
    private const int SizeClasses = 128;
    private const int LeastStretchBytes = 4 << 20;
    private const int MostStretches = 8;

    private readonly Stack<int>?[] _freeBlocks = new Stack<int>?[SizeClasses];
    private Extent[] _extents = [];
    private T[] _values = new T[16];
    private int _used = 1;

    /// <summary>For kernels that read many lists in one loop.</summary>
    public Extent[] Extents => _extents;

    /// <inheritdoc cref="Extents"/>
    public T[] Values => _values;

    public long Bytes => Arrays.Bytes(_extents) + Arrays.Bytes(_values);

    public Span<T> this[int list]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref Extent extent = ref _extents[list];
            return _values.AsSpan(extent.Offset, extent.Count);
        }
    }

    public int Count(int list) => _extents[list].Count;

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

        _values[extent.Offset + extent.Count] = value;
        return extent.Count++;
    }

    /// <summary>Moves the last element into the slot, and returns that element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T SwapRemove(int list, int slot)
    {
        ref Extent extent = ref _extents[list];
        T last = _values[extent.Offset + --extent.Count];
        _values[extent.Offset + slot] = last;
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

    /// <summary>Replaces all lists with uninitialised ones of these lengths, each with some room to grow.</summary>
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

        if (used + (used / 32) > _values.Length)
        {
            Replace(Allocate(used));
        }

        _used = (int)used;
    }

    /// <summary>Makes room for this many more elements at once, to spare a bulk load the repeated growth.</summary>
    public void Reserve(long elements)
    {
        if (_used + elements > _values.Length)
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

    private static T[] Allocate(long needed)
    {
        if (needed > Array.MaxLength)
        {
            throw new InsufficientMemoryException($"The network needs {needed:N0} entries in one table; the most is {Array.MaxLength:N0}.");
        }

        T[] values = MemoryPages.Allocate<T>((int)Math.Min(Array.MaxLength, needed + (needed / 8) + 1024));
        values[0] = default;
        return values;
    }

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
        int offset = capacity == 0 ? 0 : TakeBlock(capacity);
        _values.AsSpan(extent.Offset, extent.Count).CopyTo(_values.AsSpan(offset));
        if (extent.Capacity > 0)
        {
            (_freeBlocks[SizeClass(extent.Capacity)] ??= new()).Push(extent.Offset);
        }

        extent.Offset = offset;
        extent.Capacity = capacity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TakeBlock(int capacity)
    {
        if (_freeBlocks[SizeClass(capacity)] is { Count: > 0 } free)
        {
            return free.Pop();
        }

        Reserve(capacity);
        _used += capacity;
        return _used - capacity;
    }

    /// <summary>Empties the old array a stretch at a time and gives each back, so that the lists are never in memory twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compact(long room)
    {
        long live = 1;
        foreach (ref Extent extent in _extents.AsSpan())
        {
            live += extent.Capacity;
        }

        // Slack in proportion to the lists too, or many empty lists would make this pass frequent and dear.
        T[] values = Allocate(live + room + (_extents.Length / 4));
        int stretches = (int)Math.Clamp(Arrays.Bytes(_values) / LeastStretchBytes, 1, MostStretches);
        long oldUsed = _used;
        _used = 1;
        for (int stretch = 1; stretch <= stretches; stretch++)
        {
            int end = (int)(oldUsed * stretch / stretches);
            MoveListsStartingBefore(end, values);
            MemoryPages.Release(_values, end);
        }

        foreach (ref Extent extent in _extents.AsSpan())
        {
            extent.Offset = -extent.Offset;
        }

        Replace(values);
        ForgetFreeBlocks();
    }

    /// <summary>Leaves their offsets negated, so that a later stretch passes over them as it does over empty lists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveListsStartingBefore(int end, T[] values)
    {
        foreach (ref Extent extent in _extents.AsSpan())
        {
            if ((uint)(extent.Offset - 1) < (uint)(end - 1))
            {
                _values.AsSpan(extent.Offset, extent.Count).CopyTo(values.AsSpan(_used));
                extent.Offset = -_used;
                _used += extent.Capacity;
            }
        }
    }

    private void Replace(T[] values)
    {
        MemoryPages.Release(_values);
        _values = values;
    }

    private void ForgetFreeBlocks() => Array.Clear(_freeBlocks);
}
