using System.Text;
using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>A refused record as it arrived, with where it stood and why it was refused.</summary>
internal sealed record DeadLetter(TopicPartitionOffset Origin, byte[]? Key, byte[]? Value, Headers Headers, string Reason)
{
    /// <summary>Set when the dead-letter topic would not take the record whole. The headers still say where to find it.</summary>
    public bool Truncated { get; init; }

    public Message<byte[]?, byte[]?> ToMessage()
    {
        var headers = new Headers();
        foreach (IHeader header in Truncated ? [] : Headers)
        {
            headers.Add(header.Key, header.GetValueBytes());
        }

        void Add(string name, string value) => headers.Add(name, Encoding.UTF8.GetBytes(value));
        Add("reason", Reason);
        Add("topic", Origin.Topic);
        Add("partition", $"{Origin.Partition.Value}");
        Add("offset", $"{Origin.Offset.Value}");
        if (Truncated)
        {
            Add("truncated", "true");
        }

        return new()
        {
            Key = Cut(Key),
            Value = Cut(Value),
            Headers = headers,
        };
    }

    private byte[]? Cut(byte[]? bytes) => Truncated && bytes is { Length: > 1024 } ? bytes[..1024] : bytes;
}
