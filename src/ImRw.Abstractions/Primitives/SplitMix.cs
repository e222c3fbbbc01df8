using System.Runtime.CompilerServices;

namespace ImRw;

/// <summary>The SplitMix64 generator: free to seed, and the same on every runtime, which <see cref="Random"/> does not promise.</summary>
internal struct SplitMix
{
    private ulong _state;

    /// <summary>Different streams of one seed are unrelated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SplitMix(long seed, long stream = 0) => _state = Scramble(Scramble((ulong)seed) + (ulong)stream);

    /// <summary>One of a family of unrelated generators that follow from this one's state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly SplitMix For(int member) => new() { _state = _state + ((uint)member * 0xD1B54A32D192ED03) };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next() => Scramble(_state += 0x9E3779B97F4A7C15);

    /// <summary>In [0, 1).</summary>
    public double NextDouble() => (Next() >> 11) * (1.0 / (1L << 53));

    /// <summary>In [0, limit).</summary>
    public int Next(int limit) => (int)Math.BigMul(Next(), (ulong)limit, out _);

    /// <summary>Exponential with mean 1.</summary>
    public double NextExponential() => -Math.Log(1 - NextDouble());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scramble(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
