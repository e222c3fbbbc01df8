using System.Text;
using System.Text.Json;
using ImRw.Formats.Text;

namespace ImRw.Formats.Records;

/// <summary>A record with its wrappers taken off: CloudEvents, Kafka Connect's schema and payload, and Debezium's change event.</summary>
/// <param name="Row">The data itself. Of a change event, the row after the change, if there is one.</param>
internal sealed record Envelope(JsonElement? Row)
{
    public static JsonDocumentOptions DocumentOptions => new() { MaxDepth = RecordDecoder.MaxDepth };

    /// <summary>Debezium's <c>op</c>.</summary>
    public string? Operation { get; init; }

    public JsonElement? RowBefore { get; init; }

    public long? TimeMs { get; init; }

    /// <summary>A CloudEvent's type, if its last part is one of ours, as in <c>com.example.unlink</c>.</summary>
    public byte[]? Type { get; init; }

    /// <exception cref="FormatException">A wrapper breaks its own specification.</exception>
    public static Envelope Open(JsonElement record)
    {
        if (Get(record, "specversion") is not null)
        {
            return OpenCloudEvent(record);
        }

        if (
            record.ValueKind == JsonValueKind.Object
            && record.TryGetProperty("payload", out JsonElement payload)
            && (record.GetPropertyCount() == 2 && record.TryGetProperty("schema", out _) || IsChangeEvent(payload))
        )
        {
            record = payload;
        }

        return IsChangeEvent(record)
            ? new Envelope(Get(record, "after"))
            {
                Operation = Text(record, "op"),
                RowBefore = Get(record, "before"),
                TimeMs = Millis(Get(record, "source")) ?? Millis(record),
            }
            : new Envelope(record.ValueKind == JsonValueKind.Null ? null : record);
    }

    private static bool IsChangeEvent(JsonElement record) =>
        Text(record, "op") is "c" or "r" or "u" or "d" or "t" or "m"
        && (
            record.TryGetProperty("after", out _)
            || record.TryGetProperty("before", out _)
            || Get(record, "source") is { ValueKind: JsonValueKind.Object }
        );

    private static Envelope OpenCloudEvent(JsonElement record)
    {
        if (Text(record, "specversion") != "1.0")
        {
            throw new FormatException("it is a CloudEvent whose 'specversion' is not \"1.0\"");
        }

        if (Array.Find(["id", "source", "type"], name => string.IsNullOrEmpty(Text(record, name))) is { } missing)
        {
            throw new FormatException($"it is a CloudEvent without the required '{missing}'");
        }

        if (
            Text(record, "datacontenttype") is { } contentType
            && !contentType.Split(';')[0].TrimEnd().EndsWith("json", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new FormatException($"it is a CloudEvent whose data is {SafeText.Quote(contentType)}; only JSON is read");
        }

        JsonElement data = (Get(record, "data"), Get(record, "data_base64")) switch
        {
            ({ } inline, null) => inline,
            (null, { ValueKind: JsonValueKind.String } text) when text.TryGetBytesFromBase64(out byte[]? bytes) => JsonElement.Parse(
                bytes,
                DocumentOptions
            ),
            _ => throw new FormatException("it is a CloudEvent, which needs either 'data' or valid 'data_base64'"),
        };
        Envelope inner = Get(data, "specversion") is null
            ? Open(data)
            : throw new FormatException("it is a CloudEvent inside a CloudEvent");
        string? time = Text(record, "time");
        byte[] type = Encoding.UTF8.GetBytes(Text(record, "type")!.Split('.')[^1]);
        return inner with
        {
            TimeMs =
                inner.TimeMs
                ?? (
                    time is null
                        ? null
                        : EventTime.Parse(time) ?? throw new FormatException("it is a CloudEvent whose 'time' is not RFC 3339")
                ),
            Type = EventInterpreter.TypeNamed(type) is null ? null : type,
        };
    }

    private static JsonElement? Get(JsonElement? parent, string name) =>
        parent is { ValueKind: JsonValueKind.Object } found
        && found.TryGetProperty(name, out JsonElement value)
        && value.ValueKind != JsonValueKind.Null
            ? value
            : null;

    private static string? Text(JsonElement parent, string name) =>
        Get(parent, name) is { ValueKind: JsonValueKind.String } value ? value.GetString() : null;

    private static long? Millis(JsonElement? parent) =>
        Get(parent, "ts_ms") is { ValueKind: JsonValueKind.Number } value && value.TryGetDouble(out double ms) && ms > 0
            ? EventTime.FromUnix(ms)
            : null;
}
