using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Slot(Vector<uint> hash, Vector<uint> count)
    {
        Vector<uint> last = Vector.Max(count, Vector<uint>.One) - Vector<uint>.One;
        return Slot(hash, last, Smear(last));
    }

    /// <summary>For many hashes against one list, whose last slot and its <see cref="Smear(uint)"/> are worked out once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Slot(Vector<uint> hash, Vector<uint> last, Vector<uint> mask)
    {
        Vector<uint> lower = mask >> 1;
        Vector<uint> slot = TopOctaveSlot(hash, last, mask);
        Vector<uint> below = Smear(hash & lower) >> 1;
        return Vector.ConditionalSelect(
            Exceeds(slot, lower),
            slot,
            Vector.ConditionalSelect(below, StepHash.Mix(hash + below), hash & lower)
        );
    }

    /// <summary>
    /// The slot if it lies in the count's top octave, and otherwise some slot below that octave. Half the work of finding which.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> TopOctaveSlot(Vector<uint> hash, Vector<uint> last, Vector<uint> mask)
    {
        Vector<uint> state = StepHash.Mix(hash + (mask >> 1));
        Vector<uint> slot = Vector.ConditionalSelect(mask >> 1, state, hash & mask);

        // Three redraws settle nearly every vector, and cost less than the mispredicted branch that would skip them.
        do
        {
            slot = Redraw(slot, state += new Vector<uint>(RedrawIncrement), last, mask);
            slot = Redraw(slot, state += new Vector<uint>(RedrawIncrement), last, mask);
            slot = Redraw(slot, state += new Vector<uint>(RedrawIncrement), last, mask);
        } while (Exceeds(slot, last) != Vector<uint>.Zero);

        return slot;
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
    private static Vector<uint> Smear(Vector<uint> x)
    {
        x |= x >> 1;
        x |= x >> 2;
        x |= x >> 4;
        x |= x >> 8;
        return x | (x >> 16);
    }
}
