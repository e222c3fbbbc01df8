using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

internal enum BonusKind
{
    None,

    /// <summary>A cap has the very bonus.</summary>
    InCaps,

    /// <summary>A cap has a rough one, which is worked out anew for a candidate.</summary>
    Refined,
}

/// <summary>
/// All that the search knows of a sample: a facility-location problem. Facilities are numbered, and each serves some clients, from some
/// position, and no two from the same. A client is worth what the earliest position of a picked facility is, and each picked facility adds its bonus. With stored
/// walks, users are the facilities and walks the clients. Amounts are integers, so no sum depends on its order.
/// </summary>
internal interface IFacilities
{
    /// <summary>One more than the highest number.</summary>
    int Limit { get; }

    /// <summary>By position, never rising. Entry 64 stands for no facility, and is 0.</summary>
    long[] Worth { get; }

    int PositionBits { get; }

    /// <summary>What all the clients are worth at position 0.</summary>
    long MostTotal { get; }

    /// <summary>Infinite for one that may not be picked, and 1 past the end.</summary>
    ReadOnlySpan<double> Prices { get; }

    BonusKind Bonuses { get; }

    /// <summary>Decides ties.</summary>
    int Compare(int one, int other);

    /// <summary>What each would gain alone, with its bonus. That is negated for one that serves no client, and 0 for an unused number.</summary>
    void WriteCaps(Span<double> caps);

    /// <summary>Without its bonus.</summary>
    long GainAlone(int facility);

    long BonusOf(int facility);

    void Split(int[] facilities, ClientRows into);
}
