using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Confluent.Kafka;
using ImRw.Streaming.Configuration;

namespace ImRw.Streaming.Campaigns;

/// <summary>A record of the campaigns topic: a campaign's new options or, without <see cref="Options"/>, its removal.</summary>
internal sealed record CampaignChange
{
    private const int FirstSchema = 1;

    /// <summary>
    /// Only for a campaign with options that an older release lacks. That must pass over it, rather than select without them.
    /// </summary>
    private const int SecondSchema = 2;

    private static readonly JsonSerializerOptions Compact = new(SeedSetJson.Options) { Converters = { new PlainText() } };

    public required int Schema { get; init; }

    public required string Name { get; init; }

    /// <summary>Names this change, and is the campaign's version once it has taken effect.</summary>
    public required string Id { get; init; }

    /// <summary>The version that its writer saw; null if there was no such campaign.</summary>
    public string? After { get; init; }

    public Campaign? Options { get; init; }

    /// <summary>The name of the token that it was made with.</summary>
    public required string By { get; init; }

    public DateTime At { get; init; }

    /// <summary>No two keys are alike, so compaction takes nothing from the chain of versions unless a tombstone asks it to.</summary>
    [JsonIgnore]
    public string Key => $"{Name}/{Id}";

    public static CampaignChange New(string name, string? after, Campaign? options, string by, DateTime at) =>
        new()
        {
            Schema = options is null or { Category: null, SeedsFrom: null, AvoidInvited: false, AdoptedItem: null, AdoptedCategory: null }
                ? FirstSchema
                : SecondSchema,
            Name = name,
            Id = Guid.NewGuid().ToString("N"),
            After = after,
            Options = options,
            By = by,
            At = at,
        };

    /// <summary>
    /// Null for anything else. Every worker selects for what this lets through, so it passes only what can be selected for.
    /// </summary>
    public static CampaignChange? Read(byte[]? value)
    {
        try
        {
            return
                JsonSerializer.Deserialize<CampaignChange>(value ?? [], SeedSetJson.Options)
                    is { Schema: FirstSchema or SecondSchema, Id: not "" } change
                && change.Id.All(char.IsAsciiLetterOrDigit)
                && CampaignSettings.FaultOfName(change.Name) is null
                && change.Options?.Faults().Any() != true
                ? change
                : null;
        }
        catch (Exception malformed) when (malformed is JsonException or ArgumentException)
        {
            return null;
        }
    }

    public Message<byte[]?, byte[]?> ToMessage() =>
        new() { Key = Encoding.UTF8.GetBytes(Key), Value = JsonSerializer.SerializeToUtf8Bytes(this, Compact) };

    /// <summary>
    /// Escapes only what JSON must. Every built-in encoder writes an emoji in twelve bytes, so a record would be three times its request.
    /// </summary>
    private sealed class PlainText : JsonConverter<string>
    {
        public override string? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetString();

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
            writer.WriteRawValue(Encoding.UTF8.GetBytes($"\"{string.Concat(value.Select(Escaped))}\""));

        private static string Escaped(char letter) =>
            letter switch
            {
                '"' or '\\' => $"\\{letter}",
                < ' ' => $"\\u{(int)letter:x4}",
                _ => $"{letter}",
            };
    }
}
