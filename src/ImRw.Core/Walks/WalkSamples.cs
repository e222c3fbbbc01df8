using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// All the stored walks of one graph: everyone's, and more for each audience. Only an audience's own walks count for it, so it
/// gets at least as many in all as the network has. A kept audience is repaired with the rest. Any other is drawn when it is asked
/// for, to the very same walks, and dropped at the network's next change.
/// </summary>
internal sealed class WalkSamples(Hypergraph graph, WalkSettings settings)
{
    private readonly Dictionary<string, WalkStore> _audiences = [];
    private HashSet<string> _kept = [];
    private long _roomBytes = long.MaxValue;

    public WalkStore Everyone { get; } = new(graph, settings);

    /// <summary>Of everyone and the audiences.</summary>
    public long Walks => Everyone.Walks + _audiences.Values.Sum(store => store.Walks);

    /// <summary>About what everyone's walks and the kept audiences' will take after a refresh with this much room.</summary>
    public long ProjectedBytes(long roomBytes)
    {
        long bytes = Everyone.ProjectedBytes;
        foreach (string segment in _kept)
        {
            int members = _audiences.GetValueOrDefault(segment)?.Owners ?? 0;
            bytes += Everyone.BytesOf((long)members * WalksPerMember(members, roomBytes));
        }

        return bytes;
    }

    /// <summary>Names the audiences that each refresh keeps up to date.</summary>
    public void Keep(IEnumerable<string> segments)
    {
        HashSet<string> before = _kept;
        _kept = [.. segments];
        foreach (string segment in before.Except(_kept))
        {
            _audiences.Remove(segment);
        }
    }

    /// <summary>The walks of an audience, or with null everyone's. Call after a refresh.</summary>
    public WalkStore Of(string? segment)
    {
        if (segment is null)
        {
            return Everyone;
        }

        if (!_audiences.TryGetValue(segment, out WalkStore? store))
        {
            if (!_kept.Contains(segment))
            {
                DropUnkept();
            }

            var roster = new Roster(graph, segment);
            _audiences[segment] = store = new WalkStore(
                graph,
                settings with
                {
                    WalksPerUser = WalksPerMember(roster.Count, _roomBytes),
                },
                roster
            );
            store.Update(RefreshMode.Rebuild);
        }

        return store;
    }

    /// <summary>
    /// Brings all the walks up to date with the graph, and returns how many of everyone's were drawn again. Audiences share the room
    /// that everyone's walks leave, with a share spare for one that is not kept, and get fewer walks if they must.
    /// </summary>
    public long Refresh(RefreshMode mode = RefreshMode.Cheapest, long roomBytes = long.MaxValue)
    {
        _roomBytes = roomBytes;
        if (graph.HasChanges)
        {
            DropUnkept();
        }

        long redrawn = Everyone.Update(mode);
        foreach ((string segment, WalkStore store) in _audiences)
        {
            store.Table.Roster!.Update();
            if (store.Table.WalksPerUser == WalksPerMember(store.Owners, roomBytes))
            {
                store.Update(mode);
            }
            else
            {
                _audiences.Remove(segment);
            }
        }

        graph.ResetChanges();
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

    /// <summary>Everyone's number, doubled until the audience has as many walks as the network, or the most each.</summary>
    private int WalksPerMember(int members, long roomBytes)
    {
        int each = settings.WalksPerUserFor(graph.Users.Limit - 1);
        long wanted = Math.Min((long)each * (graph.Users.Limit - 1), Everyone.Table.MaxWalks / 4);
        while (2 * each <= WalkSettings.MostAutomaticWalks && (long)members * each < wanted)
        {
            each *= 2;
        }

        long share = (roomBytes - Everyone.ProjectedBytes) / (_kept.Count + 1);
        while (each > 1 && Everyone.BytesOf((long)members * each) > share)
        {
            each /= 2;
        }

        return each;
    }
}
