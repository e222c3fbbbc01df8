using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

/// <summary>
/// Maps a hash uniformly to a slot below a count, so that when the count grows by one a hash either stays or moves to the
/// new slot. Constant expected time, in the manner of JumpBackHash and FlipHash.
/// For a power of two, the highest set bit among the hash's low bits picks an octave [2^q, 2^(q+1)), and a hash of the
/// octave picks the slot in it; one more bit either names the new octave or changes nothing. For other counts, a slot past
/// the end is redrawn until it lands inside: in the top octave, where it stays, or below, where the smaller power decides.
/// </summary>
internal static class ConsistentHash
{
    private const uint RedrawStride = 0x9E3779B9;
    private const uint OctaveSalt = 0x85EBCA6B;

    /// <summary>A count of 0 gives slot 0.</summary>
    public static int Slot(uint hash, int count)
    {
        uint last = (uint)Math.Max(count, 1) - 1;
        uint mask = Smear(last);
        uint slot = SlotInPowerOfTwo(hash, mask);
        uint redraw = hash ^ (mask * OctaveSalt);
        while (slot > last)
        {
            redraw += RedrawStride;
            slot = StepHash.Mix(redraw) & mask;
            if (slot <= mask >> 1)
            {
                return (int)SlotInPowerOfTwo(hash, mask >> 1);
            }
        }

        return (int)slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Slot(Vector<uint> hash, Vector<uint> count)
    {
        Vector<uint> last = Vector.Max(count, Vector<uint>.One) - Vector<uint>.One;
        Vector<uint> mask = Smear(last);
        Vector<uint> slot = SlotInPowerOfTwo(hash, mask);
        Vector<uint> outside = Vector.GreaterThan(slot, last);
        if (outside == Vector<uint>.Zero)
        {
            return slot;
        }

        Vector<uint> redrawn = outside;
        Vector<uint> redraw = hash ^ (mask * OctaveSalt);
        do
        {
            redraw += new Vector<uint>(RedrawStride);
            slot = Vector.ConditionalSelect(outside, StepHash.Mix(redraw) & mask, slot);
            outside = Vector.GreaterThan(slot, last);
        }
        while (outside != Vector<uint>.Zero);

        return Vector.ConditionalSelect(redrawn & Vector.LessThanOrEqual(slot, mask >> 1), SlotInPowerOfTwo(hash, mask >> 1), slot);
    }

    private static uint SlotInPowerOfTwo(uint hash, uint mask)
    {
        uint below = Smear(hash & mask) >> 1;
        return (hash & mask) ^ (StepHash.Mix(hash + below) & below);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> SlotInPowerOfTwo(Vector<uint> hash, Vector<uint> mask)
    {
        Vector<uint> below = Smear(hash & mask) >> 1;
        return (hash & mask) ^ (StepHash.Mix(hash + below) & below);
    }

    /// <summary>Sets every bit below the highest set bit.</summary>
    private static uint Smear(uint x) => (uint)(0xFFFFFFFFUL >> BitOperations.LeadingZeroCount(x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Smear(Vector<uint> x)
    {
        x |= x >> 1;
        x |= x >> 2;
        x |= x >> 4;
        x |= x >> 8;
        return x | (x >> 16);
    }
}
