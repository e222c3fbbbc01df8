using ImRw.Core;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// Brings the network to exactly some offsets, and later lets it go on. Workers merge the partitions in different orders, so records past
/// the sync may come before the last ones within it; their events are set aside. For the tracker's thread, which must do nothing else
/// from <see cref="TryAdvance"/> until <see cref="Resume"/>.
/// </summary>
internal sealed class SyncApplier(BatchApplier applier, IReadOnlyList<string> inputs, TimeSpan patience)
{
    /// <summary>A worker that has to set more aside is missing a partition, and will not get there.</summary>
    private const int MostSetAside = 1 << 20;

    private readonly EventBatch _within = new();
    private EventBatch _beyond = new();
    private InputPosition? _read;
    private int _events;

    /// <summary>False if no record came for too long. <paramref name="sync"/> may nowhere lie before the tracker's position.</summary>
    public bool TryAdvance(InfluenceTracker tracker, InputPosition sync, CancellationToken cancellation)
    {
        while ((_read ?? tracker.Position).Behind(sync.Offsets) > 0)
        {
            if (_beyond.Count > MostSetAside || applier.Take(patience, cancellation) is not { } batch)
            {
                return false;
            }

            if (_read is null && batch.Records.TrueForAll(record => IsWithin(record, sync)))
            {
                applier.Apply(tracker, batch);
            }
            else
            {
                ApplyInPart(tracker, batch, sync);
            }
        }

        // Offsets that hold no record may have been passed too.
        if (_read is not null || sync.Behind(tracker.Position.Offsets) > 0)
        {
            _read ??= tracker.Position;
            tracker.Position = sync;
        }

        return true;
    }

    public void Resume(InfluenceTracker tracker)
    {
        if (_read is not null)
        {
            applier.ApplyEvents(tracker, _beyond);
            tracker.Position = _read;
            applier.Report(tracker, _events);
            _beyond = new EventBatch();
            _read = null;
            _events = 0;
        }
    }

    private bool IsWithin(InputRecord record, InputPosition sync) => record.Offset < sync.OffsetOf(inputs[record.Input], record.Partition);

    private void ApplyInPart(InfluenceTracker tracker, InputBatch batch, InputPosition sync)
    {
        _within.Clear();
        _within.CheckedAtMs = _beyond.CheckedAtMs = Math.Max(_beyond.CheckedAtMs, batch.Events.CheckedAtMs);
        for (int record = 0, next = 0; record < batch.Records.Count; record++)
        {
            for (EventBatch side = IsWithin(batch.Records[record], sync) ? _within : _beyond; next < batch.EventEnds[record]; next++)
            {
                side.Add(batch.Events[next]);
            }
        }

        applier.ApplyEvents(tracker, _within);
        _read = batch.Position;
        _events += batch.Events.Count;
        applier.Return(tracker, batch);
    }
}
