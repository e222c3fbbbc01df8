namespace ImRw.Cli.Commands;

/// <summary>Passes on the events up to a moment, and says when their times have crossed into another period.</summary>
/// <param name="untilMs">Later events are left out.</param>
/// <param name="period">Null for none. The first starts at midnight before the first time, in UTC, or at a multiple of itself if it is shorter than a day.</param>
/// <param name="take">Gets the events, in batches that do not cross the end of a period.</param>
/// <param name="ended">Gets the end of each period that had events, before any later one is passed on.</param>
internal sealed class ReplayClock(long? untilMs, TimeSpan? period, Action<EventBatch> take, Action<long> ended)
{
    private readonly EventBatch _part = new();
    private long? _endMs;

    /// <summary>Of those passed on; null while none has had a time.</summary>
    public long? LatestMs { get; private set; }

    /// <summary>How many were later than the moment.</summary>
    public long LeftOut { get; private set; }

    /// <summary>How many came after the end of their period had been passed.</summary>
    public long Late { get; private set; }

    public void Take(EventBatch batch)
    {
        for (int index = 0; index < batch.Count; index++)
        {
            long timeMs = batch[index].TimeMs;
            if (timeMs > untilMs)
            {
                LeftOut++;
                continue;
            }

            if (timeMs != Utf8Event.NoTime)
            {
                AdvanceTo(timeMs, batch);
            }

            _part.Add(batch[index]);
        }

        Flush(batch);
    }

    private void AdvanceTo(long timeMs, EventBatch batch)
    {
        LatestMs = Math.Max(timeMs, LatestMs ?? timeMs);
        if ((long?)period?.TotalMilliseconds is not { } periodMs)
        {
            return;
        }

        long grainMs = Math.Min(periodMs, TimeSpan.MillisecondsPerDay);
        long endMs = _endMs ??= timeMs - (((timeMs % grainMs) + grainMs) % grainMs) + periodMs;
        Late += timeMs < endMs - periodMs ? 1 : 0;
        if (timeMs >= endMs)
        {
            Flush(batch);
            ended(endMs);
            _endMs = endMs + ((((timeMs - endMs) / periodMs) + 1) * periodMs);
        }
    }

    private void Flush(EventBatch batch)
    {
        if (_part.Count > 0)
        {
            _part.CheckedAtMs = batch.CheckedAtMs;
            take(_part);
            _part.Clear();
        }
    }
}
