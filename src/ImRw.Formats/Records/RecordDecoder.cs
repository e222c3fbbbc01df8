using System.Runtime.InteropServices;
using System.Text.Json;

namespace ImRw.Formats.Records;

/// <summary>A record's bytes. The timestamp is <see cref="Utf8Event.NoTime"/> if it has none.</summary>
internal readonly ref struct RawRecord(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, bool isTombstone, long timestampMs)
{
    public ReadOnlySpan<byte> Key { get; } = key;

    public ReadOnlySpan<byte> Value { get; } = value;

    public bool IsTombstone { get; } = isTombstone;

    public long TimestampMs { get; } = timestampMs;
}

/// <summary>
/// Reads one topic's records, whatever their bytes: a record gives all its events or a reason, and never an exception.
/// A plain event on an unmapped topic takes one pass and no allocation; the rest go through a JSON document. For one thread.
/// </summary>
internal sealed class RecordDecoder(EventRules rules, FieldMapping? mapping = null)
{
    public const int MaxRecordBytes = 1 << 20;
    public const int MaxDepth = 32;

    private readonly EventFields _fields = new();
    private readonly EventFields _fieldsBefore = new();
    private bool _seenChangeEvents;

    /// <summary>Adds the record's events to the batch and returns null, or adds nothing and returns why.</summary>
    public string? Decode(in RawRecord record, long nowMs, EventBatch batch)
    {
        if (Math.Max(record.Value.Length, record.IsTombstone ? record.Key.Length : 0) is > MaxRecordBytes and int length)
        {
            return $"it has {length} bytes, but the limit is {MaxRecordBytes} (1 MiB)";
        }

        batch.CheckedAtMs = Math.Max(batch.CheckedAtMs, nowMs);
        try
        {
            return record.IsTombstone ? DecodeTombstone(record, nowMs, batch) : DecodeValue(record, nowMs, batch);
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
        if (Framing.FindObject(ref json) is { } notJson)
        {
            return notJson;
        }

        // Unknown fields are ignored, so an event of ours stays one even if it has a field that marks an envelope.
        if (mapping is null && (!_fields.ReadObject(json) || _fields.Has(Field.User) || _fields.Has(Field.From)))
        {
            return EventInterpreter.Interpret(_fields, record.TimestampMs, out Utf8Event plain) ?? Accept(plain, nowMs, batch);
        }

        var envelope = Envelope.Open(JsonElement.Parse(json, Envelope.DocumentOptions));
        var dated = new RawRecord(record.Key, json, false, envelope.TimeMs ?? record.TimestampMs);
        _seenChangeEvents |= envelope.Operation is not null;
        return envelope.Operation switch
        {
            "m" => null,
            "t" => "it is a Debezium truncate event, which does not say what was removed",
            "d" => DecodeDelete(envelope, dated, nowMs, batch),
            null when envelope.Row is null => DecodeTombstone(dated, nowMs, batch),
            _ => DecodeRow(envelope, dated.TimestampMs, nowMs, batch),
        };
    }

    private string? DecodeRow(Envelope envelope, long timeMs, long nowMs, EventBatch batch)
    {
        string? problem = Fill(_fields, envelope.Row, subjectOnly: false);
        if (mapping is null && envelope.Type is { } type && !_fields.Has(Field.Type))
        {
            _fields.Set(Field.Type, JsonTokenType.String, type);
        }

        Utf8Event e = default;
        if ((problem ?? EventInterpreter.Interpret(_fields, timeMs, out e) ?? rules.Check(e, nowMs)) is { } refusal)
        {
            return refusal;
        }

        // An update can move a row from one link or activity to another.
        if (
            envelope.RowBefore is not null
            && Removal(_fieldsBefore, envelope.RowBefore, timeMs, nowMs, out Utf8Event old) is null
            && !(old.User.SequenceEqual(e.User) && old.Target.SequenceEqual(e.Target) && old.Kind.SequenceEqual(e.Kind))
            && Undoes(_fieldsBefore)
        )
        {
            batch.Add(old);
        }

        batch.Add(e);
        return null;
    }

    private string? DecodeDelete(Envelope envelope, in RawRecord record, long nowMs, EventBatch batch)
    {
        // Without its old values, PostgreSQL's connector fills the columns outside the key with nulls or zeros.
        string? problem = Removal(_fields, envelope.RowBefore, record.TimestampMs, nowMs, out Utf8Event e);
        if (problem is not null || (e.User.SequenceEqual("0"u8) && e.Target.SequenceEqual("0"u8)))
        {
            if (Removal(_fields, KeyRow(record.Key), record.TimestampMs, nowMs, out e) is not null)
            {
                return $"it is a Debezium delete that does not say what was removed ({problem ?? "the old ids are both 0"}); "
                    + "in PostgreSQL, give the table REPLICA IDENTITY FULL";
            }
        }

        return Undoes(_fields) ? Accept(e, nowMs, batch) : null;
    }

    private string? DecodeTombstone(in RawRecord record, long nowMs, EventBatch batch)
    {
        if (Removal(_fields, KeyRow(record.Key), record.TimestampMs, nowMs, out Utf8Event e) is not { } problem)
        {
            return Undoes(_fields) ? Accept(e, nowMs, batch) : null;
        }

        // Debezium follows each delete with a tombstone under the row's primary key, which need not name anything of ours.
        return _seenChangeEvents ? null : $"it is a tombstone whose key names nothing to remove: {problem}";
    }

    /// <summary>Deleting the record of a removal or an erasure brings nothing back and removes nothing more.</summary>
    private static bool Undoes(EventFields fields) =>
        EventInterpreter.TypeNamed(fields[Field.Type]) is not (EventType.Unlink or EventType.Leave or EventType.Erase);

    private static JsonElement? KeyRow(ReadOnlySpan<byte> key) =>
        key.Length <= MaxRecordBytes && Framing.FindObject(ref key) is null
            ? Envelope.Open(JsonElement.Parse(key, Envelope.DocumentOptions)).Row
            : null;

    private string? Removal(EventFields fields, JsonElement? row, long timeMs, long nowMs, out Utf8Event e)
    {
        e = default;
        return Fill(fields, row, subjectOnly: true) ?? EventInterpreter.Removal(fields, timeMs, out e) ?? rules.Check(e, nowMs);
    }

    private string? Fill(EventFields fields, JsonElement? row, bool subjectOnly)
    {
        if (row is not { ValueKind: JsonValueKind.Object } found)
        {
            fields.Clear();
            return "there is no JSON object where the data should be";
        }

        if (mapping is null)
        {
            fields.ReadObject(JsonMarshal.GetRawUtf8Value(found));
        }

        return mapping?.Read(found, fields, subjectOnly);
    }

    private string? Accept(in Utf8Event e, long nowMs, EventBatch batch)
    {
        string? problem = rules.Check(e, nowMs);
        if (problem is null)
        {
            batch.Add(e);
        }

        return problem;
    }
}
