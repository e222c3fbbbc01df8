using System.Diagnostics;

namespace ImRw.Streaming.Telemetry;

/// <summary>Spans, one for each batch, round or snapshot and never one for an event.</summary>
internal static class TrackerTracing
{
    public static ActivitySource Source { get; } = new(TelemetryNames.Scope);

    /// <summary>A batch can span topics, so its name has none. It links to its records' traces.</summary>
    public static Activity? StartProcessing(int records, IEnumerable<ActivityLink> links, string group) =>
        !Source.HasListeners()
            ? null
            : Source.StartActivity(
                "process",
                ActivityKind.Consumer,
                default(ActivityContext),
                [
                    .. TelemetryNames.Messaging("process"),
                    new(TelemetryNames.BatchMessageCount, records),
                    new(TelemetryNames.ConsumerGroup, group),
                ],
                [.. links]
            );

    public static Activity? StartPublishing(string topic) =>
        Source.StartActivity($"send {topic}", ActivityKind.Producer, default(ActivityContext), TelemetryNames.Messaging("send", topic));

    public static Activity? StartRecomputing(ActivityContext parent) => Source.StartActivity("recompute", ActivityKind.Internal, parent);

    public static Activity? StartSnapshot() => Source.StartActivity("snapshot");
}
