using System.Text;
using Confluent.Kafka;
using ImRw.Client;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// Sends generated events as cheaply as it can, to leave the cores to the worker. It picks partitions itself, and so knows every
/// offset.
/// </summary>
internal sealed class BulkProducer(string bootstrapServers, int partitions, double lingerMs) : IDisposable
{
    private static readonly string[] Topics = [TopicNames.Links, TopicNames.Ratings];

    private readonly IProducer<byte[], byte[]> _producer = new ProducerBuilder<byte[], byte[]>(
        new ProducerConfig
        {
            BootstrapServers = bootstrapServers,
            CompressionType = CompressionType.Zstd,
            EnableIdempotence = true,
            EnableDeliveryReports = false,
            LingerMs = lingerMs,
            QueueBufferingMaxMessages = 1_000_000,
        }
    ).Build();

    private readonly TopicPartition[] _places =
    [
        .. Topics.SelectMany(topic => Enumerable.Range(0, partitions).Select(partition => new TopicPartition(topic, partition))),
    ];

    public int PlaceOf(InputOffset offset) => (Array.IndexOf(Topics, offset.Topic) * partitions) + offset.Partition;

    /// <summary>Returns the partition's number among both topics'.</summary>
    public int Send(in Utf8Event e)
    {
        (byte[] key, byte[] value) = JsonOf(e);
        return Send(e.IsAboutLink, key, value);
    }

    public static (byte[] Key, byte[] Value) JsonOf(in Utf8Event e)
    {
        ReadOnlySpan<byte> type = e.Type switch
        {
            EventType.Link => "link"u8,
            EventType.Unlink => "unlink"u8,
            EventType.Rating => "rating"u8,
            _ => "leave"u8,
        };
        byte[] key =
        [
            .. e.IsAboutLink ? "{\"from\":\""u8 : "{\"user\":\""u8,
            .. e.User,
            .. e.IsAboutLink ? "\",\"to\":\""u8 : "\",\"item\":\""u8,
            .. e.Target,
            .. "\"}"u8,
        ];
        byte[] value =
        [
            .. "{\"type\":\""u8,
            .. type,
            .. "\","u8,
            .. key.AsSpan(1..^1),
            .. e.Type == EventType.Rating ? Encoding.ASCII.GetBytes($",\"rating\":{(int)e.Rating}}}") : "}"u8,
        ];
        return (key, value);
    }

    /// <inheritdoc cref="Send(in Utf8Event)"/>
    public int Send(bool isAboutLink, byte[] key, byte[] value)
    {
        int place = (isAboutLink ? 0 : partitions) + (int)(System.IO.Hashing.XxHash32.HashToUInt32(key) % partitions);
        while (true)
        {
            try
            {
                _producer.Produce(_places[place], new Message<byte[], byte[]> { Key = key, Value = value });
                return place;
            }
            catch (KafkaException full) when (full.Error.Code == ErrorCode.Local_QueueFull)
            {
                Thread.Sleep(10);
            }
        }
    }

    public void Flush() => _producer.Flush();

    public void Dispose()
    {
        Flush();
        _producer.Dispose();
    }
}
