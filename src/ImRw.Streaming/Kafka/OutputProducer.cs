using Confluent.Kafka;
using ImRw.Client;

namespace ImRw.Streaming.Kafka;

/// <summary>Why a record was not acknowledged, in words fit for a log, and whether Kafka may have stored it all the same.</summary>
internal sealed record SendFailure(ErrorCode Code, string Reason, bool MayBeStored)
{
    public bool IsTooLarge => Code is ErrorCode.MsgSizeTooLarge or ErrorCode.RecordListTooLarge;

    /// <summary>Whether no other record was on its way, so that the failure is the record's own.</summary>
    public bool WasAlone { get; init; }
}

/// <summary>
/// A producer for one topic, which gives up on a record after ten seconds and then starts afresh. For one caller at a time.
/// </summary>
internal sealed class OutputProducer(KafkaClients clients, KafkaTeardown teardown, string topic, double lingerMs) : IDisposable
{
    private const int PatienceMs = 10_000;

    private IProducer<byte[]?, byte[]?> _producer = Build(clients, lingerMs);

    public string Topic => topic;

    /// <summary>By default, the one that each record's key falls to.</summary>
    public Partition Partition { get; init; } = Partition.Any;

    /// <summary>Returns each message's failure, or null. Those that are too large are tried alone, unless others fail too.</summary>
    public async Task<SendFailure?[]> SendAsync(IReadOnlyList<Message<byte[]?, byte[]?>> messages, CancellationToken cancellation)
    {
        SendFailure?[] failures = await Task.WhenAll(messages.Select(message => SendAsync(message, alone: messages.Count == 1)))
            .WaitAsync(cancellation);

        // The topic's limit applies to a batch, and the broker refuses all of one.
        for (
            int index = 0;
            index < messages.Count && messages.Count > 1 && failures.All(failure => failure is null or { IsTooLarge: true });
            index++
        )
        {
            failures[index] = failures[index] is null ? null : await SendAsync(messages[index], alone: true).WaitAsync(cancellation);
        }

        if (failures.Any(failure => failure is { IsTooLarge: false }))
        {
            teardown.Close(_producer);
            _producer = Build(clients, lingerMs);
        }

        return failures;
    }

    public void Dispose() => _producer.Dispose();

    private static IProducer<byte[]?, byte[]?> Build(KafkaClients clients, double lingerMs) =>
        clients.Producer(
            new ProducerConfig
            {
                EnableIdempotence = true,
                MessageTimeoutMs = PatienceMs,
                MessageMaxBytes = KafkaClients.MaxOutputBytes,
                LingerMs = lingerMs,
                Partitioner = Partitioner.Murmur2Random,
            }
        );

    private async Task<SendFailure?> SendAsync(Message<byte[]?, byte[]?> message, bool alone)
    {
        try
        {
            await _producer.ProduceAsync(new TopicPartition(topic, Partition), message);
            return null;
        }
        catch (KafkaException failure)
        {
            string reason =
                failure.Error.Code == ErrorCode.Local_MsgTimedOut
                    ? "no broker acknowledged the write in time; check the topic's leader and its in-sync replicas"
                    : ProducerAdvice.For(failure.Error);
            bool refused = failure is ProduceException<byte[]?, byte[]?> { DeliveryResult.Status: PersistenceStatus.NotPersisted };
            return new SendFailure(
                failure.Error.Code,
                clients.Clean(reason),
                MayBeStored: !refused && failure.Error.Code != ErrorCode.MsgSizeTooLarge
            )
            {
                WasAlone = alone,
            };
        }
    }
}
