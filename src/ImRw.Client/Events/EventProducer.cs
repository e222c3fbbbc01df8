using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>Sends events to a tracker's input topics, with their keys and the current trace context. Thread-safe; keep one.</summary>
public sealed class EventProducer : IDisposable
{
    private static readonly TimeSpan FlushOnDispose = TimeSpan.FromSeconds(10);

    private readonly IProducer<byte[], byte[]> _producer;
    private readonly ImRwClientOptions _options;
    private int _disposed;

    /// <summary>Connects in the background.</summary>
    public EventProducer(ImRwClientOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        _options = options;
        _producer = new ProducerBuilder<byte[], byte[]>(options.Over(Defaults()))
            .SetLogHandler((_, _) => { })
            .SetErrorHandler((_, error) => options.OnWarning?.Invoke(error.Reason))
            .SetOAuthBearerTokenRefreshHandler(options.TokenProvider.Handler())
            .Build();
    }

    /// <summary>
    /// Completes when Kafka has stored the event. Events about the same link or activity take effect in the order of the
    /// calls, so there is no need to await one before sending the next.
    /// </summary>
    /// <exception cref="KafkaException">Kafka did not store the event.</exception>
    public Task SendAsync(InfluenceEvent influenceEvent, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(influenceEvent);
        Message<byte[], byte[]> message = EventEncoder.Encode(influenceEvent);
        message.Headers = TraceHeaders.ForCurrentActivity();
        return Advised(
            _producer.ProduceAsync(
                influenceEvent.Type.IsAboutLink ? _options.LinksTopic : _options.RatingsTopic,
                message,
                cancellationToken
            )
        );
    }

    /// <summary>Waits up to ten seconds for events still on their way, then disconnects.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 0)
        {
            _producer.Flush(FlushOnDispose);
            _producer.Dispose();
        }
    }

    /// <summary>
    /// Idempotence keeps order through retries. The partitioner is the Java client's, so that both agree on a key's partition.
    /// </summary>
    internal static ProducerConfig Defaults() =>
        new()
        {
            EnableIdempotence = true,
            Partitioner = Partitioner.Murmur2Random,
            CompressionType = CompressionType.Zstd,
        };

    private static async Task Advised(Task delivery)
    {
        try
        {
            await delivery.ConfigureAwait(false);
        }
        catch (ProduceException<byte[], byte[]> failure) when (ProducerAdvice.For(failure.Error) != failure.Error.Reason)
        {
            throw new ProduceException<byte[], byte[]>(
                new Error(failure.Error.Code, ProducerAdvice.For(failure.Error), failure.Error.IsFatal),
                failure.DeliveryResult,
                failure
            );
        }
    }
}
