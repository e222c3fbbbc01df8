using System.Globalization;

namespace ImRw.Streaming.Diagnosis;

/// <summary>Judges a topic's configuration by its role.</summary>
internal static class RetentionAdvice
{
    public static Finding ForSeeds(string topic, IReadOnlyDictionary<string, string> config) =>
        config.GetValueOrDefault("cleanup.policy") == "compact"
            ? new(Verdict.Ok, $"{topic} is compacted.")
            : new(
                Verdict.Warning,
                $"{topic} is not only compacted, so a quiet campaign's latest set will be deleted. Set cleanup.policy=compact."
            );

    public static Finding ForCampaigns(string topic, IReadOnlyDictionary<string, string> config) =>
        OnRetention(topic, config).Verdict == Verdict.Ok
            ? new(Verdict.Ok, $"{topic} keeps its campaigns for ever.")
            : new(Verdict.Warning, $"{topic} deletes old records, and with them stored campaigns. Set cleanup.policy=compact.");

    /// <summary>A warning if compaction would take occurrences away, or null.</summary>
    public static string? OnRepeats(string topic, IReadOnlyDictionary<string, string> config, Repeats repeats) =>
        repeats == Repeats.Add && config.GetValueOrDefault("cleanup.policy")?.Contains("compact") == true
            ? $"{topic} is compacted, which keeps only a key's last record, so under --repeats add a worker that reads it later "
                + "counts fewer repeats. Set cleanup.policy=delete, unless each occurrence has a key of its own, as a table's rows do."
            : null;

    public static Finding ForInput(string topic, IReadOnlyDictionary<string, string> config, Repeats repeats = Repeats.Replace)
    {
        Finding retention = OnRetention(topic, config);
        return OnRepeats(topic, config, repeats) is { } warning
            ? new(Verdict.Warning, retention.Verdict == Verdict.Ok ? warning : $"{retention.Text} {warning}")
            : retention;
    }

    private static Finding OnRetention(string topic, IReadOnlyDictionary<string, string> config)
    {
        long Limit(string name) => long.TryParse(config.GetValueOrDefault(name), CultureInfo.InvariantCulture, out long limit) ? limit : -1;

        string policy = config.GetValueOrDefault("cleanup.policy") ?? "delete";
        long ms = Limit("retention.ms");
        long bytes = Limit("retention.bytes");
        if (policy.Contains("delete") && (ms >= 0 || bytes >= 0))
        {
            string?[] limits =
            [
                ms >= 0 ? $"after {Quantities.Format(TimeSpan.FromMilliseconds(Math.Min(ms, 1e14)))}" : null,
                bytes >= 0 ? $"beyond {bytes:N0} bytes a partition" : null,
            ];
            string limit = string.Join(" and ", limits.OfType<string>());
            return new(
                Verdict.Warning,
                $"{topic} deletes records {limit}, so the network cannot be rebuilt from it. "
                    + "Set retention.ms=-1 and retention.bytes=-1, or use --state-dir and back it up."
            );
        }

        return policy.Contains("compact")
            ? new(
                Verdict.Ok,
                $"{topic} is compacted. A worker that is away longer than its delete.retention.ms misses tombstones; "
                    + "unlink and leave events are kept."
            )
            : new(Verdict.Ok, $"{topic} keeps its records for ever.");
    }
}
