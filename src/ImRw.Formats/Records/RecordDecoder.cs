using System.Runtime.InteropServices;
using System.Text.Json;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Reads one topic's records, whatever their bytes: a record gives its events or a reason, and never an exception of its own.
/// A plain event on an unmapped topic, in JSON or Avro, takes one pass and no allocation; the rest go through a JSON document. For one
/// thread.
/// </summary>
internal sealed class RecordDecoder
{
    public const int MaxRecordBytes = 1 << 20;

    private readonly EventRules _rules;
    private readonly FieldMapping? _mapping;
    private readonly HashSet<string> _warned = [];
    private readonly EventFields _fields = new();
    private readonly FieldSink _sink;
    private readonly PayloadReader _values;
    private readonly Unwrapper _unwrapper = new();
    private readonly EnvelopeDecoder _envelopes;
    private IRecordFormat? _notPlain;

    /// <param name="rules">What the tracker would refuse.</param>
    /// <param name="mapping">Null for a topic that has our names.</param>
    /// <param name="topic">Tells its rows from other topics'.</param>
    /// <param name="registry">Null if there is none. What it throws passes through.</param>
    public RecordDecoder(EventRules rules, FieldMapping? mapping = null, string topic = "", SchemaLookup? registry = null)
    {
        _rules = rules;
        _mapping = mapping;
        _sink = new FieldSink(_fields);
        _values = new PayloadReader(registry, (mapping ?? FieldMapping.None).Wanted);
        _envelopes = new EnvelopeDecoder(mapping ?? FieldMapping.None, rules, new KeyReader(topic, registry));
    }

    /// <summary>What the topic has turned out to hold. Set it to go on from an earlier reading.</summary>
    public TopicContent Content
    {
        get => _envelopes.Content;
        set => _envelopes.Content = value;
    }

    /// <summary>Is told, once, of each way in which records that are understood may not be read as they were meant.</summary>
    public Action<string>? OnWarning { get; init; }

    /// <summary>Adds the event if the rules allow it; otherwise returns why not.</summary>
    public static string? Accept(in Utf8Event e, EventRules rules, long nowMs, EventBatch batch)
    {
        string? problem = rules.Check(e, nowMs);
        if (problem is null)
        {
            batch.Add(e);
        }

        return problem;
    }

    /// <summary>
    /// Adds the record's events to the batch and returns null, or returns why it is refused. A refused record adds nothing, except that
    /// a row which names nothing any more gives up what it held.
    /// </summary>
    public string? Decode(in RawRecord record, long nowMs, EventBatch batch)
    {
        if (Math.Max(record.Value.Length, record.IsTombstone ? record.Key.Length : 0) is > MaxRecordBytes and int length)
        {
            return $"it has {length} bytes, but the limit is {MaxRecordBytes} (1 MiB)";
        }

        batch.CheckedAtMs = Math.Max(batch.CheckedAtMs, nowMs);
        int before = batch.Count;
        string? reason = DecodeAny(record, nowMs, batch);
        for (int index = before; _rules.NeedsClock && index < batch.Count; index++)
        {
            if (_rules.CheckAgainstRecord(batch[index].TimeMs, record.TimestampMs) is { } ahead)
            {
                batch.Truncate(before);
                return ahead;
            }
        }

        return reason;
    }

    private string? DecodeAny(in RawRecord record, long nowMs, EventBatch batch)
    {
        try
        {
            return record.IsTombstone
                ? _envelopes.Decode(new Envelope(Row: null), record, nowMs, batch)
                : DecodeValue(record, nowMs, batch);
        }
        catch (FormatException broken)
        {
            return broken.Message;
        }
        catch (Exception malformed) when (malformed is JsonException or InvalidOperationException)
        {
            // The reader throws the latter for an escape that is not valid Unicode.
            string cause = malformed.Message.Split(" LineNumber:")[0];
            return $"it is not valid JSON: {SafeText.Escape(cause.AsSpan(0, Math.Min(cause.Length, 200))).TrimEnd('.')}";
        }
    }

