using System.Collections.Concurrent;
using ImRw.Core;

namespace ImRw.Streaming.Tracking;

/// <summary>Who has been erased, for the parts that write or serve ids away from the tracker's thread. Thread-safe.</summary>
internal sealed class Erasures
{
    private readonly ConcurrentDictionary<string, bool> _onTheirWay = new();
    private volatile InfluenceTracker? _tracker;

    /// <summary>Rises with each erasure that this process applies.</summary>
    public long Count => _tracker?.CountOf(EventType.Erase, EventOutcome.Applied) ?? 0;

    public void Attach(InfluenceTracker tracker) => _tracker = tracker;

    public bool Has(string user) => _onTheirWay.ContainsKey(user) || _tracker?.IsErased(user) == true;

    /// <summary>Notes an erasure that has been decoded, and that the tracker has yet to apply.</summary>
    public void Expect(string user) => _onTheirWay[user] = true;

    /// <summary>Drops the ids that the tracker now knows by their hashes.</summary>
    public void ForgetApplied()
    {
        foreach (string user in _onTheirWay.IsEmpty ? [] : _onTheirWay.Keys.Where(user => _tracker?.IsErased(user) == true))
        {
            _onTheirWay.TryRemove(user, out _);
        }
    }

    /// <summary>The same object if it names nobody who is erased.</summary>
    public Campaign RemoveFrom(Campaign campaign) =>
        campaign.Include.Concat(campaign.Exclude).Any(Has)
            ? campaign with
            {
                Include = [.. campaign.Include.Where(user => !Has(user))],
                Exclude = [.. campaign.Exclude.Where(user => !Has(user))],
            }
            : campaign;
}
