using System.Diagnostics.Metrics;
using System.Text.Json;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Telemetry;

/// <summary>The tracker's instruments. Attributes are topics, campaigns, kinds and fixed words, never a user's or an item's id.</summary>
internal sealed class TrackerMetrics
{
    private static readonly EventType[] Types = Enum.GetValues<EventType>();
    private static readonly EventOutcome[] Outcomes = Enum.GetValues<EventOutcome>();
    internal static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 1.5, 2.5, 5, 10, 30, 60, 300],
    };

    private readonly WorkerStatus _status;
    private readonly TimeProvider _time;
    private readonly Counter<long> _consumed;
    private readonly Counter<long> _sent;
    private readonly Counter<long> _deadLetters;
    private readonly Counter<long> _walksResampled;
    private readonly Counter<long> _seedChanges;
    private readonly Counter<long> _deliveries;
    private readonly Histogram<double> _processTime;
    private readonly Histogram<double> _sendTime;
    private readonly Histogram<double> _repairTime;
    private readonly Histogram<double> _selectTime;
    private readonly Histogram<double> _freshness;
    private readonly Histogram<double> _snapshotPause;

    // Written on the tracker's thread, and read without a lock: a scrape may be one batch behind.
    private readonly long[,] _outcomes = new long[Types.Length, Outcomes.Length];
    private volatile InfluenceTracker? _counted;
    private long _walks;
    private WorkTotals _recorded;
    private long _oldestUnpublishedMs = long.MaxValue;

    public TrackerMetrics(
        IMeterFactory meters,
        WorkerStatus status,
        long memoryBudgetBytes,
        Func<IEnumerable<SeedSet>> published,
        TimeProvider time
    )
    {
        _status = status;
        _time = time;
        Meter meter = meters.Create(TelemetryNames.Scope);
        Histogram<double> Duration(string name, string help) => meter.CreateHistogram(name, "s", help, advice: Seconds);

        _consumed = meter.CreateCounter<long>(TelemetryNames.ConsumedMessages, "{message}", "Records read from the input topics.");
        _sent = meter.CreateCounter<long>(TelemetryNames.SentMessages, "{message}", "Seed sets, scores and tombstones published.");
        _deadLetters = meter.CreateCounter<long>(
            "imrw.dead_letters",
            "{record}",
            "Refused records written to the dead letters, by the topic they came from."
        );
        _walksResampled = meter.CreateCounter<long>("imrw.walks.resampled", "{walk}", "Walks drawn again.");
        _seedChanges = meter.CreateCounter<long>("imrw.seed.changes", "{seed}", "Users who entered a campaign's seeds.");
        _deliveries = meter.CreateCounter<long>("imrw.webhook.deliveries", "{request}", "Requests to webhooks, by webhook and outcome.");
        _processTime = Duration(TelemetryNames.ProcessDuration, "Time to apply a batch of records.");
        _sendTime = Duration(TelemetryNames.OperationDuration, "Time until Kafka acknowledged a round of seed sets.");
        _repairTime = Duration("imrw.repair.duration", "Time to bring the walks up to date.");
        _selectTime = Duration("imrw.select.duration", "Time to select a campaign's seeds.");
        _freshness = Duration("imrw.freshness", "From the timestamp of the oldest record in a round to the round's publication.");
        _snapshotPause = Duration("imrw.snapshot.pause", "Time for which a snapshot held up ingest.");

        meter.CreateObservableCounter("imrw.events", ObserveEvents, "{event}", "Events, by type and outcome.");
        meter.CreateObservableCounter("imrw.expiries", ObserveExpiries, "{element}", "Links and activities whose time to live ran out.");
        meter.CreateObservableGauge("imrw.lag", () => status.Lag, "{record}", "Records in the input topics that are not yet applied.");
        meter.CreateObservableGauge(
            "imrw.unpublished.age",
            () => status.UnpublishedAgeMs / 1000.0,
            "s",
            "Time for which input has waited with no new seed set."
        );
        meter.CreateObservableGauge("imrw.leader", () => status.IsLeader ? 1 : 0, "{worker}", "1 on the worker that publishes.");
        meter.CreateObservableGauge(
            "imrw.health",
            () => (int)status.Health,
            "{state}",
            "2 healthy, 1 degraded, 0 catching up or unhealthy."
        );
        meter.CreateObservableGauge("imrw.walks", () => _walks, "{walk}", "Walks stored.");
        meter.CreateObservableGauge("imrw.memory.used", () => status.Progress.Bytes, "By", "Memory that counts against the budget.");
        meter.CreateObservableGauge("imrw.memory.budget", () => memoryBudgetBytes, "By", "Memory at which the worker stops taking events.");
        meter.CreateObservableGauge("imrw.network.size", ObserveNetwork, "{element}", "Users, links, items and activities.");
        meter.CreateObservableGauge(
            "imrw.snapshot.age",
            ObserveSnapshotAge,
            "s",
            "Time since the latest snapshot was last known to be current."
        );
        meter.CreateObservableGauge(
            "imrw.influence",
            () => published().Select(set => new Measurement<double>(set.Influence, Campaign(set))),
            "{user}",
            "Influence of each campaign's published seeds."
        );
    }

    /// <summary>Starts the counters at 0, so that a rate over them has data before the first increment.</summary>
    public void Announce(IEnumerable<string> inputTopics)
    {
        foreach (string topic in inputTopics)
        {
            _deadLetters.Add(0, new KeyValuePair<string, object?>(TelemetryNames.Destination, topic));
        }
    }

    public void Consumed(string topic, long records) => _consumed.Add(records, TelemetryNames.Messaging("receive", topic));

    public void Sent(string topic, long records) => _sent.Add(records, TelemetryNames.Messaging("send", topic));

    public void TriedDelivery(string webhook, bool delivered, int requests = 1) =>
        _deliveries.Add(requests, new("webhook", webhook), new("outcome", delivered ? "delivered" : "failed"));

    public void DeadLettered(string topic) => _deadLetters.Add(1, new KeyValuePair<string, object?>(TelemetryNames.Destination, topic));

    public void BatchApplied(InfluenceTracker tracker, TimeSpan? took, long oldestTimestampMs)
    {
        _counted = tracker;
        foreach (EventType type in Types)
        {
            foreach (EventOutcome outcome in Outcomes)
            {
                _outcomes[(int)type, (int)outcome] = tracker.CountOf(type, outcome);
            }
        }

        // The backlog's age says how long the worker was away, not how fresh it keeps its answers.
        _oldestUnpublishedMs = _status.CaughtUp ? Math.Min(_oldestUnpublishedMs, oldestTimestampMs) : long.MaxValue;
        if (took is { } time)
        {
            _processTime.Record(time.TotalSeconds, TelemetryNames.Messaging("process"));
        }
    }

    /// <summary>Returns the oldest timestamp among the records applied since the last repair. For the tracker's thread.</summary>
    public long Repaired(WorkTotals totals, long walks)
    {
        WorkTotals work = totals.Since(_recorded);
        _recorded = totals;
        _walks = walks;
        _walksResampled.Add(work.WalksResampled);
        if (work.Events > 0 || work.WalksResampled > 0)
        {
            _repairTime.Record(work.RepairTime.TotalSeconds);
        }

        return Interlocked.Exchange(ref _oldestUnpublishedMs, long.MaxValue);
    }

    public void Published(string topic, SeedRecord record)
    {
        _sent.Add(1, TelemetryNames.Messaging("send", topic));
        if (record.Set is { } set)
        {
            _selectTime.Record(set.Work.SelectMs / 1000, Campaign(set));
            _seedChanges.Add(set.Entered.Count, Campaign(set));
        }
    }

    public void RoundPublished(string topic, TimeSpan took, long oldestTimestampMs)
    {
        _sendTime.Record(took.TotalSeconds, TelemetryNames.Messaging("send", topic));
        if (oldestTimestampMs != long.MaxValue)
        {
            _freshness.Record(SecondsSince(oldestTimestampMs));
        }
    }

    public void SnapshotCopied(TimeSpan took) => _snapshotPause.Record(took.TotalSeconds);

    private static KeyValuePair<string, object?> Campaign(SeedSet set) => new("campaign", set.Campaign);

    private static string Word(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    private double SecondsSince(long unixMs) => Math.Max(0, _time.GetUtcNow().ToUnixTimeMilliseconds() - unixMs) / 1000.0;

    private IEnumerable<Measurement<long>> ObserveEvents() =>
        from type in Types
        from outcome in Outcomes
        let count = _outcomes[(int)type, (int)outcome]
        where count > 0 || outcome == EventOutcome.Applied
        select new Measurement<long>(count, new("type", Word(type)), new("outcome", Word(outcome)));

    private IEnumerable<Measurement<long>> ObserveExpiries() =>
        _counted is not { } tracker
            ? []
            :
            [
                new(tracker.CountExpired(), new KeyValuePair<string, object?>("part", "links")),
                .. tracker.Kinds.Select(kind => new Measurement<long>(
                    tracker.CountExpired(kind),
                    new("part", "activities"),
                    new("kind", kind)
                )),
            ];

    private IEnumerable<Measurement<long>> ObserveNetwork()
    {
        NetworkSize size = _status.Progress.Network;
        (long Count, string Name)[] parts =
        [
            (size.Users, "users"),
            (size.Links, "links"),
            (size.Items, "items"),
            (size.Activities, "activities"),
        ];
        return parts.Select(part => new Measurement<long>(part.Count, new KeyValuePair<string, object?>("part", part.Name)));
    }

    private IEnumerable<Measurement<double>> ObserveSnapshotAge() =>
        _status.SnapshotCurrentAtMs is > 0 and long at ? [new(SecondsSince(at))] : [];
}
