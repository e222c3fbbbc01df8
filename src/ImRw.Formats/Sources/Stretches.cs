namespace ImRw.Formats.Sources;

/// <summary>Passes batches on, cut so that one ends wherever a stretch of so many events does.</summary>
internal sealed class Stretches(long length, Action<EventBatch> take)
{
    private readonly EventBatch _part = new();
    private long _events;

    public void Take(EventBatch batch)
    {
        if (batch.Count <= length - (_events % length))
        {
            _events += batch.Count;
            take(batch);
            return;
        }

        for (int index = 0; index < batch.Count; index++)
        {
            _part.Add(batch[index]);
            if (++_events % length == 0 || index == batch.Count - 1)
            {
                _part.CheckedAtMs = batch.CheckedAtMs;
                take(_part);
                _part.Clear();
            }
        }
    }
}
