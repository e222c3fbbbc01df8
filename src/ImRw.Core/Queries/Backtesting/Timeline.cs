namespace ImRw.Core.Queries;

/// <summary>Events in order of time, those without one first, and those of one time as they were given.</summary>
internal sealed class Timeline
{
    private const int EventsPerBatch = 4096;

    /// <summary>With less of a past than this, every method would only be guessing.</summary>
    private const double FirstFraction = 0.2;

    private readonly EventBatch _events;
    private readonly int[] _order;
    private readonly long[] _timesMs;

    public Timeline(EventBatch events)
    {
        _events = events;

        // Each cut starts from nobody, and outcomes must not stretch the span in which the cuts lie.
        _order =
        [
            .. Enumerable
                .Range(0, events.Count)
                .Where(index => events.TypeAt(index) != EventType.Outcome)
                .OrderBy(index => events[index].TimeMs),
        ];
        _timesMs = [.. _order.Select(index => events[index].TimeMs)];
        Untimed = CountBefore(Utf8Event.NoTime + 1);
    }

    public int Count => _order.Length;

    /// <summary>How many events have no time.</summary>
    public int Untimed { get; }

    public Utf8Event this[int index] => _events[_order[index]];

    public int CountBefore(long timeMs)
    {
        int low = 0;
        for (int high = Count; low < high;)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = _timesMs[middle] < timeMs ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    public void Replay(int from, int to, Action<EventBatch> apply, CancellationToken cancellation)
    {
        var batch = new EventBatch();
        for (int index = from; index < to; index++)
        {
            batch.Add(this[index]);
            if (batch.Count == EventsPerBatch || index == to - 1)
            {
                cancellation.ThrowIfCancellationRequested();
                apply(batch);
                batch.Clear();
            }
        }
    }

    /// <summary>The times of the cuts. Their horizons never overlap, so no cut's outcome is another's.</summary>
    /// <exception cref="UsageException">There can be none, or those given will not do.</exception>
    public long[] Cuts(BacktestOptions options)
    {
        if (Untimed == Count)
        {
            throw new UsageException("A backtest needs times, and no event has one.");
        }

        long horizonMs = (long)options.Horizon.TotalMilliseconds;
        long[] cuts =
            options.At.Count > 0 ? [.. options.At.Select(time => time.ToUnixTimeMilliseconds()).Order()] : Spread(options.Cuts, horizonMs);
        string range = $"the events run from {TimeText(_timesMs[Untimed])} to {TimeText(_timesMs[^1])}";
        UsageException.ThrowIfAny([
            cuts.Length > 0
                ? null
                : $"No whole horizon of {Quantities.Format(options.Horizon)} has a past before it: {range}. Give a shorter one",
            .. cuts.Select(cut =>
                CountBefore(cut) > 0 && cut <= _timesMs[^1] ? null : $"The cut at {TimeText(cut)} lacks a past or a future: {range}"
            ),
            .. cuts.Zip(cuts.Skip(1), (cut, next) =>
                next - cut >= horizonMs ? null : $"The cuts at {TimeText(cut)} and {TimeText(next)} are less than a horizon apart"
            ),
        ]);
        return cuts;
    }

    /// <summary>Whether the events go on until this time.</summary>
    public bool Reaches(long timeMs) => _timesMs[^1] >= timeMs;

    private static string TimeText(long timeMs) => $"{DateTimeOffset.FromUnixTimeMilliseconds(timeMs):u}";

    /// <summary>By counts and not by time, so that a quiet year or one wrong date draws no cuts.</summary>
    private long[] Spread(int most, long horizonMs)
    {
        long StartOfHorizon(long timeMs) => timeMs - (((timeMs % horizonMs) + horizonMs) % horizonMs);

        int end = CountBefore(StartOfHorizon(_timesMs[^1] + 1));
        int first = CountBefore(StartOfHorizon(_timesMs[Untimed + (int)((Count - Untimed) * FirstFraction)]) + horizonMs);
        List<long> cuts = [];
        for (int number = 0, free = first; number < most; number++)
        {
            int index = Math.Max(free, first + (int)((long)(end - first) * number / most));
            if (index < end)
            {
                cuts.Add(StartOfHorizon(_timesMs[index]));
                free = CountBefore(cuts[^1] + horizonMs);
            }
        }

        return [.. cuts];
    }
}
