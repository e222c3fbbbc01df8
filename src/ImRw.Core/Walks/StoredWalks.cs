using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// All the stored walks of one graph: everyone's, and more for each audience, on all the activities or on one category's. Only an
/// audience's own walks count for it, so it
/// gets at least as many in all as the network has. A kept audience is repaired with the rest. Any other, and any for which there is no
/// room, is drawn when it is asked for, to the very same walks, and dropped at the network's next change.
/// </summary>
internal sealed class StoredWalks(Hypergraph graph, WalkSettings settings, WalkShare? share = null)
{
    private readonly Dictionary<SampleKey, WalkSample> _audiences = [];
    private readonly Dictionary<SampleKey, int> _imposed = [];
    private SampleKey[] _wanted = [];
    private HashSet<SampleKey> _kept = [];
    private long _roomBytes = long.MaxValue;

    public WalkSample Everyone { get; } = new(graph, settings, key: default, share);

    public BaseSets BaseSets { get; } = new(graph);

    /// <summary>Null if all the walks are held here.</summary>
    public WalkShare? Share => share;

    /// <summary>In a cluster, while the other members can be asked: joins their walks to those that a reader has here.</summary>
    public Func<SampleView, IWalkReader>? Others { get; set; }

    /// <summary>What everyone has unless another member of a cluster says otherwise.</summary>
    public int OwnWalksPerUser => settings.WalksPerUserFor(graph.Users.Limit - 1);

    public int KeptCount => _kept.Count;

    private long AudienceBytes => _audiences.Values.Sum(sample => sample.Bytes);

    /// <summary>Those held here, of everyone and the audiences.</summary>
    public long Walks => Everyone.WalksHeld + _audiences.Values.Sum(sample => sample.WalksHeld);

    /// <summary>
    /// About what everyone's walks will take after a refresh with this much room, and what of the audiences' fits beside them.
    /// </summary>
    public long ProjectedBytes(long roomBytes) =>
        Everyone.ProjectedBytes + BaseSets.Bytes + (_audiences.Count == 0 ? 0 : Math.Min(AudienceBytes, RoomIn(roomBytes).Bytes));

    /// <summary>Names the audiences that each refresh keeps up to date, as far as there is room.</summary>
    public void Keep(IEnumerable<SampleKey> keys)
    {
        SampleKey[] before = _wanted;
        _wanted =
        [
            .. keys.Where(key => !key.IsEveryone)
                .Distinct()
                .OrderBy(key => key.Category, StringComparer.Ordinal)
                .ThenBy(key => key.Segment, StringComparer.Ordinal),
        ];
        foreach (SampleKey key in before.Except(_wanted))
        {
            _audiences.Remove(key);
            _kept.Remove(key);
        }
    }

    /// <summary>All of a sample's walks, wherever they are. Call after a refresh.</summary>
    public SampleView ViewOf(SampleKey key, ReadingSpace space, BaseKey? above = null)
    {
        SampleView here = ViewHere(Of(key), space, above);
        return share is null
            ? here
            : here with
            {
                Reader = Others?.Invoke(here) ?? throw new InvalidOperationException("This tracker holds only a share of the walks."),
            };
    }

    /// <summary>Only the walks that are held here.</summary>
    public SampleView ViewHere(WalkSample sample, ReadingSpace space, BaseKey? above)
    {
        BaseSet? baseSet = BaseSets.Of(above);
        return new SampleView(sample, space.ReaderOf(sample, baseSet), baseSet);
    }

    /// <summary>
    /// With as many walks each as another member of the cluster has, whose memory or history may have led it to another number. That holds
    /// until <see cref="Lead"/>.
    /// </summary>
    public WalkSample Follow(SampleKey key, int walksPerUser, int? headcount = null)
    {
        WalkSample sample = Of(key);
        if (headcount is not null && headcount != sample.Headcount)
        {
            sample.ImposedHeadcount = headcount;
            sample.Update(RefreshMode.Cheapest);
        }

        if (sample.WalksPerUser != walksPerUser)
        {
            sample.Settings = settings with { WalksPerUser = walksPerUser };
            sample.Update(RefreshMode.Rebuild);
            if (!key.IsEveryone)
            {
                _imposed[key] = walksPerUser;
            }
        }

        return sample;
    }

