using System.Collections.Concurrent;
using System.Diagnostics;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Streaming.Kafka;

namespace ImRw.Cli.Feeding;

/// <summary>
/// Sends events to the input topics in bulk, as <see cref="EventProducer"/> would, and fails if Kafka does not store every one.
/// </summary>
internal sealed class KafkaFeeder : IDisposable
{
    public const string OnFeedingAgain =
        "It is safe to feed the input again, unless the workers run with --repeats add, which would count what was sent twice.";

    private readonly KafkaClients _clients;
    private readonly IProducer<byte[]?, byte[]?> _producer;
    private readonly Action<DeliveryReport<byte[]?, byte[]?>> _onDelivery;
    private readonly ConcurrentDictionary<TopicPartition, long> _ends = new();
    private readonly CancellationToken _cancellation;
    private (double PerSecond, long SinceEvent, long SinceTimestamp) _pace;
    private volatile Error? _failure;

    public KafkaFeeder(KafkaClients clients, CancellationToken cancellation)
    {
        ProducerConfig config = EventProducer.Defaults();
        config.DeliveryReportFields = "none";
        config.MessageTimeoutMs = 60_000;
        config.LingerMs = 40;
        _clients = clients;
        _cancellation = cancellation;
        _producer = clients.Producer(config);
        _onDelivery = report =>
        {
            _failure ??= report.Error.IsError ? report.Error : null;
            _ends[report.TopicPartition] = report.Offset + 1;
        };
    }

    public long Events { get; private set; }

    /// <summary>Of keys and values, before compression.</summary>
    public long Bytes { get; private set; }

    /// <summary>Sends at most this many events a second from now on.</summary>
    public void Pace(double perSecond) => _pace = (perSecond, Events, Stopwatch.GetTimestamp());

    public void Send(in Utf8Event e) => Send(InfluenceEvent.From(e));

    public void Send(InfluenceEvent e)
    {
        if (
            _pace.PerSecond > 0
            && (Events - _pace.SinceEvent) / _pace.PerSecond - Stopwatch.GetElapsedTime(_pace.SinceTimestamp).TotalSeconds
                is > 0.001
                    and double early
        )
        {
            _cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(early));
        }

        Message<byte[], byte[]> message = EventEncoder.Encode(e);
        while (!TryProduce(e.Type.IsAboutLink ? _clients.Settings.LinksTopic : _clients.Settings.RatingsTopic, message!))
        {
            _cancellation.WaitHandle.WaitOne(5);
        }

        Events = Events + 1;
        Bytes = Bytes + message.Key.Length + message.Value.Length;
    }

    /// <summary>Waits until Kafka has everything, and returns the offset after the last event in each partition.</summary>
    public IReadOnlyList<InputOffset> Flush()
    {
        _producer.Flush(_cancellation);
        ThrowIfFailed();
        return
        [
            .. _ends.Select(end => new InputOffset
            {
                Topic = end.Key.Topic,
                Partition = end.Key.Partition,
                Offset = end.Value,
            }),
        ];
    }

    public void Dispose() => _producer.Dispose();

    private bool TryProduce(string topic, Message<byte[]?, byte[]?> message)
    {
        _cancellation.ThrowIfCancellationRequested();
        ThrowIfFailed();
        try
        {
            _producer.Produce(topic, message, _onDelivery);
            return true;
        }
        catch (KafkaException refused)
        {
            _failure ??= refused.Error.Code == ErrorCode.Local_QueueFull ? null : refused.Error;
            return false;
        }
    }

    private void ThrowIfFailed()
    {
        if (_failure is { } failure)
        {
            throw new TrackerException(
                $"Kafka at {_clients.Settings.BootstrapServers} did not store an event: {_clients.Clean(ProducerAdvice.For(failure))}. "
                    + OnFeedingAgain
            );
        }
    }
}
