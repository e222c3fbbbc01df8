namespace ImRw.Streaming.Telemetry;

/// <summary>
/// The names that OpenTelemetry's messaging conventions (1.44) define. They are still in development, so they are kept together.
/// </summary>
internal static class TelemetryNames
{
    /// <summary>The name of the meter and of the activity source.</summary>
    public const string Scope = "ImRw";

    public const string ConsumedMessages = "messaging.client.consumed.messages";
    public const string SentMessages = "messaging.client.sent.messages";
    public const string ProcessDuration = "messaging.process.duration";
    public const string OperationDuration = "messaging.client.operation.duration";

    public const string System = "messaging.system";
    public const string OperationName = "messaging.operation.name";
    public const string OperationType = "messaging.operation.type";
    public const string Destination = "messaging.destination.name";
    public const string ConsumerGroup = "messaging.consumer.group.name";
    public const string BatchMessageCount = "messaging.batch.message_count";

    public static KeyValuePair<string, object?>[] Messaging(string operation, string? topic = null) =>
        [
            new(System, "kafka"),
            new(OperationName, operation),
            new(OperationType, operation),
            .. topic is null ? [] : new KeyValuePair<string, object?>[] { new(Destination, topic) },
        ];
}
