using System.Globalization;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>A record of the seeds topic: a campaign's set or, with <see cref="Set"/> null, the tombstone that ends the campaign.</summary>
internal sealed record SeedRecord(string Campaign, long Sequence, SeedSet? Set, string? Worker)
{
    /// <summary>A tombstone has no body to carry its sequence.</summary>
    private const string SequenceHeader = "imrw.sequence";
    private const string WorkerHeader = "imrw.worker";
    private const string DefinitionHeader = "imrw.definition";

    /// <summary>The sequence of a tombstone that someone other than a tracker wrote.</summary>
    public const long Unsequenced = -1;

    /// <summary>No tracker counts so far. A record beyond it is someone else's, and would outrank every later set if it were taken.</summary>
    public const long MaxSequence = 1L << 62;

    /// <summary>Null for anything else that has found its way onto the topic.</summary>
    public static SeedRecord? Read(Message<byte[]?, byte[]?> message)
    {
        string? worker = TraceHeaders.Text(message.Headers, WorkerHeader);
        if (message.Value is null)
        {
            long sequence =
                long.TryParse(TraceHeaders.Text(message.Headers, SequenceHeader), CultureInfo.InvariantCulture, out long parsed)
                && parsed <= MaxSequence
                    ? parsed
                    : Unsequenced;
            return message.Key is null ? null : new SeedRecord(Encoding.UTF8.GetString(message.Key), sequence, null, worker);
        }

        try
        {
            var set = SeedSet.Parse(message.Value);
            set.TraceContext = TraceHeaders.Read(message.Headers);
            set.Definition = TraceHeaders.Text(message.Headers, DefinitionHeader);
            return set.Sequence is >= 0 and <= MaxSequence ? new SeedRecord(set.Campaign, set.Sequence, set, worker) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public Message<byte[]?, byte[]?> ToMessage()
    {
        Headers headers = TraceHeaders.ForCurrentActivity();
        headers.Add(SequenceHeader, Encoding.ASCII.GetBytes(Sequence.ToString(CultureInfo.InvariantCulture)));
        headers.Add(WorkerHeader, Encoding.UTF8.GetBytes(Worker ?? ""));
        if (Set?.Definition is { } version)
        {
            headers.Add(DefinitionHeader, Encoding.UTF8.GetBytes(version));
        }

        return new()
        {
            Key = Encoding.UTF8.GetBytes(Campaign),
            Value = Set is null ? null : Encoding.UTF8.GetBytes(Set.ToJson()),
            Headers = headers,
        };
    }
}
