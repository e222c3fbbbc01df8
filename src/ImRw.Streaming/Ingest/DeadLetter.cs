using System.Globalization;
using System.Text;
using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>How much of its record a dead letter has. Its headers always say where to find the record.</summary>
internal enum LetterContent
{
    Whole,

    /// <summary>The first KiB, since the dead-letter topic would not take it all.</summary>
    Truncated,

    /// <summary>None, since it names an erased user.</summary>
    Withheld,
}

/// <summary>A refused record as it arrived, with where it stood and why it was refused.</summary>
internal sealed record DeadLetter(TopicPartitionOffset Origin, byte[]? Key, byte[]? Value, Headers Headers, string Reason)
{
    /// <summary>The first of our headers, which follow the record's own.</summary>
    private const string ReasonHeader = "reason";

    public LetterContent Content { get; init; }

    /// <summary>
    /// The record's, which goes in a header. As the letter's own, an old one would let retention delete it at once, and a broker refuses
    /// one that lies ahead.
    /// </summary>
    public long TimestampMs { get; init; } = Utf8Event.NoTime;

    /// <summary>Null for a record that is no dead letter.</summary>
    public static DeadLetter? Read(Message<byte[]?, byte[]?> message)
    {
        List<IHeader> all = [.. message.Headers ?? []];
        int ours = all.FindLastIndex(header => header.Key == ReasonHeader);
        string? Text(string name) =>
            ours < 0 ? null
            : all.Skip(ours).FirstOrDefault(header => header.Key == name)?.GetValueBytes() is { } bytes ? Encoding.UTF8.GetString(bytes)
            : null;
        long? Number(string name) => long.TryParse(Text(name), CultureInfo.InvariantCulture, out long number) ? number : null;

        return
            (Text("topic"), Number("partition"), Number("offset"))
                is (string topic, >= 0 and <= int.MaxValue and long partition, >= 0 and long offset)
            ? new DeadLetter(new(topic, (int)partition, offset), message.Key, message.Value, Copy(all.Take(ours)), Text(ReasonHeader) ?? "")
            {
                TimestampMs = Number("timestamp") ?? Utf8Event.NoTime,
                Content =
                    Text("withheld") is not null ? LetterContent.Withheld
                    : Text("truncated") is not null ? LetterContent.Truncated
                    : LetterContent.Whole,
            }
            : null;
    }

    public static Headers Copy(IEnumerable<IHeader> headers)
    {
        var copy = new Headers();
        foreach (IHeader header in headers)
        {
            copy.Add(header.Key, header.GetValueBytes());
        }

        return copy;
    }

    /// <summary>The reason goes too, since it may quote the record.</summary>
    public DeadLetter Withheld() =>
        this with
        {
            Key = null,
            Value = [],
            Headers = [],
            Reason = "it was refused, and seems to name an erased user, so its content is withheld",
            Content = LetterContent.Withheld,
        };

    public Message<byte[]?, byte[]?> ToMessage()
    {
        Headers headers = Copy(Content == LetterContent.Whole ? Headers : []);
        void Add(string name, string value) => headers.Add(name, Encoding.UTF8.GetBytes(value));

        Add(ReasonHeader, Reason);
        Add("topic", Origin.Topic);
        Add("partition", $"{Origin.Partition.Value}");
        Add("offset", $"{Origin.Offset.Value}");
        if (TimestampMs != Utf8Event.NoTime)
        {
            Add("timestamp", TimestampMs.ToString(CultureInfo.InvariantCulture));
        }

        if (Content != LetterContent.Whole)
        {
            Add(Content.ToString().ToLowerInvariant(), "true");
        }

        // A compacted topic refuses a record without a key.
        return new()
        {
            Key = Content == LetterContent.Withheld ? Encoding.UTF8.GetBytes($"{Origin}") : Cut(Key),
            Value = Cut(Value),
            Headers = headers,
        };
    }

    private byte[]? Cut(byte[]? bytes) => Content == LetterContent.Truncated && bytes is { Length: > 1024 } ? bytes[..1024] : bytes;
}
