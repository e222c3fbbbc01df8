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
    private readonly bool _mapped;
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
        _mapped = mapping is not null;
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
            return notJson;
        }

        bool mayBePlain =
            !_mapped
            && (record.Headers is null || !Unwrapper.Heeds(record.Headers))
            && format?.Name?.EndsWith(".Value", StringComparison.Ordinal) != true;
        bool isBinary = format is not (null or JsonShape);
        if (!(mayBePlain && isBinary && TryReadPlain(json, format!)))
        {
            json = format is null ? json : _values.ToJson(json, format);
            if (!mayBePlain || json is not [(byte)'{', ..] || _fields.ReadObject(json))
            {
                Envelope envelope = _unwrapper.Open(Unwrapper.Parse(json), record.Headers);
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
