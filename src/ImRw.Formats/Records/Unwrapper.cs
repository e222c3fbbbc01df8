using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using ImRw.Formats.Schemas;
using ImRw.Formats.Text;

namespace ImRw.Formats.Records;

/// <summary>
/// Takes off a record's wrappers: CloudEvents in either mode, Kafka Connect's schema and payload, and Debezium's change event, whole or
/// flattened. Where one breaks its own specification, it throws <see cref="FormatException"/>. For one thread.
/// </summary>
internal sealed class Unwrapper
{
    public const string Deleted = "__deleted";
    public const string Operation = "__op";

    private readonly JsonSink _rewritten = new();

    // Records repeat their schema, byte for byte.
    private (byte[] Schema, JsonShape? Shape) _last = ([], null);

    /// <summary>The fields of a change event that hold a row or its time.</summary>
    public static IReadOnlyList<string> Parents { get; } = ["before", "after", "source", "payload"];

    /// <summary>Its other fields that are read.</summary>
    public static IReadOnlyList<string> Values { get; } = ["op", "ts_ms", Deleted, Operation, "__source_ts_ms", "__ts_ms"];

    private static JsonDocumentOptions Options => new() { MaxDepth = Limit.MaxDepth };

    public static JsonElement Parse(ReadOnlySpan<byte> json) => JsonElement.Parse(json, Options);

    /// <summary>Whether the headers may change what a record means.</summary>
    public static bool Heeds(IRecordHeaders headers) =>
        (headers.Find("ce_type") ?? headers.Find("ce-type") ?? headers.Find(Operation) ?? headers.Find(Deleted)) is not null;

    /// <summary>A key, or other data that can have no wrapper but Connect's.</summary>
    public Envelope OpenPayload(JsonElement record)
    {
        if (
            record.ValueKind != JsonValueKind.Object
            || !record.TryGetProperty("payload", out JsonElement payload)
            || !((record.GetPropertyCount() == 2 && record.TryGetProperty("schema", out _)) || IsChangeEvent(payload))
        )
        {
            return new Envelope(record.ValueKind == JsonValueKind.Null ? null : record);
        }

        JsonShape? shape = record.Get("schema") is { } schema ? ShapeOf(schema) : null;
        if (shape is { IsPlain: false })
        {
            shape.Rewrite(payload, _rewritten.Start());
            payload = Parse(_rewritten.Json);
        }

        return new Envelope(payload.ValueKind == JsonValueKind.Null ? null : payload) { SchemaName = shape?.Name };
    }

    public Envelope Open(JsonElement record, IRecordHeaders? headers)
    {
        if (!HasMarks(record) && (headers is null || !Heeds(headers)))
        {
            return new Envelope(record.ValueKind == JsonValueKind.Null ? null : record) { Headers = headers };
        }

        // An event with our own names stays one, whatever other fields it has.
        bool ours = (record.Get("from") ?? record.Get("user")) is not null && (record.Get("data") ?? record.Get("data_base64")) is null;
        bool structured = !ours && record.Get("specversion") is not null;
        Envelope data = ours && record.Get("schema") is null ? new Envelope(record) : OpenPayload(structured ? DataOf(record) : record);
        Envelope envelope = data with { Headers = headers, CloudEvent = structured ? record : null };
        envelope = OpenChange(envelope);
        return envelope.TimeMs is null && envelope.Attribute("time") is { } time
            ? envelope with
            {
                TimeMs = EventTime.Parse(time) ?? throw new FormatException("it is a CloudEvent whose 'time' is not RFC 3339"),
            }
            : envelope;
    }

    /// <summary>Most records have no wrapper, which one look at their names shows.</summary>
    private static bool HasMarks(JsonElement record)
    {
        if (record.ValueKind != JsonValueKind.Object)
        {
            return false;
        }

        foreach (JsonProperty field in record.EnumerateObject())
        {
            ReadOnlySpan<byte> name = JsonMarshal.GetRawUtf8PropertyName(field);
            if (EventFields.MarksEnvelope(name) || EventFields.MarksFlattened(name) || name.Contains((byte)'\\'))
            {
                return true;
            }
        }

        return false;
    }

