using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// All the stored walks of one graph: everyone's, and more for each audience. Only an audience's own walks count for it, so it
/// gets at least as many in all as the network has. A kept audience is repaired with the rest. Any other, and any for which there is no
/// room, is drawn when it is asked for, to the very same walks, and dropped at the network's next change.
/// </summary>
internal sealed class StoredWalks(Hypergraph graph, WalkSettings settings, WalkShare? share = null)
{
    private readonly Dictionary<string, WalkSample> _audiences = [];
    private readonly Dictionary<string, int> _imposed = [];
    private string[] _wanted = [];
    private HashSet<string> _kept = [];
    private long _roomBytes = long.MaxValue;

    public WalkSample Everyone { get; } = new(graph, settings, segment: null, share);

    /// <summary>Null if all the walks are held here.</summary>
    public WalkShare? Share => share;

    /// <summary>In a cluster, while the other members can be asked: joins their walks to those that a reader has here.</summary>
    public Func<WalkSample, IWalkReader, IWalkReader>? Others { get; set; }

    public int KeptCount => _kept.Count;

    private long AudienceBytes => _audiences.Values.Sum(sample => sample.Bytes);

    /// <summary>Those held here, of everyone and the audiences.</summary>
    public long Walks => Everyone.WalksHeld + _audiences.Values.Sum(sample => sample.WalksHeld);

    /// <summary>About what everyone's walks will take after a refresh with this much room, and what of the audiences' fits beside them.</summary>
    public long ProjectedBytes(long roomBytes) =>
        Everyone.ProjectedBytes + (_audiences.Count == 0 ? 0 : Math.Min(AudienceBytes, RoomIn(roomBytes).Bytes));

    /// <summary>Names the audiences that each refresh keeps up to date, as far as there is room.</summary>
    public void Keep(IEnumerable<string> segments)
    {
        string[] before = _wanted;
        _wanted = [.. segments.Distinct().Order(StringComparer.Ordinal)];
        foreach (string segment in before.Except(_wanted))
        {
            _audiences.Remove(segment);
            _kept.Remove(segment);
        }
    }

    /// <summary>All of a sample's walks, wherever they are. Call after a refresh.</summary>
    public SampleView ViewOf(string? segment, ReadingSpace space)
    {
        WalkSample sample = Of(segment);
        IWalkReader here = space.ReaderOf(sample);
        return new SampleView(
            sample,
            share is null
                ? here
                : Others?.Invoke(sample, here) ?? throw new InvalidOperationException("This tracker holds only a share of the walks.")
        );
    }

    /// <summary>
    /// With as many walks each as another member of the cluster has, whose memory or history may have led it to another number. That holds
    /// until <see cref="Lead"/>.
    /// </summary>
    public WalkSample Follow(string? segment, int walksPerUser)
    {
        WalkSample sample = Of(segment);
        if (sample.WalksPerUser != walksPerUser)
        {
            sample.Settings = settings with { WalksPerUser = walksPerUser };
            sample.Update(RefreshMode.Rebuild);
            if (segment is not null)
            {
                _imposed[segment] = walksPerUser;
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
            sample.Revise();
        }
    }

    /// <summary>The walks of an audience, or with null everyone's. Call after a refresh.</summary>
    public WalkSample Of(string? segment)
    {
        if (segment is null)
        {
            return Everyone;
        }

        if (!_audiences.TryGetValue(segment, out WalkSample? sample))
        {
            if (!_kept.Contains(segment))
            {
                DropUnkept();
            }

            _audiences[segment] = sample = new WalkSample(graph, settings, segment, share);
            sample.Settings = settings with { WalksPerUser = RoomIn(_roomBytes).WalksPerMember(sample.Starts.Count) };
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
        Everyone.UpdateOwners();
        long redrawn = Everyone.Update(mode);
        AudienceMemory room = RoomIn(roomBytes);
        bool fewer = _kept.Count > 0 && !_kept.IsSubsetOf(_wanted.Take(room.Kept));
        _kept = _wanted.Length == 0 ? _kept : [.. _wanted.Take(room.Kept)];
        if (changed || fewer)
        {
            DropUnkept();
        }

        foreach ((string segment, WalkSample sample) in _audiences)
        {
            sample.UpdateOwners();
            if (
                sample.WalksPerUser == (_imposed.TryGetValue(segment, out int imposed) ? imposed : room.WalksPerMember(sample.Starts.Count))
            )
            {
                sample.Update(mode);
            }
            else
            {
                _audiences.Remove(segment);
            }
        }

        graph.ResetChanges();
        DropOvergrown(room);
        foreach (string segment in _kept)
        {
            Of(segment);
        }

        return redrawn;
    }

    private void DropUnkept()
    {
        foreach (string segment in _audiences.Keys)
        {
            if (!_kept.Contains(segment))
            {
                _audiences.Remove(segment);
            }
        }
    }

    /// <summary>Repairs leave slack and scratch space behind. The same walks, drawn afresh, have none.</summary>
    private void DropOvergrown(AudienceMemory room)
    {
        long excess = _kept.Sum(segment => _audiences.GetValueOrDefault(segment)?.Bytes - room.SlotBytes ?? 0);
        foreach (string segment in _kept)
        {
            if (
                excess > 0
                && _audiences.TryGetValue(segment, out WalkSample? sample)
                && sample.Bytes > room.SlotBytes
                && !_imposed.ContainsKey(segment)
            )
            {
                excess -= sample.Bytes - room.SlotBytes;
                _audiences.Remove(segment);
            }
        }
    }

    private AudienceMemory RoomIn(long roomBytes) => new(Everyone, inCluster: share is not null, roomBytes, _wanted.Length);
}
