using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>
/// Finds a value's slot in one long list of distinct integers, in constant time and 5 to 11 bytes an element. A 0 is a vacancy.
/// Buckets hold only slots (plus one), so each call takes the list as it stands. The hash has a new key in each process.
/// </summary>
internal sealed class SlotIndex
{
    private static readonly ulong Key = (ulong)Random.Shared.NextInt64();

    private int[] _buckets = [];

    public SlotIndex(ReadOnlySpan<int> list) => Rebuild(list);

    /// <summary>No slot before this one is vacant.</summary>
    public int FirstVacancy { get; set; }

    public long Bytes => Arrays.Bytes(_buckets);

    /// <summary>The value's slot, or -1.</summary>
    public int Find(ReadOnlySpan<int> list, int value) => _buckets[BucketOf(list, value)] - 1;

    /// <summary>Call after writing a value to a new or a vacant slot.</summary>
    public void Filled(ReadOnlySpan<int> list, int slot)
    {
        if (list.Length * 4L > _buckets.Length * 3L)
        {
            Rebuild(list);
        }
        else
        {
            _buckets[BucketOf(list, list[slot])] = slot + 1;
        }
    }

    /// <summary>Call before the list's last value is moved into the slot.</summary>
    public void Removing(ReadOnlySpan<int> list, int slot)
    {
        Vacating(list, slot);
        if (slot != list.Length - 1)
        {
            _buckets[BucketOf(list, list[^1])] = slot + 1;
        }
    }

    /// <summary>Call before the slot's value is overwritten.</summary>
    public void Vacating(ReadOnlySpan<int> list, int slot)
    {
        FirstVacancy = Math.Min(FirstVacancy, slot);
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
            _buckets[BucketOf(list, list[slot])] = list[slot] == 0 ? 0 : slot + 1;
        }
    }
}
