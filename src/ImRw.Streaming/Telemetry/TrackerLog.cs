using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Telemetry;

/// <summary>What the worker logs, besides its troubles. Text from records reaches it only through <c>SafeText</c>.</summary>
internal static partial class TrackerLog
{
    [LoggerMessage(1, LogLevel.Information, "Created topics {Topics}.")]
    public static partial void TopicsCreated(this ILogger log, IEnumerable<string> topics);

    [LoggerMessage(2, LogLevel.Information, "Reading {Topics} at {BootstrapServers}.")]
    public static partial void Reading(this ILogger log, IEnumerable<string> topics, string bootstrapServers);

    [LoggerMessage(3, LogLevel.Information, "Caught up after {Events} events: {Users} users, {Links} links, {Activities} activities.")]
    public static partial void CaughtUp(this ILogger log, long events, long users, long links, long activities);

    [LoggerMessage(4, LogLevel.Information, "This worker is now the {Role}.")]
    public static partial void RoleChanged(this ILogger log, string role);

    [LoggerMessage(5, LogLevel.Debug, "Published {Campaign} #{Sequence}: {Seeds} seeds, influence {Influence}.")]
    public static partial void Published(this ILogger log, string campaign, long sequence, int? seeds, double? influence);

    [LoggerMessage(6, LogLevel.Information, "Campaigns reloaded: {Campaigns}.")]
    public static partial void CampaignsReloaded(this ILogger log, IEnumerable<string> campaigns);

    [LoggerMessage(7, LogLevel.Information, "Restored {File}: {Users} users, {Links} links, {Activities} activities.")]
    public static partial void SnapshotRestored(this ILogger log, string file, long users, long links, long activities);

    [LoggerMessage(8, LogLevel.Debug, "Wrote {File}, {Bytes} bytes.")]
    public static partial void SnapshotWritten(this ILogger log, string file, long bytes);

    [LoggerMessage(10, LogLevel.Information, "Stopped.")]
    public static partial void Stopped(this ILogger log);

    [LoggerMessage(EventId = 11, Message = "Campaign {Campaign} was {Action} by {By}, as version {Version}.")]
    public static partial void CampaignChanged(this ILogger log, LogLevel level, string campaign, string action, string by, string version);

    [LoggerMessage(
        21,
        LogLevel.Warning,
        "Dead letter from {Topic}, partition {Partition}, offset {Offset}: {Reason}. ({NotLogged} before it were not logged.)"
    )]
    public static partial void RecordRefused(this ILogger log, string topic, int partition, long offset, string reason, long notLogged);

    [LoggerMessage(22, LogLevel.Warning, "Going on past a gap in the input, as --accept-gap allows: {Gaps}.")]
    public static partial void GapAccepted(this ILogger log, string gaps);

    [LoggerMessage(
        23,
        LogLevel.Warning,
        "Topic {Topic} has been trimmed: its oldest records are gone, so the network lacks whatever they added."
    )]
    public static partial void TopicTrimmed(this ILogger log, string topic);

    [LoggerMessage(25, LogLevel.Warning, "Snapshot {File} is damaged: {Reason}. Falling back to {Fallback}.")]
    public static partial void SnapshotDamaged(this ILogger log, string file, string reason, string fallback);

    [LoggerMessage(26, LogLevel.Warning, "No snapshot was finished at shutdown. The next start reads on from the one before.")]
    public static partial void FinalSnapshotSkipped(this ILogger log);

    [LoggerMessage(
        27,
        LogLevel.Warning,
        "The snapshot has activities of kinds that are no longer configured: {Kinds}. They are kept with a share of 0, "
            + "and new events of those kinds are refused."
    )]
    public static partial void KindsDropped(this ILogger log, IEnumerable<string> kinds);

    [LoggerMessage(
        28,
        LogLevel.Warning,
        "Topic {Topic} holds a table's changes, and its earlier records were applied without their rows' keys. What those rows added is "
            + "removed only by a delete that has the old values. To mend that, rebuild in an empty state directory."
    )]
    public static partial void EarlierRowsUnknown(this ILogger log, string topic);

    [LoggerMessage(29, LogLevel.Warning, "{Note}")]
    public static partial void TopicSettingRefused(this ILogger log, string note);

    [LoggerMessage(
        30,
        LogLevel.Warning,
        "Skipped offset {Offset} of {Topic}, which is no change to a campaign that this release can read."
    )]
    public static partial void CampaignRecordSkipped(this ILogger log, string topic, long offset);

    [LoggerMessage(31, LogLevel.Warning, "Topic {Topic} has been created anew, so the campaigns that it held are gone.")]
    public static partial void CampaignsTopicRecreated(this ILogger log, string topic);

    [LoggerMessage(
        32,
        LogLevel.Warning,
        "group.protocol=consumer is not used, since under it the broker sets the session's timeout and a failover takes 45 s. "
            + "The workers elect their leader by the classic protocol, and need a group for nothing else."
    )]
    public static partial void GroupProtocolOverridden(this ILogger log);

    [LoggerMessage(33, LogLevel.Warning, "Skipped {Count} record(s) of {Topic} that are no seed sets. Only workers should write there.")]
    public static partial void SeedRecordsSkipped(this ILogger log, long count, string topic);

    [LoggerMessage(34, LogLevel.Warning, "{Warning} ({NotLogged} such warnings before it were not logged.)")]
    public static partial void EventDoubted(this ILogger log, string warning, long notLogged);

    [LoggerMessage(35, LogLevel.Warning, "{Topic}: {Warning}")]
    public static partial void RecordsDoubted(this ILogger log, string topic, string warning);

    [LoggerMessage(13, LogLevel.Information, "Note: {Note}")]
    public static partial void Note(this ILogger log, string note);

    [LoggerMessage(39, LogLevel.Warning, "Outcomes name campaigns that do not exist: {Campaigns}. They count once those are made.")]
    public static partial void OutcomesUnused(this ILogger log, string campaigns);

    [LoggerMessage(40, LogLevel.Critical, "{Reason}")]
    public static partial void Failed(this ILogger log, string reason, Exception? unexpected);

    [LoggerMessage(EventId = 50, Message = "librdkafka {Facility}: {Text}")]
    public static partial void FromLibrdkafka(this ILogger log, LogLevel level, string facility, string text);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    public static partial void RepeatsCompacted(this ILogger log, string warning);

    [LoggerMessage(12, LogLevel.Information, "The cluster has {Count} ready member(s): {Members}")]
    public static partial void MembersChanged(this ILogger log, int count, string members);
}
