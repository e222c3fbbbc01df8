using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Hosting;

/// <summary>What the parts of one running worker share.</summary>
internal sealed record WorkerContext(
    WorkerSettings Settings,
    TrackerLoop Loop,
    KafkaClients Clients,
    Cluster Cluster,
    KafkaTeardown Teardown,
    WorkerStatus Status,
    TrackerMetrics Metrics,
    TimeProvider Time,
    ILogger Log
);
