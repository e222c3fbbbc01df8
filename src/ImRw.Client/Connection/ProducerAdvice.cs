using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>Managed services refuse things that Apache Kafka takes. This names the setting that mends each.</summary>
internal static class ProducerAdvice
{
    /// <summary>The error's reason, with advice if there is any.</summary>
    public static string For(Error error) =>
        error.Code switch
        {
            ErrorCode.UnsupportedCompressionType or ErrorCode.UnsupportedForMessageFormat or ErrorCode.InvalidMsg =>
                $"{error.Reason} (if the service refuses zstd, set the librdkafka setting compression.type to none or gzip)",
            ErrorCode.MsgSizeTooLarge =>
                $"{error.Reason} (raise the topic's max.message.bytes, or lower the librdkafka setting batch.size)",
            ErrorCode.ClusterAuthorizationFailed or ErrorCode.Local_UnsupportedFeature =>
                $"{error.Reason} (if idempotent writes are not allowed, "
                    + "set the librdkafka settings enable.idempotence=false and max.in.flight=1)",
            _ => error.Reason,
        };
}
