namespace ImRw;

/// <summary>Tells from a glance at each batch whether events are of different ages.</summary>
internal sealed class TimeSpread
{
    /// <summary>Events that were merely sent one after another lie closer than this.</summary>
    private const long LeastMs = 60 * 60 * 1000;

    private long _firstMs = Utf8Event.NoTime;

    public bool IsWide { get; private set; }

    public void Glance(EventBatch batch)
    {
        foreach (int index in IsWide || batch.Count == 0 ? [] : (ReadOnlySpan<int>)[0, batch.Count / 2, batch.Count - 1])
        {
            long timeMs = batch[index].TimeMs;
            _firstMs = _firstMs == Utf8Event.NoTime ? timeMs : _firstMs;
            IsWide |= timeMs != Utf8Event.NoTime && Math.Abs(timeMs - _firstMs) >= LeastMs;
        }
    }
}
