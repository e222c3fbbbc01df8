using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Queries;

/// <summary>Keeps the samples that a model's seeds are picked on: walks, or reverse-reachable sets.</summary>
internal interface ISampler
{
    /// <summary>Null if all the samples are held here.</summary>
    WalkShare? Share { get; }

    /// <summary>How many walks or sets are held here.</summary>
    long Held { get; }

    /// <summary>The same without those of audiences.</summary>
    long HeldOfEveryone { get; }

    /// <summary>The same, here or elsewhere.</summary>
    long SizeOfEveryone { get; }

    /// <summary>On average.</summary>
    int PerUser { get; }

    /// <summary>About what they will take after a refresh with this much room.</summary>
    long ProjectedBytes(long roomBytes);

    /// <summary>About what everyone's would need under another share.</summary>
    long BytesUnder(WalkShare share);

    /// <summary>Names the samples that each refresh keeps up to date.</summary>
    void Keep(IEnumerable<SampleKey> keys);

    /// <summary>Returns how many of everyone's were drawn again.</summary>
    long Refresh(long roomBytes);

    /// <summary>Makes a sample ready for so many campaigns, and returns how many selectors may then work at once.</summary>
    int Prepare(SampleKey key, int campaigns);

    SeedChoice Select(int selector, Campaign campaign, IReadOnlyList<string>? published);
}
