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
/// All that the search knows of a sample: a problem of weighted coverage. Facilities are numbered, and each serves some clients. A client counts
/// with its worth once any picked facility serves it, and each picked facility adds its bonus. With stored walks, users are the facilities,
/// and each walk is a few clients. Amounts are integers, so no sum depends on its order.
/// </summary>
internal interface IFacilities
{
    /// <summary>One more than the highest number.</summary>
    int Limit { get; }

    /// <summary>What all the clients are worth.</summary>
    long MostTotal { get; }

    /// <summary>Infinite for one that may not be picked, and 1 past the end.</summary>
    ReadOnlySpan<double> Prices { get; }

    BonusKind Bonuses { get; }

    /// <summary>Decides ties.</summary>
    int Compare(int one, int other);

    /// <summary>What each would gain alone, with its bonus. That is negated for one that serves no client, and 0 for an unused number.</summary>
    void WriteCaps(Span<double> caps);

    /// <summary>About so many of those who would gain most alone. It is asked only where there are no bonuses.</summary>
    Leaders Leaders(int count);

    /// <summary>Without their bonuses.</summary>
    long[] GainsAlone(int[] facilities);

    long BonusOf(int facility);

    void Split(int[] facilities, ClientRows into);
}
