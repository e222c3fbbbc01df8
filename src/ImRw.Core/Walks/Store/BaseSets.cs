using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// The base sets that selections have lately asked for, kept current with the floors that stores have for them. Threads may ask at once,
/// between refreshes.
/// </summary>
internal sealed class BaseSets(Hypergraph graph)
{
    /// <summary>One that so many changes of the network have passed unasked is dropped.</summary>
    private const int MostIdleUpdates = 16;

    private readonly Lock _gate = new();
    private readonly Dictionary<BaseKey, (BaseSet Set, long AskedAt)> _sets = [];
    private long _updates;

    public int Count => _sets.Count;

    public long Bytes => _sets.Count == 0 ? 0 : _sets.Values.Sum(kept => kept.Set.Bytes);

    /// <summary>Call after a refresh.</summary>
    public BaseSet? Of(BaseKey? key)
    {
        lock (_gate)
        {
            return key is null ? null : (_sets[key] = (_sets.GetValueOrDefault(key).Set ?? new BaseSet(graph, key), _updates)).Set;
        }
    }

    /// <summary>Call once the stores have followed the graph's changes, and before it forgets them.</summary>
    public void Update(IEnumerable<WalkStore> stores)
    {
        _updates++;
        foreach ((BaseKey key, (BaseSet set, long askedAt)) in _sets)
        {
            List<int>? changed = _updates - askedAt > MostIdleUpdates ? null : set.Update();
            foreach (WalkStore store in stores)
            {
                store.FollowBase(set, changed);
            }

            if (changed is null)
            {
                _sets.Remove(key);
            }
        }
    }
}
