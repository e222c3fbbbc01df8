namespace ImRw.Core.Walks;

/// <summary>With the network, these decide every walk. Already validated.</summary>
internal sealed record WalkSettings
{
    public const int MaxWalkLength = 63;
    public const int MostAutomaticWalks = 1024;

    public double Decay { get; init; } = 0.5;

    public int WalkLength { get; init; } = 5;

    /// <summary>Null chooses by the network's size.</summary>
    public int? WalksPerUser { get; init; }

    public long RandomSeed { get; init; }

    /// <summary>Changes how long a build takes and nothing else.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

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
