using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Model;

/// <summary>
/// All the randomness of a step, as a function of the random seed and the step's cell. Each draw has a scalar and a vector
/// form that agree bit for bit; they keep to 32 bits because every vector unit multiplies those.
/// </summary>
internal readonly struct StepHash
{
    /// <summary>Draws among a user's links or items.</summary>
    public const uint ChoiceDraw = 0x3C6EF372;

    /// <summary>Draws among an item's members.</summary>
    public const uint MemberDraw = 0xA54FF53A;

    /// <summary>Draws among the other members, when the first draw gave the walker.</summary>
    public const uint SecondMemberDraw = 0x510E527F;

    private readonly uint _key;

    public StepHash(long randomSeed) => _key = Mix(Mix((uint)randomSeed + 0x6A09E667) + (uint)(randomSeed >> 32));

    /// <summary>A bijection in which each input bit flips about half the output bits (Wellons's lowbias32 multipliers).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Mix(uint x)
    {
        x = (x ^ (x >> 16)) * 0x7FEB352D;
        x = (x ^ (x >> 15)) * 0x846CA68B;
        return x ^ (x >> 16);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Mix(Vector<uint> x)
    {
        x = (x ^ (x >> 16)) * 0x7FEB352D;
        x = (x ^ (x >> 15)) * 0x846CA68B;
        return x ^ (x >> 16);
    }

    /// <summary>The number that picks the channel.</summary>
    public static uint Route(uint stepHash) => stepHash >> 1;

    public static Vector<uint> Route(Vector<uint> stepHash) => stepHash >> 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Draw(uint stepHash, uint draw) => Mix(stepHash + draw);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<uint> Draw(Vector<uint> stepHash, uint draw) => Mix(stepHash + new Vector<uint>(draw));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Of(uint cell) => Mix(cell ^ _key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<uint> Of(Vector<uint> cell) => Mix(cell ^ new Vector<uint>(_key));
}