    private string? DecodeValue(in RawRecord record, long nowMs, EventBatch batch)
    {
        ReadOnlySpan<byte> json = record.Value;
        IRecordFormat? format = _values.FormatOf(json);
        if (format is null && Framing.FindObject(ref json) is { } notJson)
        {
            return json is [(byte)'[', ..] && json[1..].TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)']', ..]
                ? DecodeEach(Unwrapper.Parse(json), record, nowMs, batch)
                : notJson;
        }

        int before = batch.Count;
        string? reason = DecodeObject(json, format, record, nowMs, batch);
        return format is ProtobufFormat ? ExplainProtobuf(reason, batch, before) : reason;
    }

    /// <summary>Reads a list of rows, each as a record without a key. If one is refused, all are.</summary>
    private string? DecodeEach(JsonElement rows, in RawRecord record, long nowMs, EventBatch batch)
    {
        int before = batch.Count;
        foreach ((int place, JsonElement row) in rows.EnumerateArray().Index())
        {
            var one = new RawRecord([], JsonMarshal.GetRawUtf8Value(row), isTombstone: false, record.TimestampMs)
            {
                Headers = record.Headers,
            };
            string? problem =
                _mapping?.Rows == true ? "one key cannot stand for several rows, as \"rows\": true says that it does"
                : row.ValueKind == JsonValueKind.Object ? DecodeAny(one, nowMs, batch)
                : "it is not a JSON object";
            if (problem is not null)
            {
                batch.Truncate(before);
                return $"in entry {place + 1} of its list, {problem}";
            }
        }

        return null;
    }

    /// <summary>In proto3, a field that was never set and one that is 0 or false are the same bytes.</summary>
    private string? ExplainProtobuf(string? reason, EventBatch batch, int before)
    {
        const string Advice = "proto3 cannot tell 0 or false from a field that was never set, unless the field is declared optional";
        if (
            batch.Count > before
            && batch[batch.Count - 1] is { Type: EventType.Rating, Rating: 0 } or { Profile.Eligible: false } or { Profile.Value: 0 }
        )
        {
            Warn(
                $"a rating of 0 removes an activity, a user of value 0 does not count, and 'eligible' being false bars a user, but {Advice}. Check that it is."
            );
        }

        return
            reason is not null
            && (reason.Contains("is missing or empty") || reason.Contains("there is nothing at") || reason.Contains("has no 'type'"))
            ? $"{reason} ({Advice})"
            : reason;
    }

    private void Warn(string? warning)
    {
        if (warning is not null && _warned.Add(warning))
        {
            OnWarning?.Invoke(warning);
        }
    }

    private string? DecodeObject(ReadOnlySpan<byte> json, IRecordFormat? format, in RawRecord record, long nowMs, EventBatch batch)
    {
        bool mayBePlain =
            _mapping is null
            && (record.Headers is null || !Unwrapper.Heeds(record.Headers))
            && format?.Name?.EndsWith(".Value", StringComparison.Ordinal) != true;
        bool isBinary = format is not (null or JsonShape);
        if (!(mayBePlain && isBinary && TryReadPlain(json, format!)))
        {
            json = format is null ? json : _values.ToJson(json, format);
            if (!mayBePlain || json is not [(byte)'{', ..] || _fields.ReadObject(json))
            {
                JsonElement value = Unwrapper.Parse(json);
                if (value.ValueKind == JsonValueKind.Array)
                {
                    return DecodeEach(value, record, nowMs, batch);
                }

                Envelope envelope = _unwrapper.Open(value, record.Headers);
                Warn(envelope.Row is { } row ? _mapping?.Drops(row) : null);
                return _envelopes.Decode(envelope, record, nowMs, batch);
            }
        }

        string? problem = EventInterpreter.Interpret(_fields, record.TimestampMs, out Utf8Event e) ?? Accept(e, _rules, nowMs, batch);
        if (problem is null)
        {
            _envelopes.NoteEvent();
        }

        return problem;
    }

    private bool TryReadPlain(ReadOnlySpan<byte> bytes, IRecordFormat format)
    {
        if (format != _notPlain)
        {
            format.Read(bytes[Framing.RegistryHeaderBytes..], _sink.Start());
            _notPlain = _sink.Declined ? format : _notPlain;
        }

        return format != _notPlain;
    }
}