    /// <summary>Goes back to its own numbers of walks at the next refresh, and forgets what it knew of others' walks.</summary>
    public void Lead()
    {
        _imposed.Clear();
        Everyone.Settings = settings;
        foreach (WalkSample sample in _audiences.Values.Append(Everyone))
        {
            sample.ImposedHeadcount = null;
            sample.Revise();
        }
    }

    /// <summary>Call after a refresh.</summary>
    public WalkSample Of(SampleKey key)
    {
        if (key.IsEveryone)
        {
            return Everyone;
        }

        if (!_audiences.TryGetValue(key, out WalkSample? sample))
        {
            if (!_kept.Contains(key))
            {
                DropUnkept();
            }

            _audiences[key] = sample = new WalkSample(graph, settings, key, share);
            sample.Settings = settings with { WalksPerUser = RoomIn(_roomBytes).WalksPerMember(sample) };
            sample.Update(RefreshMode.Rebuild);
        }

        return sample;
    }

    /// <summary>
    /// Brings all the walks up to date with the graph, and returns how many of everyone's were drawn again. Audiences share the room
    /// that everyone's walks leave; see <see cref="AudienceMemory"/>.
    /// </summary>
    public long Refresh(RefreshMode mode = RefreshMode.Cheapest, long roomBytes = long.MaxValue)
    {
        _roomBytes = roomBytes;
        bool changed = graph.HasChanges;
        Everyone.UpdateStarts();
        long redrawn = Everyone.Update(mode);
        AudienceMemory room = RoomIn(roomBytes);
        bool fewer = _kept.Count > 0 && !_kept.IsSubsetOf(_wanted.Take(room.Kept));
        _kept = _wanted.Length == 0 ? _kept : [.. _wanted.Take(room.Kept)];
        if (changed || fewer)
        {
            DropUnkept();
        }

        foreach ((SampleKey key, WalkSample sample) in _audiences)
        {
            sample.UpdateStarts();
            if (sample.WalksPerUser == (_imposed.TryGetValue(key, out int imposed) ? imposed : room.WalksPerMember(sample)))
            {
                sample.Update(mode);
            }
            else
            {
                _audiences.Remove(key);
            }
        }

        if (changed && BaseSets.Count > 0)
        {
            BaseSets.Update(_audiences.Values.Append(Everyone).SelectMany(sample => sample.Stores));
        }

        graph.ResetChanges();
        DropOvergrown(room);
        foreach (SampleKey key in _kept)
        {
            Of(key);
        }

        return redrawn;
    }

    private void DropUnkept()
    {
        foreach (SampleKey key in _audiences.Keys)
        {
            if (!_kept.Contains(key))
            {
                _audiences.Remove(key);
            }
        }
    }

    /// <summary>Repairs leave slack and scratch space behind. The same walks, drawn afresh, have none.</summary>
    private void DropOvergrown(AudienceMemory room)
    {
        long excess = _kept.Sum(key => _audiences.GetValueOrDefault(key)?.Bytes - room.SlotBytes ?? 0);
        foreach (SampleKey key in _kept)
        {
            if (
                excess > 0
                && _audiences.TryGetValue(key, out WalkSample? sample)
                && sample.Bytes > room.SlotBytes
                && !_imposed.ContainsKey(key)
            )
            {
                excess -= sample.Bytes - room.SlotBytes;
                _audiences.Remove(key);
            }
        }
    }

    private AudienceMemory RoomIn(long roomBytes) => new(Everyone, inCluster: share is not null, roomBytes, _wanted);
}
