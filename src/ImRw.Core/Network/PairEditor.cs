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
                    model.TtlOf(graph.Kinds.NameOf(channel)) is { } span
                        ? new Lifetimes(graph, channel, (long)span.TotalMilliseconds, model.Repeats)
                        : null
                ),
        ];
        Clock = new EventClock([.. _lifetimes.OfType<Lifetimes>()], Expire);
        _expiries = new long[graph.Channels];
    }

    public EventClock Clock { get; }

    /// <summary>The rows that hold pairs, once there are any.</summary>
    public RowTable? Rows { get; set; }

    public long Bytes => _lifetimes.Sum(lifetimes => lifetimes?.Bytes ?? 0);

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
            double weight =
                _lifetimes[channel] is { } lifetimes ? lifetimes.Repeat(pair, slot, occurrence)
                : _repeatsAdd ? ListWeights.Clamp(_graph.WeightOf(pair, channel, slot) + occurrence.Weight)
                : occurrence.Weight;
            return SetWeight(pair, channel, slot, weight);
        }

        _graph.Add(pair, channel, occurrence.Weight);
        _lifetimes[channel]?.Added(pair, occurrence.TimeMs);
        if (IsTwoWay(pair))
        {
            _graph.Add(pair.Reversed, channel, occurrence.Weight);
            _lifetimes[channel]?.Added(pair.Reversed, Occurrence.Forever);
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
        _lifetimes[channel]?.Reset(pair, slot, occurrences.Current.TimeMs);
        SetWeight(pair, channel, slot, occurrences.Current.Weight);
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

    private bool IsTwoWay(Pair pair) => _undirected && pair.IsLink;

    private void Expire()
    {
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
                RemoveAt(pair, channel, slot);
                _expiries[channel] += IsTwoWay(pair) ? 2 : 1;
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

    private bool SetWeight(Pair pair, int channel, int slot, double weight)
    {
        bool changed = _graph.SetWeight(pair, channel, slot, weight);
        if (changed && IsTwoWay(pair))
        {
            _graph.SetWeight(pair.Reversed, channel, _graph.SlotOf(pair.Reversed, channel), weight);
        }

        return changed;
    }

    private void RemoveAt(Pair pair, int channel, int slot)
    {
        Rows?.Forget(pair, upToMs: Occurrence.Forever);
        _lifetimes[channel]?.Removed(pair, slot);
        _graph.RemoveAt(pair, channel, slot);
        if (IsTwoWay(pair))
        {
            slot = _graph.SlotOf(pair.Reversed, channel);
            _lifetimes[channel]?.Removed(pair.Reversed, slot);
            _graph.RemoveAt(pair.Reversed, channel, slot);
        }
    }
}
