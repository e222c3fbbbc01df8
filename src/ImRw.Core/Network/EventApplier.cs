namespace ImRw.Core.Network;

/// <summary>Checks events, applies them to the network, and counts what they did.</summary>
internal sealed class EventApplier(LiveNetwork network, TimeProvider time)
{
    private readonly EventRules _rules = new(network.Model);
    private readonly EventPrefetcher _prefetcher = new(network.Graph, network.Pairs);

    public long Events { get; private set; }

    /// <summary>By <see cref="EventType"/> and <see cref="EventOutcome"/>.</summary>
    public long[,] Outcomes { get; } = new long[Enum.GetValues<EventType>().Length, Enum.GetValues<EventOutcome>().Length];

    private long NowMs => _rules.NeedsClock ? time.GetUtcNow().ToUnixTimeMilliseconds() : 0;

    public void Check(in Utf8Event e)
    {
        if (_rules.Check(e, NowMs) is { } problem)
        {
            throw new UsageException($"The event is refused: {problem}.");
        }
    }

    public void Check(EventBatch batch)
    {
        if (ReferenceEquals(batch.CheckedFor, network.Model))
        {
            return;
        }

        long nowMs = Math.Max(NowMs, batch.CheckedAtMs);
        for (int index = 0; index < batch.Count; index++)
        {
            if (_rules.Check(batch[index], nowMs) is { } problem)
            {
                throw new UsageException($"The batch is refused, and none of it applied, for its event at index {index}: {problem}.");
            }
        }
    }

    public EventOutcome Apply(in Utf8Event e, IdGuess guess = default)
    {
        EventOutcome outcome = network.Apply(e, guess);
        Outcomes[(int)e.Type, (int)outcome]++;
        Events++;
        return outcome;
    }

    public void Apply(EventBatch batch)
    {
        for (int index = 0; index < batch.Count; index++)
        {
            if (index % EventPrefetcher.EventsAtOnce == 0)
            {
                _prefetcher.Prefetch(batch, index, Math.Min(EventPrefetcher.EventsAtOnce, batch.Count - index));
            }

            Apply(batch[index], _prefetcher.GuessAt(index % EventPrefetcher.EventsAtOnce));
        }
    }
}
