using System.IO.Hashing;

namespace ImRw.Core.Network;

/// <summary>The time of an event that would move the clock too far by itself, and a hash that tells a copy of that event from another.</summary>
internal readonly record struct Leap(long TimeMs, ulong Event);

/// <summary>
/// The present, by which pairs expire: the greatest of all times seen, except that no event moves it alone by a large part of a time to
/// live. Such a time waits until a second event is as late, or the present comes near it. The event itself is applied at once.
/// </summary>
/// <param name="lifetimes">Those of the channels that expire.</param>
/// <param name="expire">Takes away what has expired by the present.</param>
internal sealed class EventClock(Lifetimes[] lifetimes, Action expire)
{
    /// <summary>Where fewer pairs live, long gaps between events are ordinary, and every time counts at once.</summary>
    public const int LeastGuardedPairs = 32;

    private readonly long _stepMs = lifetimes.Select(channel => channel.LifeMs).DefaultIfEmpty().Min() / Limit.ClockStepsPerTtl;

    /// <summary>Kept only where something has a time to live.</summary>
    public long NowMs { get; private set; } = Utf8Event.NoTime;

    public Leap? Waiting { get; set; }

    public string? Warning =>
        Waiting is { } leap
            ? $"One event is dated {DateTimeOffset.FromUnixTimeMilliseconds(leap.TimeMs):u}, long after all others. Until a second is as late, "
                + $"links and activities expire as of {DateTimeOffset.FromUnixTimeMilliseconds(NowMs):u}."
            : null;

    /// <summary>Moves the present forward to this time, if it is later, and expires what is due either way.</summary>
    public void AdvanceTo(long timeMs)
    {
        if (lifetimes.Length == 0)
        {
            return;
        }

        NowMs = Math.Max(NowMs, timeMs);
        if (Waiting is { } leap && leap.TimeMs - _stepMs <= NowMs)
        {
            NowMs = Math.Max(NowMs, leap.TimeMs);
            Waiting = null;
        }

        if (NowMs != Utf8Event.NoTime)
        {
            expire();
        }
    }

    /// <summary>Follows an event's time, as far as it may be believed.</summary>
    public void Observe(in Utf8Event e)
    {
        if (!IsLeap(e.TimeMs))
        {
            AdvanceTo(e.TimeMs);
            return;
        }

        var leap = new Leap(e.TimeMs, HashOf(e));
        if (Waiting is { } other && other != leap)
        {
            AdvanceTo(Math.Min(other.TimeMs, leap.TimeMs));
        }

        if (IsLeap(e.TimeMs))
        {
            Waiting = leap;
        }
        else
        {
            AdvanceTo(e.TimeMs);
        }
    }

    /// <summary>The same for both directions of a link, and for all the events of one change to a row.</summary>
    private static ulong HashOf(in Utf8Event e) =>
        e.Row != 0 ? (ulong)e.Row : XxHash3.HashToUInt64(e.User) + XxHash3.HashToUInt64(e.Target);

    private bool IsLeap(long timeMs)
    {
        if (timeMs <= NowMs + _stepMs || NowMs == Utf8Event.NoTime)
        {
            return false;
        }

        foreach (Lifetimes channel in lifetimes)
        {
            if (channel.Pairs >= LeastGuardedPairs && timeMs - NowMs > channel.LifeMs / Limit.ClockStepsPerTtl)
            {
                return true;
            }
        }

        return false;
    }
}
