using System.Runtime.CompilerServices;

namespace ImRw.Core.Network;

/// <summary>
/// The one place that adds, reweighs, removes and expires links and activities, and keeps their times and rows in step.
/// An undirected link is two in the graph, of which only the <see cref="Pair"/> itself has a time.
/// </summary>
internal sealed class PairEditor
{
    private readonly Hypergraph _graph;
    private readonly bool _undirected;
    private readonly bool _repeatsAdd;
    private readonly Lifetimes?[] _lifetimes;
    private readonly Fading? _fading;
    private readonly Fader? _fader;

    private readonly long[] _expiries;

    public PairEditor(Hypergraph graph, ModelOptions model)
    {
        _graph = graph;
        _undirected = model.Undirected;
        _repeatsAdd = model.Repeats == Repeats.Add;
        _lifetimes =
        [
            .. Enumerable
                .Range(0, graph.Channels)
                .Select(channel =>
                    graph.Kinds.NameOf(channel) is var kind && model.LifeOf(kind) is not null
                        ? new Lifetimes(graph, channel, (long)(model.TtlOf(kind)?.TotalMilliseconds ?? 0), model.Repeats)
                        : null
                ),
        ];
        Clock = new EventClock([.. _lifetimes.OfType<Lifetimes>()], Expire);
        _expiries = new long[graph.Channels];
        _fading = graph.Fading;
        _fading?.Times = _lifetimes;
        _fader = _fading is null ? null : new Fader(graph, _fading, this);
    }

    public EventClock Clock { get; }

    /// <summary>The rows that hold pairs, once there are any.</summary>
    public RowTable? Rows { get; set; }

    public long Bytes => _lifetimes.Sum(lifetimes => lifetimes?.Bytes ?? 0) + (_fading?.Bytes ?? 0);

    /// <summary>Null where the channel's pairs do not expire.</summary>
    public Lifetimes? LifetimesOf(int channel) => _lifetimes[channel];

