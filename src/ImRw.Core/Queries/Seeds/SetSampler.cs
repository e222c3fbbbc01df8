using ImRw.Core.Cascades;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Queries;

/// <summary>For the independent cascade and the linear threshold.</summary>
internal sealed class SetSampler(StoredSets sets) : ISampler
{
    private readonly SetSelector _selector = new(sets);

    public StoredSets Sets => sets;

    public WalkShare? Share => sets.Share;

    public long Held => sets.Sets;

    public long HeldOfEveryone => sets.SetsOfEveryone;

    public long SizeOfEveryone => Share is null ? HeldOfEveryone : sets.Settle(null).Sets;

    public int PerUser => (int)Math.Max(1, HeldOfEveryone / Math.Max(1, sets.Graph.Users.Count));

    /// <summary>The sets make do with the room that there is.</summary>
    public long ProjectedBytes(long roomBytes)
    {
        long usual = (long)(SetSizer.UsualBytes(sets.Graph.Users.Count) * (Share?.Fraction ?? 1));
        return Math.Max(sets.BytesBesideSets, Math.Min(roomBytes, HeldOfEveryone > 0 ? sets.Bytes : sets.BytesBesideSets + usual));
    }

    public long BytesUnder(WalkShare share) => sets.BytesBesideSets;

    public void Keep(IEnumerable<SampleKey> keys) => sets.Keep(keys.Select(key => key.Segment));

    public long Refresh(long roomBytes)
    {
        long before = sets.Redrawn;
        sets.Refresh(roomBytes);
        return Math.Min(sets.Redrawn - before, HeldOfEveryone);
    }

    public int Prepare(SampleKey key, int campaigns) => 1;

    public SeedChoice Select(int selector, Campaign campaign, IReadOnlyList<string>? published) => _selector.Select(campaign, published);
}
