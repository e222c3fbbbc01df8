using System.Buffers;
using System.Text.Json;
using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>Writes an event as a record. Events about the same thing get the same key, byte for byte, and so stay in order.</summary>
internal static class EventEncoder
{
    public static Message<byte[], byte[]> Encode(InfluenceEvent e)
    {
        var buffer = new ArrayBufferWriter<byte>(256);
        using var json = new Utf8JsonWriter(buffer, new JsonWriterOptions { Encoder = SeedSetJson.Encoder });
        json.WriteStartObject();

        // These have keys of their own, or compaction would replace them with a later profile. An opt-in has the key of what it undoes.
        if (e.Type.OutlastsItsRecord)
        {
            json.WriteString("type"u8, (e.Type == EventType.OptIn ? EventType.OptOut : e.Type).Name);
        }

        WriteSubject(json, e);
        byte[] key = Finish(json, buffer);
        json.WriteStartObject();
        json.WriteString("type"u8, e.Type.Name);
        WriteSubject(json, e);
        WriteDetails(json, e);
        return new Message<byte[], byte[]> { Key = key, Value = Finish(json, buffer) };
    }

    private static void WriteSubject(Utf8JsonWriter json, InfluenceEvent e)
    {
        json.WriteString(e.Type.IsAboutLink ? "from"u8 : "user"u8, e.User);
        if (e.Target is not null)
        {
            json.WriteString(e.Type.IsAboutLink ? "to"u8 : "item"u8, e.Target);
        }

        // No outcome may replace another under compaction, since the last to arrive need not be the latest.
        if (e.NewOutcome is { } outcome)
        {
            json.WriteString("campaign"u8, outcome.Campaign);
            json.WriteString("status"u8, outcome.Status.Name);
            WriteTime(json, e);
        }

        if (e.Kind != ModelOptions.DefaultKind)
        {
            json.WriteString("kind"u8, e.Kind);
        }
    }

    private static void WriteDetails(Utf8JsonWriter json, InfluenceEvent e)
    {
        Profile profile = e.NewProfile ?? Profile.Blank;
        WriteIfSet(json, "rating"u8, e.Score);
        WriteIfSet(json, "weight"u8, e.Weight == 1 ? null : e.Weight);
        WriteIfSet(json, "cost"u8, profile.Cost == 1 ? null : profile.Cost);
        WriteIfSet(json, "value"u8, profile.Value == 1 ? null : profile.Value);
        if (e.Category is not null)
        {
            json.WriteString("category"u8, e.Category);
        }

        if (profile.Name is not null)
        {
            json.WriteString("name"u8, profile.Name);
        }

        if (profile.StatedEligible is { } eligible)
        {
            json.WriteBoolean("eligible"u8, eligible);
        }

        foreach (ProfileParts part in profile.Unchanged == ProfileParts.None ? [] : Enum.GetValues<ProfileParts>())
        {
            if ((profile.Unchanged & part) != 0)
            {
                json.WriteString(part.ToString().ToLowerInvariant(), Profile.Placeholder);
            }
        }

        if (profile.Alpha is not null)
        {
            json.WriteStartObject("alpha"u8);
            foreach ((string kind, double share) in profile.Alpha)
            {
                json.WriteNumber(kind, share);
            }

            json.WriteEndObject();
        }

        if (profile.Segments.Count > 0)
        {
            json.WriteStartArray("segments"u8);
            foreach (string segment in profile.Segments)
            {
                json.WriteStringValue(segment);
            }

            json.WriteEndArray();
        }

        if (e.NewOutcome is null)
        {
            WriteTime(json, e);
        }
        else if (e.NewOutcome.Wave is { } place)
        {
            json.WritePropertyName("wave"u8);
            JsonSerializer.Serialize(json, place, SeedSetJson.Options);
        }
    }

    private static void WriteTime(Utf8JsonWriter json, InfluenceEvent e)
    {
        if (e.Time is { } time)
        {
            json.WriteString("time"u8, time.UtcDateTime);
        }
    }

    private static void WriteIfSet(Utf8JsonWriter json, ReadOnlySpan<byte> name, double? value)
    {
        if (value is { } number)
        {
            json.WriteNumber(name, number);
        }
    }

    private static byte[] Finish(Utf8JsonWriter json, ArrayBufferWriter<byte> buffer)
    {
        json.WriteEndObject();
        json.Flush();
        byte[] bytes = buffer.WrittenSpan.ToArray();
        buffer.ResetWrittenCount();
        json.Reset();
        return bytes;
    }
}