    /// <summary>How many of the channel's pairs have expired, counted as in the network's size. For any thread.</summary>
    public long ExpiriesIn(int channel) => Volatile.Read(ref _expiries[channel]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasExpired(int channel, long timeMs) => _lifetimes[channel] is { } lifetimes && timeMs <= lifetimes.ExpiredMs;

    /// <summary>Adds the pair, or repeats it. Returns whether that changed the graph.</summary>
    public bool Put(Pair pair, int channel, Occurrence occurrence)
    {
        int slot = _graph.SlotOf(pair, channel);
        if (slot >= 0)
        {
            return Repeat(pair, channel, slot, occurrence);
        }

        double weight = FadingOf(channel)?.Weigh(channel, occurrence.Weight, occurrence.TimeMs) ?? occurrence.Weight;
        slot = _graph.Add(pair, channel, weight);
        _lifetimes[channel]?.Added(pair, slot, occurrence.TimeMs);
        Recount(pair, channel, Occurrence.Forever, occurrence.TimeMs);
        if (IsTwoWay(pair))
        {
            slot = _graph.Add(pair.Reversed, channel, weight);
            _lifetimes[channel]?.Added(pair.Reversed, slot, Occurrence.Forever);
        }

        return true;
    }

    /// <summary>Gives a pair that is there these occurrences in place of its own. Returns whether its weight was another.</summary>
    /// <param name="pair">The pair.</param>
    /// <param name="occurrences">At least one, the newest first.</param>
    public bool Reset(Pair pair, RowTable.Holdings occurrences)
    {
        int channel = _graph.ChannelOf(pair);
        int slot = _graph.SlotOf(pair, channel);
        double before = _graph.WeightOf(pair, channel, slot);
        occurrences.MoveNext();
        (long timeMs, double weight) = occurrences.Current;
        if (FadingOf(channel) is not null && timeMs <= _lifetimes[channel]!.FadedMs)
        {
            Expire(pair, channel, slot);
            return true;
        }

        Redate(pair, channel, slot, timeMs);
        _lifetimes[channel]?.Reset(pair, slot, timeMs);
        SetWeight(pair, channel, slot, FadingOf(channel)?.Weigh(channel, weight, timeMs) ?? weight);
        while (_repeatsAdd && occurrences.MoveNext() && !HasExpired(channel, occurrences.Current.TimeMs))
        {
            Put(pair, channel, occurrences.Current);
        }

        return _graph.WeightOf(pair, channel, slot) != before;
    }

    /// <summary>Returns whether the pair was there.</summary>
    public bool Remove(Pair pair, int channel)
    {
        int slot = _graph.SlotOf(pair, channel);
        if (slot >= 0)
        {
            RemoveAt(pair, channel, slot);
        }

        return slot >= 0;
    }

    /// <summary>Removes a pair for its age.</summary>
    public void Expire(Pair pair, int channel, int slot)
    {
        RemoveAt(pair, channel, slot);
        _expiries[channel] += IsTwoWay(pair) ? 2 : 1;
    }

    /// <summary>False for the way back of an undirected link.</summary>
    public bool IsAsNamed(Pair pair) => !pair.IsLink || pair == Pair.OfLink(pair.User, pair.Followed, _undirected);

    /// <summary>Returns whether the weight was another.</summary>
    public bool SetWeight(Pair pair, int channel, int slot, double weight)
    {
        bool changed = _graph.SetWeight(pair, channel, slot, weight);
        if (changed && IsTwoWay(pair))
        {
            _graph.SetWeight(pair.Reversed, channel, _graph.SlotOf(pair.Reversed, channel), weight);
        }

        return changed;
    }

    private bool IsTwoWay(Pair pair) => _undirected && pair.IsLink;

    private bool Repeat(Pair pair, int channel, int slot, Occurrence next)
    {
        if (FadingOf(channel) is { } fading)
        {
            long newestMs = Math.Max(next.TimeMs, TimeOf(pair, channel, slot));
            Redate(pair, channel, slot, newestMs);
            next = next with { Weight = fading.Weigh(channel, next.Weight, _repeatsAdd ? next.TimeMs : newestMs) };
        }

        double weight =
            _lifetimes[channel]?.Repeat(pair, slot, next)
            ?? (_repeatsAdd ? ListWeights.Clamp(_graph.WeightOf(pair, channel, slot) + next.Weight) : next.Weight);
        return SetWeight(pair, channel, slot, weight);
    }

    private long TimeOf(Pair pair, int channel, int slot) => _lifetimes[channel]!.TimesOf(pair.User)[slot];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Fading? FadingOf(int channel) => channel >= _fading?.FirstChannel ? _fading : null;

    /// <summary>A pair that is not there counts as one without a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Recount(Pair pair, int channel, long beforeMs, long afterMs)
    {
        if (FadingOf(channel) is { } fading)
        {
            fading.Count(pair, channel, beforeMs, -1);
            fading.Count(pair, channel, afterMs, 1);
            (fading.LinksLast ? _graph.Weigher : null)?.Relevel(pair.User);
        }
    }

    /// <summary>Call before the pair gets a new time. That changes its users' recency even where its weight stays.</summary>
    private void Redate(Pair pair, int channel, int slot, long timeMs)
    {
        if (FadingOf(channel) is not null && TimeOf(pair, channel, slot) is var before && before != timeMs)
        {
            Recount(pair, channel, before, timeMs);
            _graph.Choices.Touch(_graph.ListOf(pair.User, channel));
            if (IsTwoWay(pair) || (pair.IsLink && _graph.Weigher is not null))
            {
                _graph.Choices.Touch(_graph.LinksOf(pair.Followed));
            }
        }
    }

    private void Expire()
    {
        _fader?.AdvanceTo(Clock.NowMs);
        for (int channel = 0; channel < _lifetimes.Length; channel++)
        {
            if (_lifetimes[channel] is { } lifetimes)
            {
                lifetimes.AdvanceTo(Clock.NowMs);
                Expire(lifetimes, channel);
            }
        }
    }

    private void Expire(Lifetimes lifetimes, int channel)
    {
        while (lifetimes.TryTakeDue(out Pair pair, out int slot, out bool isOver))
        {
            if (isOver)
            {
                Expire(pair, channel, slot);
                continue;
            }

            if (lifetimes.Buckets?.Age(pair, lifetimes.ExpiredMs) is { } weight)
            {
                SetWeight(pair, channel, slot, weight);
            }

            Rows?.Forget(pair, upToMs: lifetimes.ExpiredMs);
            lifetimes.Schedule(pair, slot);
        }
    }

    private void RemoveAt(Pair pair, int channel, int slot)
    {
        Rows?.Forget(pair, upToMs: Occurrence.Forever);
        if (FadingOf(channel) is not null)
        {
            Recount(pair, channel, TimeOf(pair, channel, slot), Occurrence.Forever);
        }

        _graph.RemoveAt(pair, channel, slot);
        _lifetimes[channel]?.Removed(pair, slot);
        if (IsTwoWay(pair))
        {
            slot = _graph.SlotOf(pair.Reversed, channel);
            _graph.RemoveAt(pair.Reversed, channel, slot);
            _lifetimes[channel]?.Removed(pair.Reversed, slot);
        }
    }
}
