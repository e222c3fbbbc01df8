using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>
/// Finds a value's slot in one long list of distinct integers, in constant time and 5 to 11 bytes an element.
/// Buckets hold only slots (plus one), so each call takes the list as it stands. The hash has a new key in each process.
/// </summary>
internal sealed class SlotIndex
{
    private static readonly ulong Key = (ulong)Random.Shared.NextInt64();

    private int[] _buckets = [];

    public SlotIndex(ReadOnlySpan<int> list) => Rebuild(list);

    public long Bytes => Arrays.Bytes(_buckets);

    /// <summary>The value's slot, or -1.</summary>
    public int Find(ReadOnlySpan<int> list, int value) => _buckets[BucketOf(list, value)] - 1;

    /// <summary>Call after appending to the list.</summary>
    public void Appended(ReadOnlySpan<int> list)
    {
        if (list.Length * 4L > _buckets.Length * 3L)
        {
            Rebuild(list);
        }
        else
        {
            _buckets[BucketOf(list, list[^1])] = list.Length;
        }
    }

    /// <summary>Call before the list's last value is moved into the slot.</summary>
    public void Removing(ReadOnlySpan<int> list, int slot)
    {
        if (list.Length * 8L < _buckets.Length)
        {
            Rebuild(list);
        }

        int mask = _buckets.Length - 1;
        int hole = BucketOf(list, list[slot]);
        for (int at = (hole + 1) & mask; _buckets[at] != 0; at = (at + 1) & mask)
        {
            if (((at - Hash(list[_buckets[at] - 1])) & mask) >= ((at - hole) & mask))
            {
                _buckets[hole] = _buckets[at];
                hole = at;
            }
        }

        _buckets[hole] = 0;
        if (slot != list.Length - 1)
        {
            _buckets[BucketOf(list, list[^1])] = slot + 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Hash(int value)
    {
        ulong mixed = ((uint)value ^ Key) * 0x9E3779B97F4A7C15;
        return (int)(((mixed ^ (mixed >> 32)) * 0xD6E8FEB86659FD93) >> 33);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BucketOf(ReadOnlySpan<int> list, int value)
    {
        int mask = _buckets.Length - 1;
        int at = Hash(value) & mask;
        while (_buckets[at] != 0 && list[_buckets[at] - 1] != value)
        {
            at = (at + 1) & mask;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rebuild(ReadOnlySpan<int> list)
    {
        MemoryPages.Release(_buckets);
        _buckets = Arrays.Cleared<int>((int)BitOperations.RoundUpToPowerOf2((uint)(list.Length * 3L / 2)));
        for (int slot = 0; slot < list.Length; slot++)
        {
            _buckets[BucketOf(list, list[slot])] = slot + 1;
        }
    }
}
