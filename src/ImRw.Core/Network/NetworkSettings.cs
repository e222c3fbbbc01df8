namespace ImRw.Core.Network;

/// <summary>The settings that decide what events do to a network, and its users' default shares. Already validated.</summary>
internal sealed class NetworkSettings(IReadOnlyDictionary<string, double> alpha)
{
    public NetworkSettings(double ratingShare = 0.5)
        : this(new Dictionary<string, double> { ["rating"] = ratingShare }) { }

    /// <summary>The share of each configured kind; links take the remainder.</summary>
    public IReadOnlyDictionary<string, double> Alpha { get; } = alpha;

    public Kinds Kinds { get; } = new(alpha.Keys);

    public double MinRating { get; init; } = 3;

    public bool Undirected { get; init; }

    public TimeSpan? ActivityTtl { get; init; }
}
