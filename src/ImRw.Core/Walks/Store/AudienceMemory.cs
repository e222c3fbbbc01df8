using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// Divides the memory that everyone's walks leave into equal slots for audiences: one for each that is kept, and one for those that are
/// drawn when asked for. Where an audience's tables would fill over half of so small a slot, there are fewer slots, and fewer are kept.
/// </summary>
internal readonly struct AudienceMemory
{
    /// <summary>In a cluster, the most that the members' totals for one audience take.</summary>
    private const int TallyBytesPerUser = 9 * 12;

    /// <summary>A worker may serve dozens of categories, so where users have many walks, each category's have this fraction of them.</summary>
    private const int WalksPerCategoryWalk = 4;
    private const int LeastCategoryWalks = 16;

    private readonly WalkSample _everyone;
    private readonly long _tableBytes;

    public AudienceMemory(WalkSample everyone, bool inCluster, long roomBytes, SampleKey[] wanted)
    {
        _everyone = everyone;
        _tableBytes =
            WalkStore.LeastBytes(everyone.Graph, everyone.Settings)
            + (inCluster ? (long)everyone.Graph.Users.Limit * TallyBytesPerUser : 0)
            + (Array.Exists(wanted, key => key.Category is not null) ? CategoryView.LeastBytes(everyone.Graph) : 0);
        Bytes = Math.Max(0, roomBytes - everyone.ProjectedBytes);
        Kept = (int)Math.Clamp((Bytes / (2 * _tableBytes)) - 1, 0, wanted.Length);
    }

    public long Bytes { get; }

    /// <summary>How many audiences can be kept.</summary>
    public int Kept { get; }

    public long SlotBytes => Bytes / (Kept + 1);

    /// <summary>
    /// Everyone's number, doubled until the audience has as many walks as the network, or the most each; then halved until it fits a slot.
    /// </summary>
    public int WalksPerMember(WalkSample sample)
    {
        int members = sample.Starts.Weights is null ? sample.Starts.Count : sample.Headcount;
        int each = _everyone.WalksPerUser;
        each = sample.Key.Category is null ? each : Math.Max(each / WalksPerCategoryWalk, Math.Min(each, LeastCategoryWalks));
        long wanted = Math.Min((long)each * (_everyone.Graph.Users.Limit - 1), _everyone.Stores[0].Table.MaxWalks / 4);
        while (sample.Key.Segment is not null && 2 * each <= WalkSettings.MostAutomaticWalks && (long)members * each < wanted)
        {
            each *= 2;
        }

        while (each > 1 && _tableBytes + _everyone.BytesOf((long)members * each) - _everyone.BytesOf(0) > SlotBytes)
        {
            each /= 2;
        }

        return each;
    }
}
