using Confluent.Kafka;

namespace ImRw.Streaming.Kafka;

/// <summary>
/// A producer for one topic that waits out an outage for as long as it takes, so that a failure is never a timeout that leaves the record's
/// fate unknown. After a fatal error it starts afresh. For one caller at a time.
/// </summary>
internal sealed class OutputProducer(KafkaClients clients, KafkaTeardown teardown, string topic, double lingerMs) : IDisposable
{
    private IProducer<byte[]?, byte[]?> _producer = Build(clients, lingerMs);

    public string Topic => topic;

    /// <summary>Returns, for each message, why it was not stored, in words fit for a log, or null.</summary>
    public async Task<Error?[]> SendAsync(IEnumerable<Message<byte[]?, byte[]?>> messages, CancellationToken cancellation)
    {
        Error?[] errors = await Task.WhenAll(messages.Select(SendAsync)).WaitAsync(cancellation);
        if (errors.Any(error => error is not null && error.Code != ErrorCode.MsgSizeTooLarge))
        {
            teardown.Close(_producer);
            _producer = Build(clients, lingerMs);
        }

        return errors;
    }

    public void Dispose() => _producer.Dispose();

    private static IProducer<byte[]?, byte[]?> Build(KafkaClients clients, double lingerMs) =>
        clients.Producer(
            new ProducerConfig
            {
                EnableIdempotence = true,
                MessageTimeoutMs = 0,
                MessageMaxBytes = KafkaClients.MaxOutputBytes,
                LingerMs = lingerMs,
                Partitioner = Partitioner.Murmur2Random,
            }
        );

    private async Task<Error?> SendAsync(Message<byte[]?, byte[]?> message)
    {
        try
        {
            await _producer.ProduceAsync(topic, message);
            return null;
        }
        catch (KafkaException failure)
        {
            return new Error(failure.Error.Code, clients.Clean(failure.Error.Reason));
        }
    }
}
