using ImRw.Core.Selection;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Queries;

/// <summary>For the walk model.</summary>
internal sealed class WalkSampler(StoredWalks walks) : ISampler
{
    /// <summary>A selector has scratch space of its own, some tens of bytes a user.</summary>
    private const int MostSelectors = 4;
    private const int CampaignsPerSelector = 4;

    private SeedSelector[] _selectors = [];

    public StoredWalks Walks => walks;

    public WalkShare? Share => walks.Share;

    public long Held => walks.Walks;

    public long HeldOfEveryone => walks.Everyone.WalksHeld;

    public long SizeOfEveryone => walks.Everyone.Walks;

    public int PerUser => walks.OwnWalksPerUser;

    public long ProjectedBytes(long roomBytes) => walks.ProjectedBytes(roomBytes);

    public long BytesUnder(WalkShare share) => walks.Everyone.BytesOf(walks.Everyone.Walks, share);

    public void Keep(IEnumerable<SampleKey> keys) => walks.Keep(keys);

    public long Refresh(long roomBytes) => walks.Refresh(roomBytes: roomBytes);

    public int Prepare(SampleKey key, int campaigns)
    {
        int most = Share is null ? Math.Min(MostSelectors, walks.Of(key).Settings.Threads) : 1;
        int selectors = Math.Clamp(campaigns / CampaignsPerSelector, 1, most);
        Arrays.EnsureParts(ref _selectors, selectors, () => new SeedSelector(walks));
        return selectors;
    }

    public SeedChoice Select(int selector, Campaign campaign, IReadOnlyList<string>? published) =>
        _selectors[selector].Select(campaign, published);
}
