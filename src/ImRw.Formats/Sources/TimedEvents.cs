namespace ImRw.Formats.Sources;

/// <summary>The events of the files that have times, held to be given in time order, with ties in the order of reading.</summary>
internal sealed class TimedEvents
{
    /// <summary>One batch would be copied each time that it grew, and could not pass 2 GB of ids.</summary>
    private const int EventsPerPage = 1 << 16;

    private const int EventsPerBatch = 4096;

    private readonly List<EventBatch> _pages = [];
    private int _count;
    private long _latestMs = long.MinValue;
    private bool _inOrder = true;

    /// <summary>Of those that have a time.</summary>
    public long? EarliestMs { get; private set; }

    public void Add(EventBatch events)
    {
        for (int index = 0; index < events.Count; index++)
        {
            if (_count % EventsPerPage == 0)
            {
                _pages.Add(new EventBatch());
            }

            Utf8Event e = events[index];
            _pages[^1].Add(e);
            _count =
                _count < Array.MaxLength ? _count + 1 : throw new InsufficientMemoryException("There are too many rows to sort by time.");
            _inOrder &= e.TimeMs >= _latestMs;
            _latestMs = e.TimeMs;
            EarliestMs = e.TimeMs == Utf8Event.NoTime || e.TimeMs > EarliestMs ? EarliestMs : e.TimeMs;
        }
    }

    /// <summary>Each batch is valid until the next, and comes with the share given so far.</summary>
    public IEnumerable<(EventBatch Events, double Share)> InOrder()
    {
        int[]? order = _inOrder ? null : Sorted();
        var batch = new EventBatch();
        for (int place = 0; place < _count; place++)
        {
            batch.Add(At(order?[place] ?? place));
            if (batch.Count == EventsPerBatch || place == _count - 1)
            {
                yield return (batch, (place + 1.0) / _count);
                batch.Clear();
            }
        }
    }

    private Utf8Event At(int index) => _pages[index / EventsPerPage][index % EventsPerPage];

    private int[] Sorted()
    {
        int[] order = [.. Enumerable.Range(0, _count)];
        long[] times = Array.ConvertAll(order, index => At(index).TimeMs);
        Array.Sort(times, order);

        // That sort is not stable, so each run of ties is put back in order.
        for (int start = 0, end = 1; start < _count; start = end++)
        {
            while (end < _count && times[end] == times[start])
            {
                end++;
            }

            order.AsSpan(start..end).Sort();
        }

        return order;
    }
}