    private static Envelope OpenChange(Envelope envelope)
    {
        if (envelope.Row is not { } data)
        {
            return envelope;
        }

        string? outer = envelope.Attribute("iodebeziumop");
        if (IsChangeEvent(data) || (outer is not null && HasRows(data)))
        {
            return envelope with
            {
                Operation = Checked(outer ?? data.TextOf("op")),
                Row = Document(data.Get("after")),
                RowBefore = Document(data.Get("before")),
                TimeMs = Millis(
                    data.Get("source").Get("ts_ms")?.ToString() ?? data.Get("ts_ms")?.ToString() ?? envelope.Attribute("iodebeziumtsms")
                ),
            };
        }

        string? Mark(string name) => data.Get(name)?.ToString() ?? envelope.Headers.TextOf(name);
        string? operation = Checked(outer ?? Mark(Operation));
        operation = Mark(Deleted)?.ToUpperInvariant() switch
        {
            null => operation,
            "TRUE" or "1" => "d",
            "FALSE" or "0" => operation ?? "u",
            _ => throw new FormatException($"'{Deleted}' is {SafeText.Quote(Mark(Deleted))}, but must be true or false"),
        };
        return operation is null
            ? envelope
            : envelope with
            {
                Operation = operation,
                RowBefore = operation == "d" ? data : null,
                TimeMs = Millis(Mark("__source_ts_ms") ?? Mark("__ts_ms")),
            };
    }

    private static string? Checked(string? operation) =>
        operation is null or "c" or "r" or "u" or "d" or "t" or "m"
            ? operation
            : throw new FormatException($"its Debezium operation is {SafeText.Quote(operation)}, but must be c, r, u or d");

    private static bool IsChangeEvent(JsonElement record) =>
        record.TextOf("op") is "c" or "r" or "u" or "d" or "t" or "m"
        && (HasRows(record) || record.Get("source") is { ValueKind: JsonValueKind.Object });

    private static bool HasRows(JsonElement record) =>
        record.ValueKind == JsonValueKind.Object && (record.TryGetProperty("after", out _) || record.TryGetProperty("before", out _));

    /// <summary>MongoDB's connector sends a document as a string of JSON.</summary>
    private static JsonElement? Document(JsonElement? row) =>
        row is { ValueKind: JsonValueKind.String } text ? JsonElement.Parse(text.GetString()!, Options) : row;

    private static long? Millis(string? text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double ms) && ms > 0 ? EventTime.FromUnix(ms) : null;

    private static JsonElement DataOf(JsonElement cloudEvent)
    {
        if (cloudEvent.TextOf("specversion") != "1.0")
        {
            throw new FormatException("it is a CloudEvent whose 'specversion' is not \"1.0\"");
        }

        if (Array.Find(["id", "source", "type"], name => string.IsNullOrEmpty(cloudEvent.TextOf(name))) is { } missing)
        {
            throw new FormatException($"it is a CloudEvent without the required '{missing}'");
        }

        if (
            cloudEvent.TextOf("datacontenttype") is { } contentType
            && !contentType.Split(';')[0].TrimEnd().EndsWith("json", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new FormatException($"it is a CloudEvent whose data is {SafeText.Quote(contentType)}; only JSON is read");
        }

        JsonElement data = (cloudEvent.Get("data"), cloudEvent.Get("data_base64")) switch
        {
            ({ } inline, null) => inline,
            (null, { ValueKind: JsonValueKind.String } text) when text.TryGetBytesFromBase64(out byte[]? bytes) => Parse(bytes),
            _ => throw new FormatException("it is a CloudEvent, which needs either 'data' or valid 'data_base64'"),
        };
        return data.Get("specversion") is null ? data : throw new FormatException("it is a CloudEvent inside a CloudEvent");
    }

    private JsonShape? ShapeOf(JsonElement schema)
    {
        ReadOnlySpan<byte> text = JsonMarshal.GetRawUtf8Value(schema);
        _last = text.SequenceEqual(_last.Schema) ? _last : (text.ToArray(), JsonShape.OfConnectSchema(schema));
        return _last.Shape;
    }
}
