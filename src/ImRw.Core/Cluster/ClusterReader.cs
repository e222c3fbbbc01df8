using ImRw.Core.Model;
using ImRw.Core.Storage;
using ImRw.Core.Threading;
using ImRw.Core.Walks;

namespace ImRw.Core.Cluster;

/// <summary>
/// Reads a sample across a cluster, for as long as the members hold still. Each total is fetched once, as its changes since last time.
/// </summary>
internal sealed class ClusterReader(
    WalkSample sample,
    IWalkReader here,
    BaseKey? above,
    PeerReader[] peers,
    IdHashes hashes,
    Tallies<(SampleKey, BaseKey?, int)> tallies,
    int mostTallies
) : SummedReader(sample, [here, .. peers])
{
    private readonly Dictionary<int, long[]> _fetched = [];

    public override long[] VisitWorth => field ??= Arrays.Sum([here.VisitWorth, Elsewhere(Wire.FirstVisits)], Users);

    public override void SumVisits(int lastPosition, long[] all, long[] early)
    {
        here.SumVisits(lastPosition, all, early);
        Arrays.Add(Elsewhere(Sample.Settings.WalkLength).AsSpan(0, Users), all);
        Arrays.Add(lastPosition > 0 ? Elsewhere(lastPosition).AsSpan(0, Users) : [], early);
    }

    private long[] Elsewhere(int lastPosition)
    {
        if (!_fetched.TryGetValue(lastPosition, out long[]? values))
        {
            Tally tally = Update(tallies.Take((Sample.Key, above, lastPosition)), lastPosition)
                ?? Update(new Tally(Guid.NewGuid()), lastPosition)
                ?? throw Wire.NetworksDiffer();
            tallies.Keep((Sample.Key, above, lastPosition), tally, mostTallies);
            _fetched[lastPosition] = values = tally.Values;
        }

        return values;
    }

    /// <summary>Null unless the tally is then sure to be the sum of the members' totals.</summary>
    private Tally? Update(Tally? tally, int lastPosition)
    {
        if (tally is null)
        {
            return null;
        }

        tally.FollowUsers(hashes.All);
        UInt128? expected = SideBySide
            .Run(peers.Length, peer => peers[peer].AddChanges(tally, lastPosition))
            .Aggregate((UInt128?)0, (sum, next) => sum + next);
        tally.Round++;
        return expected == tally.Checksum(hashes.All) ? tally : null;
    }
}
