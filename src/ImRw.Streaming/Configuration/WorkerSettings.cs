namespace ImRw.Streaming.Configuration;

/// <summary>
/// All that the worker reads once, at start, checked and frozen. Campaigns are read again whenever the configuration changes.
/// </summary>
internal sealed record WorkerSettings(
    ModelOptions Model,
    KafkaSettings Kafka,
    TimeSpan Interval,
    string? StateDirectory,
    TimeSpan SnapshotInterval,
    bool AcceptGap,
    long MemoryBudgetBytes
)
{
    /// <summary>The rest is for the runtime, Kafka's buffers, a snapshot's copy, and the old array while one grows.</summary>
    public const double DefaultShareOfMemory = 0.6;

    private static readonly Limit Cadence = Limit.Duration(TimeSpan.FromDays(1));

    public double ScoreChange { get; init; }

    public IReadOnlyList<Webhook> Webhooks { get; init; } = [];

    public static WorkerSettings Read(SettingsReader reader)
    {
        var options = new TrackerOptions();
        ReadInto(reader, options);
        return From(options, reader.Fail);
    }

    public static void ReadInto(SettingsReader reader, TrackerOptions options)
    {
        options.Model = ModelSettings.ReadOver(reader, options.Model);
        CampaignSettings.ReadInto(reader, options);
        KafkaSettings.ReadInto(reader, options);
        Webhook.ReadInto(reader, options.Webhooks);
        reader.RefuseUnknownKeys("Worker", Settings.Worker.Select(setting => setting.Name));
        WorkerOptions worker = options.Worker;
        worker.Interval = reader.Duration(Settings.Interval, Cadence) ?? worker.Interval;
        worker.StateDir = reader.Text(Settings.StateDirectory) ?? worker.StateDir;
        worker.SnapshotInterval = reader.Duration(Settings.SnapshotInterval, Cadence) ?? worker.SnapshotInterval;
        worker.ScoreChange = reader.Number(Settings.ScoreChange, Limit.ScoreChange) ?? worker.ScoreChange;
        worker.AcceptGap = reader.Switch(Settings.AcceptGap) ?? worker.AcceptGap;
        worker.MemoryBudget = reader.Parse(Settings.MemoryBudget, "a size with its unit, such as 500MB or 8GiB", Quantities.ParseSize)
            ?? worker.MemoryBudget;
    }

    public static WorkerSettings From(TrackerOptions options, Action<string> fail)
    {
        ModelSettings.Check(options.Model, fail);
        CampaignSettings.Check(options, fail);
        WorkerOptions worker = options.Worker;
        string?[] faults =
        [
            Cadence.Check(Settings.Interval.ToString(), worker.Interval),
            Cadence.Check(Settings.SnapshotInterval.ToString(), worker.SnapshotInterval),
            Limit.ScoreChange.Check(Settings.ScoreChange.ToString(), worker.ScoreChange),
            options.Kafka.ScoresTopic is { Length: > 0 } && options.Model.FaultOfScores is { } noScores
                ? $"{Settings.ScoresTopic}: {noScores}"
                : null,
            Limit.Positive.Check(Settings.MemoryBudget.ToString(), worker.MemoryBudget),
        ];
        foreach (string fault in faults.OfType<string>())
        {
            fail($"{fault}.");
        }

        return new WorkerSettings(
            options.Model,
            KafkaSettings.From(options, fail),
            worker.Interval,
            worker.StateDir is "" ? null : worker.StateDir,
            worker.SnapshotInterval,
            worker.AcceptGap,
            worker.MemoryBudget ?? (long)(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes * DefaultShareOfMemory)
        )
        {
            ScoreChange = worker.ScoreChange,
            Webhooks = [.. options.Webhooks.Select(pair => Webhook.From(pair.Key, pair.Value, fail)).OfType<Webhook>()],
        };
    }
}
