using System.Text.Json;
using Intent = ImRw.Formats.Records.RowReader.Intent;

namespace ImRw.Formats.Records;

/// <summary>
/// Gives opened records and tombstones their events. On a stream of a table's changes, each event carries its row, and the tracker
/// remembers what that row holds; any other record stands for itself. For one thread.
/// </summary>
internal sealed class EnvelopeDecoder(FieldMapping mapping, EventRules rules, KeyReader keys)
{
    /// <summary>Of all the events of one record. A long id beside a long list would otherwise fill the memory.</summary>
    private const int MostListBytes = 16 << 20;

    private readonly RowReader _after = new(mapping, rules);
    private readonly RowReader _before = new(mapping, rules);

    public TopicContent Content { get; set; }

    /// <summary>Notes a record that stood for itself.</summary>
    public void NoteEvent() => Content = Content is TopicContent.Unseen or TopicContent.Unrecorded ? TopicContent.Events : Content;

    public string? Decode(Envelope envelope, in RawRecord record, long nowMs, EventBatch batch)
    {
        (long EventMs, long NowMs) time = (envelope.TimeMs ?? record.TimestampMs, nowMs);

        bool isChange = envelope.Operation is not null || mapping.Rows == true;
        bool ofTable = isChange || (envelope.Row is null && Content is TopicContent.Changes or TopicContent.LaterChanges);

        // Only a key with a schema can mark a record that is otherwise unmarked.
        bool keyMatters = isChange || envelope.Row is null || record.Key is [0, ..] || envelope.SchemaName is not null;
        RecordKey key = keyMatters ? keys.Read(record.Key, ofTable) : default;
        key = mapping.Rows == false ? key with { Row = 0 } : key;
        isChange |= key.IsPrimary;
        ofTable |= key.IsPrimary;
        if (isChange)
        {
            NoteChange();
        }

        if (mapping.Lists is { } lists && envelope.Operation is not ("m" or "t") && (envelope.Row is not null || ofTable))
        {
            return DecodeLists(lists, envelope, key.Row, isChange, time, batch);
        }

        return envelope.Operation switch
        {
            "m" => null,
            "t" => "it is a Debezium truncate event, which does not say what was removed",
            "d" => DecodeDelete(envelope, key, time, batch),
            null when envelope.Row is null => DecodeTombstone(envelope, key, ofTable, time, batch),
            _ when envelope.Row is null =>
                "it is a Debezium change without the row after it; with MongoDB, set capture.mode=change_streams_update_full",
            _ => DecodeRow(envelope, key.Row, isChange, time, batch),
        };
    }

    private static bool NameTheSame(in Utf8Event x, in Utf8Event y) =>
        x.User.SequenceEqual(y.User) && x.Target.SequenceEqual(y.Target) && x.Kind.SequenceEqual(y.Kind);

    private void NoteChange() =>
        Content = Content switch
        {
            TopicContent.Unrecorded or TopicContent.LaterChanges => TopicContent.LaterChanges,
            TopicContent.Events when mapping.Rows == true => TopicContent.LaterChanges,
            _ => TopicContent.Changes,
        };

    private string? DecodeRow(Envelope envelope, UInt128 row, bool isChange, (long EventMs, long NowMs) time, EventBatch batch)
    {
        string? problem = _after.Read(envelope, isChange, time, out Intent intent, out Utf8Event e);
        if (
            row != 0
            && (
                intent is Intent.Lacks or Intent.Ignored
                || (intent == Intent.Removes && problem is not null)
                || (intent == Intent.Orders && problem is null)
            )
        )
        {
            // Whatever the row held before, it does not now. After compaction, a cold start would see only this record.
            problem = Delete(row, time, batch) ?? (intent == Intent.Removes ? null : problem);
            if (intent != Intent.Orders)
            {
                return problem;
            }
        }

        if (problem is not null || intent == Intent.Ignored)
        {
            return problem;
        }

        // An update can move a row from one link or activity to another, and the tracker may not know the row.
        if (
            envelope.RowBefore is not null
            && OldRemoval(envelope.RowBefore, envelope, row, time, out Utf8Event old) is null
            && !NameTheSame(old, e)
            && !_before.WasOrder
        )
        {
            batch.Add(old);
        }

        batch.Add(e with { Row = intent == Intent.Orders ? 0 : row });
        if (!isChange)
        {
            NoteEvent();
        }

        return null;
    }

