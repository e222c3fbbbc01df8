using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Model;

/// <summary>
/// Maps a hash uniformly to a slot below a count, so that when the count grows by one a hash either stays or moves to the
/// new slot. Constant expected time, in the manner of JumpBackHash and FlipHash.
/// Bit q of the hash says whether it ever moves into the octave [2^q, 2^(q+1)), and a hash of the octave says where it ends
/// up there. So the highest such bit below the count decides, unless that place is past the end. Then places are drawn again
/// until one lies inside: in the same octave, where it stays, or below it, where the next lower bit decides.
/// </summary>
internal static class ConsistentHash
{
    // Redraws scramble a counter of full period, so they cannot cycle short of a slot inside.
    private const uint RedrawMultiplier = 0x2C1B3C6D;
    private const uint RedrawIncrement = 0x9E3779B9;

    /// <summary>A count of 0 gives slot 0.</summary>
    public static int Slot(uint hash, int count)
    {
        uint last = (uint)Math.Max(count, 1) - 1;
        uint mask = Smear(last);
        uint lower = mask >> 1;
        uint state = StepHash.Mix(hash + lower);
        uint slot = (hash & mask & ~lower) | (state & lower);
        while (slot > last)
        {
            state += RedrawIncrement;
            slot = (state ^ (state >> 16)) * RedrawMultiplier;
            slot = (slot ^ (slot >> 15)) & mask;
        }

        uint below = Smear(hash & lower) >> 1;
        return (int)(slot > lower ? slot : (hash & lower & ~below) | (StepHash.Mix(hash + below) & below));
    }

    /// <summary>
    /// The vector form comes in three parts, this one first. In one piece it would be a single chain of multiplications, and the
    /// processor would wait on it; in a short loop for each part, the chains of several vectors overlap.
    /// <paramref name="mask"/> is the <see cref="Smear(uint)"/> of the last slot.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> TopOctaveState(Vector<uint> hash, Vector<uint> mask) => StepHash.Mix(hash + (mask >> 1));

    /// <summary>The slot, if it does not lie in the top octave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> LowerSlot(Vector<uint> hash, Vector<uint> mask)
    {
        Vector<uint> bits = hash & (mask >> 1);
        Vector<uint> below = Smear(bits) >> 1;
        return Vector.ConditionalSelect(below, StepHash.Mix(hash + below), bits);
    }

    /// <summary>The slot if it lies in the top octave, and otherwise <paramref name="lowerSlot"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Slot(Vector<uint> hash, Vector<uint> last, Vector<uint> mask, Vector<uint> state, Vector<uint> lowerSlot)
    {
        Vector<uint> slot = Vector.ConditionalSelect(mask >> 1, state, hash & mask);

        // Three redraws settle nearly every vector, and cost less than the mispredicted branch that would skip them.
        do
        {
            slot = Redraw(slot, state += new Vector<uint>(RedrawIncrement), last, mask);
            slot = Redraw(slot, state += new Vector<uint>(RedrawIncrement), last, mask);
            slot = Redraw(slot, state += new Vector<uint>(RedrawIncrement), last, mask);
        } while (Exceeds(slot, last) != Vector<uint>.Zero);

        return Vector.ConditionalSelect(Exceeds(slot, mask >> 1), slot, lowerSlot);
    }

    /// <summary>Sets every bit below the highest set bit.</summary>
    public static uint Smear(uint x) => (uint)(0xFFFFFFFFUL >> BitOperations.LeadingZeroCount(x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Redraw(Vector<uint> slot, Vector<uint> state, Vector<uint> last, Vector<uint> mask)
    {
        state = (state ^ (state >> 16)) * RedrawMultiplier;
        return Vector.ConditionalSelect(Exceeds(slot, last), (state ^ (state >> 15)) & mask, slot);
    }

    /// <summary>Slots fit in 31 bits, and AVX2 compares only signed numbers in one instruction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Exceeds(Vector<uint> x, Vector<uint> y) =>
        Vector.AsVectorUInt32(Vector.GreaterThan(Vector.AsVectorInt32(x), Vector.AsVectorInt32(y)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Smear(Vector<uint> x)
    {
        x |= x >> 1;
        x |= x >> 2;
        x |= x >> 4;
        x |= x >> 8;
        return x | (x >> 16);
    }
}
