using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Formats.Sources;

/// <summary>A set of 64-bit hashes, at 16 to 32 bytes each. They are well mixed already, so their top bits give their place; the lowest is ignored.</summary>
internal sealed class HashKeys
{
    private ulong[] _slots = new ulong[16];
    private int _shift = 60;

    public int Count { get; private set; }

    public IEnumerable<ulong> Keys => _slots.Where(key => key != 0);

    /// <summary>What the key's slot holds. Reading those of many keys ahead lets their cache misses overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Touch(ulong key) => _slots[key >> _shift];

    public bool Contains(ulong key) => SlotOf(key | 1) != 0;

    /// <summary>Returns whether the key is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Add(ulong key)
    {
        // Zero marks a free slot.
        ref ulong slot = ref SlotOf(key | 1);
        if (slot != 0)
        {
            return false;
        }

        slot = key | 1;
        if (++Count * 2L > _slots.Length)
        {
            Grow();
        }

        return true;
    }

    /// <summary>Leaves at least so many slots.</summary>
    public void Clear(int room)
    {
        Array.Clear(_slots);
        Count = 0;
        while (_slots.Length < room)
        {
            Grow();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref ulong SlotOf(ulong key)
    {
        ulong[] slots = _slots;
        int at = (int)(key >> _shift);
        while (slots[at] != 0 && slots[at] != key)
        {
            at = (at + 1) & (slots.Length - 1);
        }

        return ref slots[at];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Grow()
    {
        ulong[] old = _slots;
        _slots = new ulong[old.Length * 2];
        _shift = 64 - BitOperations.Log2((uint)_slots.Length);
        foreach (ulong key in old)
        {
            if (key != 0)
            {
                SlotOf(key) = key;
            }
        }
    }
}