    /// <summary>
    /// Gives an event for each entry. A row holds one thing only, so a table's changes must bring their old entries, which are removed first.
    /// </summary>
    private string? DecodeLists(
        JsonPath lists,
        Envelope envelope,
        UInt128 row,
        bool isChange,
        (long EventMs, long NowMs) time,
        EventBatch batch
    )
    {
        if (
            row != 0
            || (isChange && envelope is { Operation: not ("c" or "r"), RowBefore: null } and ({ Operation: "d" } or { Row: not null }))
        )
        {
            return "it changes a table's row, which a mapping with [*] can follow only by the row's old values: "
                + "set \"rows\": false, and in PostgreSQL REPLICA IDENTITY FULL";
        }

        int before = batch.Count;
        long bytes = 0;
        string? Refuse(int entry, string? problem, RowReader reader) =>
            problem is not null ? $"in entry {entry + 1} of its list, {problem}"
            : (bytes += reader.Bytes) > MostListBytes ? "its list comes to over 16 MiB of events"
            : null;

        string? refusal = null;
        foreach (
            (int place, JsonElement[] entries) in (envelope.RowBefore is { } old ? lists.EntriesIn(old) : [])
                .Index()
                .TakeWhile(_ => refusal is null)
        )
        {
            // A list that was null held nothing, but a delete without its list cannot be followed.
            if (entries.Length == lists.Depth || envelope.Operation == "d")
            {
                refusal = Refuse(
                    place,
                    OldRemoval(envelope.RowBefore, envelope with { Entries = entries }, 0, time, out Utf8Event e) ?? Remove(e, time, batch),
                    _before
                );
            }
        }

        foreach (
            (int place, JsonElement[] entries) in (envelope is { Operation: not "d", Row: { } data } ? lists.EntriesIn(data) : [])
                .Index()
                .TakeWhile(_ => refusal is null)
        )
        {
            if (entries.Length == lists.Depth || !isChange)
            {
                refusal = Refuse(place, DecodeRow(envelope with { Entries = entries, RowBefore = null }, 0, isChange, time, batch), _after);
            }
        }

        batch.Truncate(refusal is null ? batch.Count : before);
        return refusal;
    }

    private string? DecodeDelete(Envelope envelope, RecordKey key, (long EventMs, long NowMs) time, EventBatch batch)
    {
        string? problem = OldRemoval(envelope.RowBefore, envelope, key.Row, time, out Utf8Event e);
        if (problem is null || OldRemoval(key.Columns, envelope, key.Row, time, out e) is null)
        {
            return Remove(e, time, batch);
        }

        if (key.Row == 0)
        {
            return $"it is a Debezium delete that does not say what was removed ({problem}), and has no key to find the row by; "
                + "give the table a primary key, or in PostgreSQL REPLICA IDENTITY FULL";
        }

        return Delete(key.Row, time, batch)
            ?? (
                Content == TopicContent.LaterChanges
                    ? "it deletes a row by its key alone, which removes nothing "
                        + "if the row is from before the tracker kept this topic's rows; "
                        + "rebuild in an empty state directory"
                    : null
            );
    }

    private string? DecodeTombstone(Envelope envelope, RecordKey key, bool ofTable, (long EventMs, long NowMs) time, EventBatch batch)
    {
        if (OldRemoval(key.Columns, envelope, key.Row, time, out Utf8Event e, zerosAreIds: true) is not { } problem)
        {
            return Remove(e, time, batch);
        }

        // Compaction can leave a tombstone as a table's first record. Nothing has been added then that it could remove.
        bool harmless = ofTable || (Content == TopicContent.Unseen && !mapping.KeepsOwnNames && key.Columns is not null);
        return key.Row != 0 ? Delete(key.Row, time, batch)
            : harmless ? null
            : $"it is a tombstone whose key names nothing to remove: {problem}"
                + (
                    mapping.KeepsOwnNames && key.Columns is null
                        ? ""
                        : "; if each key is one row of a table, give the topic's mapping \"rows\": true"
                );
    }

    private string? OldRemoval(
        JsonElement? old,
        Envelope envelope,
        UInt128 row,
        (long EventMs, long NowMs) time,
        out Utf8Event e,
        bool zerosAreIds = false
    )
    {
        string? problem = _before.ReadRemoval(old, envelope, time, out e);
        e = e with { Row = row };

        // Without its old values, PostgreSQL's connector fills the columns outside the key with nulls or zeros.
        return problem
            ?? (
                !zerosAreIds && e.User.SequenceEqual("0"u8) && e.Target.SequenceEqual("0"u8) ? "the old ids are both 0"
                : row != 0 && e.Type == EventType.Profile && !_before.WasProfile ? "it names a user alone"
                : null
            );
    }

    private string? Remove(in Utf8Event e, (long EventMs, long NowMs) time, EventBatch batch)
    {
        if (!_before.WasOrder)
        {
            batch.Add(e);
        }

        return _before.WasOrder && e.Row != 0 ? Delete(e.Row, time, batch) : null;
    }

    private string? Delete(UInt128 row, (long EventMs, long NowMs) time, EventBatch batch) =>
        RecordDecoder.Accept(
            new Utf8Event
            {
                Type = EventType.Delete,
                Row = row,
                TimeMs = time.EventMs,
            },
            rules,
            time.NowMs,
            batch
        );
}
