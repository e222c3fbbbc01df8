using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Model;

namespace ImRw.Core.Cascades;

/// <summary>A link's far end, and a number out of 2³² whose meaning <see cref="LiveLinks"/> gives.</summary>
internal readonly record struct Coin(int User, uint Limit);

/// <summary>
/// The links of one user that are live in one draw of the model, as a function of a generator. A change of the list moves few of them.
/// Under the independent cascade, geometric jumps land on each link with the list's greatest probability or more, and a second draw thins
/// a landing to the link's own (Guo et al. 2020). Under the linear threshold at most one link is live.
/// </summary>
/// <param name="coins">The user's links.</param>
/// <param name="stride">What an exponential draw is multiplied by to give a jump, or one of the two constants.</param>
/// <param name="random">Of this user in this draw.</param>
internal ref struct LiveLinks(ReadOnlySpan<Coin> coins, float stride, SplitMix random)
{
    /// <summary>One link is live, each as likely as the others.</summary>
    public const float Even = -1;

    /// <summary>The limits rise along the list, and the first above a draw is live.</summary>
    public const float Cumulative = -2;

    private const int TableBits = 10;
    private const double Ln2 = 0.6931471805599453;

    // Of 1 to 2, rounded so that it is the same with every library.
    private static readonly double[] Logarithms =
    [
        .. Enumerable.Range(0, (1 << TableBits) + 1).Select(at => Math.Round(Math.Log(1 + ((double)at / (1 << TableBits))), 12)),
    ];

    private ReadOnlySpan<Coin> _rest = coins;
    private SplitMix _random = random;

    public int Current { get; private set; }

    /// <summary>For jumps that land on each link with this probability.</summary>
    public static float StrideFor(double probability) =>
        (float)Math.Min(1e30, probability < 1e-6 ? (1 / probability) - 0.5 : -1 / Math.Log(1 - probability));

    public readonly LiveLinks GetEnumerator() => this;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        while (!_rest.IsEmpty)
        {
            ulong draw = _random.Next();
            if (stride < 0)
            {
                Current = OnlyOne(_rest, stride, (uint)draw);
                _rest = [];
                return Current != 0;
            }

            double jump = Exponential(draw) * stride;
            if (jump >= _rest.Length)
            {
                break;
            }

            int passed = double.ConvertToIntegerNative<int>(jump);
            Coin coin = _rest[passed];
            _rest = _rest[(passed + 1)..];
            if ((uint)draw <= coin.Limit)
            {
                Current = coin.User;
                return true;
            }
        }

        return false;
    }

    /// <summary>From the draw's upper half, to seven digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Exponential(ulong draw)
    {
        ulong uniform = (draw >> 32 << 32) | (1UL << 31);
        int zeros = BitOperations.LeadingZeroCount(uniform);
        ulong fraction = uniform << zeros << 1;
        int at = (int)(fraction >> (64 - TableBits));
        double between = (long)(fraction << TableBits >> 32) * (1.0 / (1L << 32));
        double[] logarithms = Logarithms;
        return ((zeros + 1) * Ln2) - logarithms[at] - (between * (logarithms[at + 1] - logarithms[at]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int OnlyOne(ReadOnlySpan<Coin> coins, float stride, uint draw)
    {
        if (stride == Even)
        {
            return coins[ConsistentHash.Slot(draw, coins.Length)].User;
        }

        while (coins.Length > 1)
        {
            int half = coins.Length / 2;
            coins = coins[half - 1].Limit > draw ? coins[..half] : coins[half..];
        }

        return coins[0].Limit > draw ? coins[0].User : 0;
    }
}
