namespace ImRw.Streaming.Configuration;

/// <summary>All that the worker reads once, at start. Campaigns are read again whenever the configuration changes.</summary>
internal sealed record WorkerSettings(
    ModelSettings Model,
    KafkaSettings Kafka,
    TimeSpan Interval,
    string? StateDirectory,
    TimeSpan SnapshotInterval,
    bool AcceptGap,
    long MemoryBudgetBytes
)
{
    /// <summary>The rest is for the runtime, Kafka's buffers, a snapshot's copy, and the old array while one grows.</summary>
    private const double DefaultShareOfMemory = 0.6;

    public static WorkerSettings Read(SettingsReader reader)
    {
        reader.RefuseUnknownKeys("Worker", Settings.Worker.Select(setting => setting.Name));
        CampaignSettings.Read(reader);
        return new WorkerSettings(
            ModelSettings.Read(reader),
            KafkaSettings.Read(reader),
            reader.Duration(Settings.Interval, TimeSpan.FromDays(1)) ?? default,
            reader.Text(Settings.StateDirectory),
            reader.Duration(Settings.SnapshotInterval, TimeSpan.FromDays(1)) ?? default,
            reader.Switch(Settings.AcceptGap),
            reader.Parse(
                Settings.MemoryBudget,
                "a size with its unit, such as 500MB or 8GiB",
                text => Quantities.ParseSize(text) is > 0 and long bytes ? bytes : (long?)null
            ) ?? (long)(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes * DefaultShareOfMemory)
        );
    }
}
