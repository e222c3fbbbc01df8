namespace ImRw.Client;

/// <summary>One user of a <see cref="SeedSet"/>.</summary>
public sealed class Seed
{
    /// <summary>The user's id.</summary>
    public required string User { get; init; }

    /// <summary>The influence that this seed adds to the seeds before it.</summary>
    public double Gain { get; init; }

    /// <summary>What the seed takes from the budget: the cost in their profile, or 1. It is 0 if the publisher did not say.</summary>
    public double Cost { get; init; }

    /// <summary>Where the gain comes from. Present only where it was asked for.</summary>
    public GainExplanation? Explanation { get; init; }
}

/// <summary>A gain, split by the way that influence leaves the seed. The first three parts add up to the gain.</summary>
public sealed class GainExplanation
{
    /// <summary>The seed as one of the influenced: 1, less what earlier seeds already drew from them.</summary>
    public double Self { get; init; }

    /// <summary>Through the seed's followers.</summary>
    public double Links { get; init; }

    /// <summary>Through the seed's items, by kind.</summary>
    public IReadOnlyDictionary<string, double> Kinds { get; init; } = new Dictionary<string, double>();

    /// <summary>The items that carry most, greatest first.</summary>
    public IReadOnlyList<ItemGain> Items { get; init; } = [];
}

/// <summary>The part of a seed's gain that passes through one item.</summary>
public sealed class ItemGain
{
    /// <summary>The item's kind.</summary>
    public required string Kind { get; init; }

    /// <summary>The item's id.</summary>
    public required string Item { get; init; }

    /// <summary>The gain.</summary>
    public double Gain { get; init; }
}

/// <summary>How large a network is.</summary>
public sealed class NetworkSize
{
    /// <summary>Users with at least one link or activity.</summary>
    public long Users { get; init; }

    /// <summary>Directed links. An undirected one counts twice.</summary>
    public long Links { get; init; }

    /// <summary>Items with at least one member.</summary>
    public long Items { get; init; }

    /// <summary>Pairs of a user and one of their items.</summary>
    public long Activities { get; init; }
}

/// <summary>The tracker's work between two seed sets.</summary>
public sealed class WorkDone
{
    /// <summary>Events taken in, whether or not they changed the network.</summary>
    public long Events { get; init; }

    /// <summary>Walks stored for the whole network.</summary>
    public long Walks { get; init; }

    /// <summary>Walks stored besides for the campaign's audience, if it has one.</summary>
    public long? AudienceWalks { get; init; }

    /// <summary>Walks of the whole network drawn again, in whole or in part.</summary>
    public long WalksResampled { get; init; }

    /// <summary>Time spent on the walks.</summary>
    public double RepairMs { get; init; }

    /// <summary>Time spent selecting this set.</summary>
    public double SelectMs { get; init; }
}

/// <summary>A place in one partition of an input topic.</summary>
public sealed class InputOffset
{
    /// <summary>The topic.</summary>
    public required string Topic { get; init; }

    /// <summary>The partition.</summary>
    public int Partition { get; init; }

    /// <summary>The next offset to be read.</summary>
    public long Offset { get; init; }
}
