using System.Numerics;

namespace ImRw.Core.Model;

/// <summary>The part of the model that, with the network, decides every walk. Already validated.</summary>
internal sealed record WalkSettings
{
    public const int MostAutomaticWalks = 1024;

    public double Decay { get; init; } = ModelOptions.Default.Decay;

    public int WalkLength { get; init; } = ModelOptions.Default.WalkLength;

    /// <inheritdoc cref="ModelOptions.IgnoreSelf"/>
    public bool IgnoreSelf { get; init; }

    /// <summary>Null chooses by the network's size.</summary>
    public int? WalksPerUser { get; init; }

    public long RandomSeed { get; init; }

    /// <summary>Changes how long the work takes and nothing else.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>How much work, in steps of a rebuild, makes one more thread worth its while.</summary>
    public double WorkOfThread { get; init; } = 8000;

    /// <summary>More walks than this are spread over several stores, which changes none of them.</summary>
    public long MostWalksInStore
    {
        // A cell has 31 bits, and a store's visits lie in one array, with slack.
        get => field > 0 ? field : Math.Min((1L << (31 - PositionBits)) - StepKernel.Lanes, 1_000_000_000 / WalkLength);
        init;
    }

    /// <summary>Enough for every position of a walk and one more, which marks a hole.</summary>
    public int PositionBits => BitOperations.Log2((uint)WalkLength + 1) + 1;

    public static WalkSettings Of(ModelOptions model) =>
        new()
        {
            Decay = model.Decay,
            WalkLength = model.WalkLength,
            IgnoreSelf = model.IgnoreSelf,
            WalksPerUser = model.WalksPerUser,
            RandomSeed = model.RandomSeed,
            Threads = model.Threads ?? Environment.ProcessorCount,
        };

    /// <summary>Whether a walk meets a seed by standing at them in this position.</summary>
    public bool MeetsAt(int position) => position > 0 || !IgnoreSelf;

    /// <summary>The configured number, or the largest power of two in 4…1024 that keeps the walks within 2²⁰.</summary>
    public int WalksPerUserFor(int mostUsers)
    {
        int automatic = MostAutomaticWalks;
        while (automatic > 4 && (long)automatic * mostUsers > 1 << 20)
        {
            automatic /= 2;
        }

        return WalksPerUser ?? automatic;
    }
}
