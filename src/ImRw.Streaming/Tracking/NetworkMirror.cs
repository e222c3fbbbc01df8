using ImRw.Core;

namespace ImRw.Streaming.Tracking;

/// <summary>
/// A second copy of the network, without walks, on which long questions are answered while the tracker goes on. It starts as a snapshot in
/// memory, and before each later question takes the events that it has missed. It exists only while questions come and the memory budget has
/// room for it.
/// </summary>
internal sealed class NetworkMirror(TimeProvider time)
{
    /// <summary>The missed events may take about a quarter of what the network does. Beyond that a new snapshot is the lesser cost.</summary>
    private const int NetworkBytesPerMissedEvent = 256;
    private const int MissedEventsAlwaysKept = 1 << 16;

    private readonly Lock _gate = new();
    private Lazy<InfluenceTracker>? _copy;
    private EventBatch _missed = new();

    public bool Exists => _copy is not null;

    /// <summary>Call on the tracker's thread with all the events that it applies, after it has.</summary>
    public void Note(InfluenceTracker tracker, EventBatch events)
    {
        lock (_gate)
        {
            if (
                Exists
                && (
                    !HasRoom(tracker, copies: 1)
                    || _missed.Count > MissedEventsAlwaysKept + (tracker.NetworkBytes / NetworkBytesPerMissedEvent)
                )
            )
            {
                Drop();
            }

            for (int index = 0; Exists && index < events.Count; index++)
            {
                _missed.Add(events[index]);
            }
        }
    }

    /// <summary>
    /// Call on the tracker's thread. The result brings the copy to the tracker's present state. It must be called once, on any thread, and the
    /// copy be done with before the next such call. It is null if there is no room.
    /// </summary>
    public Func<InfluenceTracker>? Freeze(InfluenceTracker tracker)
    {
        lock (_gate)
        {
            // The snapshot and the copy are both in memory for a moment.
            if ((_copy ??= HasRoom(tracker, copies: 2) ? CopyOf(tracker) : null) is not { } copy)
            {
                return null;
            }

            EventBatch missed = _missed;
            InputPosition position = tracker.Position;
            _missed = new EventBatch();
            return () => CatchUp(copy, missed, position);
        }
    }

    /// <summary>For any thread. A question that is running keeps its copy.</summary>
    public void Drop()
    {
        lock (_gate)
        {
            _copy = null;
            _missed = new EventBatch();
        }
    }

    private static bool HasRoom(InfluenceTracker tracker, int copies) =>
        tracker.MemoryBytes + (copies * tracker.NetworkBytes) <= tracker.MemoryBudgetBytes;

    private Lazy<InfluenceTracker> CopyOf(InfluenceTracker tracker)
    {
        var snapshot = new BlockStream();
        tracker.Save(snapshot);
        snapshot.Position = 0;

        // It leaves the tracker a core.
        ModelOptions model = tracker.Model with { Threads = Math.Max(1, (tracker.Model.Threads ?? Environment.ProcessorCount) - 1) };
        return new(() => InfluenceTracker.Load(snapshot, model, time));
    }

    private InfluenceTracker CatchUp(Lazy<InfluenceTracker> copy, EventBatch missed, InputPosition position)
    {
        try
        {
            // They were checked against the clock when they came, and it may have been set back since.
            missed.CheckedFor = copy.Value.Model;
            copy.Value.Apply(missed);
            copy.Value.Position = position;
            return copy.Value;
        }
        catch
        {
            Drop();
            throw;
        }
    }
}
