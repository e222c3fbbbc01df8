using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// The time of each activity, and which is next to expire: 32 bytes an activity, and as much in slack. An activity's time is the greatest
/// of its events' times, and the present is the greatest of all times, so neither depends on the order of arrival.
/// </summary>
internal sealed class ActivityClock(Hypergraph graph, TimeSpan timeToLive)
{
    /// <summary>The time of an activity that came without one.</summary>
    public const long Forever = long.MaxValue;

    private readonly long _timeToLiveMs = (long)timeToLive.TotalMilliseconds;

    // Slot for slot beside the graph's lists of items.
    private readonly ListPool<long> _times = new();

    // Renewing or leaving does not touch the queue; an entry is checked against _times when it comes up.
    private readonly PriorityQueue<(UserId User, ItemId Item), (long TimeMs, int User, int Item)> _queue = new();

    public long NewestMs { get; private set; } = Utf8Event.NoTime;

    public long Bytes => _times.Bytes + (_queue.Capacity * 24L);

    public ReadOnlySpan<long> TimesOf(int list) => graph.Choices.Count(list) == 0 ? [] : _times[list];

    public void Observe(long timeMs) => NewestMs = Math.Max(NewestMs, timeMs);

    public bool HasExpired(long timeMs) => NewestMs != Utf8Event.NoTime && timeMs <= NewestMs - _timeToLiveMs;

    /// <summary>Call after the activity was appended to the graph.</summary>
    public void Added(UserId user, ItemId item, long timeMs)
    {
        int list = ListOf(user, item);
        _times.EnsureLists(list + 1);
        _times.Append(list, timeMs);
        Schedule(user, item, timeMs);
    }

    public void Renew(UserId user, ItemId item, int slot, long timeMs)
    {
        ref long time = ref _times[ListOf(user, item)][slot];
        time = Math.Max(time, timeMs);
    }

    /// <summary>Unlike <see cref="Renew"/>, this may make the activity older.</summary>
    public void Set(UserId user, ItemId item, int slot, long timeMs)
    {
        ref long time = ref _times[ListOf(user, item)][slot];
        if (timeMs < time)
        {
            Schedule(user, item, timeMs);
        }

        time = timeMs;
    }

    /// <summary>Call before the activity is removed from the graph.</summary>
    public void Removing(UserId user, ItemId item, int slot) => _times.SwapRemove(ListOf(user, item), slot);

    /// <summary>Finds the oldest expired activity, which the caller must then remove.</summary>
    public bool TryTakeExpired(out UserId user, out ItemId item, out int slot)
    {
        while (_queue.TryPeek(out (UserId User, ItemId Item) next, out (long TimeMs, int, int) due) && HasExpired(due.TimeMs))
        {
            _queue.Dequeue();
            (user, item) = next;
            slot = graph.FindActivity(user, item);
            if (slot >= 0)
            {
                long timeMs = _times[ListOf(user, item)][slot];
                if (timeMs <= due.TimeMs)
                {
                    return true;
                }

                Schedule(user, item, timeMs);
            }
        }

        (user, item, slot) = (default, default, -1);
        return false;
    }

    /// <summary>Drops the entries of activities that were left, once they outnumber the live ones.</summary>
    public void TrimQueue()
    {
        if (_queue.Count <= (2 * graph.Counts.Activities) + graph.Users.Limit)
        {
            return;
        }

        _queue.Clear();
        for (int list = 0; list < _times.Extents.Length; list++)
        {
            for (int slot = 0; slot < _times.Count(list); slot++)
            {
                Schedule(new UserId(list / graph.Channels), new ItemId(graph.Choices[list][slot]), _times[list][slot]);
            }
        }
    }

    private int ListOf(UserId user, ItemId item) => graph.ListOf(user, graph.ChannelOf(item));

    private void Schedule(UserId user, ItemId item, long timeMs)
    {
        if (timeMs != Forever)
        {
            _queue.Enqueue((user, item), (timeMs, user, item));
        }
    }
}
