using ImRw.Core;

namespace ImRw.Streaming.Health;

/// <summary>
/// Notices the signs of a wrong clock or a wrong time to live: most of the network expires at once, or events are expired when they arrive.
/// Each shows in health until it is over, or for ten minutes. For the tracker's thread.
/// </summary>
internal sealed class ExpiryWatch(Troubles troubles, TimeProvider time)
{
    /// <summary>Fewer than this say nothing.</summary>
    private const int LeastTelling = 10;

    private static readonly TimeSpan ShownFor = TimeSpan.FromMinutes(10);
    private static readonly EventType[] Additions = [EventType.Link, EventType.Join, EventType.Rating];

    private (long Live, long Expired)[]? _before;
    private (int Sort, long Live, long At) _loss;
    private (long All, long Expired, long At) _arrivals;

    /// <summary>Losses count from now on. A backlog passes through many times to live in a moment.</summary>
    public void NoteCaughtUp(InfluenceTracker tracker) => _before = CountsOf(tracker);

    public void Look(InfluenceTracker tracker)
    {
        LookAtLosses(tracker);
        LookAtArrivals(tracker);
    }

    private static (long Live, long Expired)[] CountsOf(InfluenceTracker tracker) =>
        [(tracker.Size.Links, tracker.CountExpired()), (tracker.Size.Activities, tracker.Kinds.Sum(tracker.CountExpired))];

    private void LookAtLosses(InfluenceTracker tracker)
    {
        (long Live, long Expired)[] now = CountsOf(tracker);
        if (now[_loss.Sort].Live * 2 >= _loss.Live || time.GetElapsedTime(_loss.At) > ShownFor)
        {
            troubles.Track(Trouble.MassExpiry, null);
        }

        for (int sort = 0; sort < _before?.Length; sort++)
        {
            long live = _before[sort].Live;
            if (live >= LeastTelling && now[sort].Live * 2 < live && (now[sort].Expired - _before[sort].Expired) * 2 > live)
            {
                _loss = (sort, live, time.GetTimestamp());
                troubles.Track(
                    Trouble.MassExpiry,
                    $"Most {(sort == 0 ? "links" : "activities")} expired at once, leaving {now[sort].Live:N0} of {live:N0}. "
                        + "Unless the input had paused, check its times and the time to live."
                );
            }
        }

        _before = _before is null ? null : now;
    }

    private void LookAtArrivals(InfluenceTracker tracker)
    {
        long Count(EventOutcome outcome) => Additions.Sum(type => tracker.CountOf(type, outcome));

        long expired = Count(EventOutcome.Expired) - _arrivals.Expired;
        long all = Count(EventOutcome.Applied) + Count(EventOutcome.Unchanged) + Count(EventOutcome.Expired) - _arrivals.All;
        if (all >= LeastTelling)
        {
            _arrivals = (_arrivals.All + all, _arrivals.Expired + expired, time.GetTimestamp());
            troubles.Track(
                Trouble.ExpiredOnArrival,
                expired * 2 > all
                    ? $"{expired:N0} of the last {all:N0} links and activities had expired on arrival, and were dropped. Either they are late, "
                        + "or earlier events were dated ahead and have moved the clock."
                    : null
            );
        }
        else if (time.GetElapsedTime(_arrivals.At) > ShownFor)
        {
            troubles.Track(Trouble.ExpiredOnArrival, null);
        }
    }
}
