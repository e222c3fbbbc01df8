using System.Text;
using System.Text.Json;

namespace ImRw.Formats.Records;

/// <summary>
/// Reads one row of data at a time as an event, by the topic's mapping. The event is valid until the next row. For one thread.
/// </summary>
internal sealed class RowReader(FieldMapping mapping, EventRules rules)
{
    private static readonly Field[] Subject = [Field.From, Field.To, Field.User, Field.Item];
    private static readonly Field[] Removable = [.. Subject, Field.Kind];
    private static readonly Field[] Addable = [.. Removable, Field.Rating];

    private readonly EventFields _fields = new();

    internal enum Intent
    {
        /// <summary>The event says what the row holds.</summary>
        Holds,

        /// <summary>The row holds nothing. The event removes what it names.</summary>
        Removes,

        /// <summary>The event is an order, as in a table that logs events: it is carried out whatever other rows say.</summary>
        Orders,

        /// <summary>The row lacks what it needs to hold anything.</summary>
        Lacks,

        Ignored,
    }

    /// <summary>
    /// Whether the last row was itself a removal, a word on consent or an outcome. Deleting such a record brings nothing back and removes
    /// nothing more.
    /// </summary>
    public bool WasOrder => EventInterpreter.TypeOf(_fields) is EventType.Unlink or EventType.Leave or { OutlastsItsRecord: true };

    /// <summary>How many bytes the last row's fields had.</summary>
    public int Bytes => _fields.Bytes;

    /// <summary>Whether the last row said that it is a profile, and did not merely lack an item.</summary>
    public bool WasProfile => EventInterpreter.TypeOf(_fields) == EventType.Profile;

    /// <summary>Returns why the row gives no event, or null.</summary>
    public string? Read(Envelope envelope, bool isChange, (long EventMs, long NowMs) time, out Intent intent, out Utf8Event e)
    {
        e = default;
        intent = Intent.Holds;
        if ((Fill(envelope.Row, envelope) ?? Decide(envelope, isChange, ref intent)) is { } undecided)
        {
            return undecided;
        }

        if (intent is Intent.Ignored or Intent.Removes)
        {
            return intent == Intent.Ignored ? null : Removal(time, out e);
        }

        bool named = mapping.TypeVaries && _fields.Has(Field.Type);
        if (!named && mapping.Lacks(_fields, Addable) is { } lack)
        {
            intent = Intent.Lacks;
            return lack;
        }

        if (isChange)
        {
            ColumnValues.ReadDays(_fields);
        }

        intent =
            WasOrder ? Intent.Orders
            : mapping.KeepsOwnNames && EventInterpreter.TypeOf(_fields) is null && !_fields.Has(Field.Type) ? Intent.Lacks
            : intent;
        return EventInterpreter.Interpret(_fields, time.EventMs, out e) ?? rules.Check(e, time.NowMs);
    }

    /// <summary>The event that removes what an old row, or a key, names. Returns why there is none, or null.</summary>
    public string? ReadRemoval(JsonElement? row, Envelope envelope, (long EventMs, long NowMs) time, out Utf8Event e)
    {
        e = default;
        return Fill(row, envelope) ?? Removal(time, out e);
    }

    private string? Removal((long EventMs, long NowMs) time, out Utf8Event e)
    {
        // Where the type varies, one mapping may cover links and activities, and a row has only one of them.
        bool whole = (_fields.Has(Field.From) && _fields.Has(Field.To)) || (_fields.Has(Field.User) && _fields.Has(Field.Item));
        bool either = mapping.TypeVaries && whole && mapping.Lacks(_fields, Subject) is not null;
        e = default;
        return (either ? null : mapping.Lacks(_fields, Removable))
            ?? EventInterpreter.Removal(_fields, time.EventMs, out e)
            ?? rules.Check(e, time.NowMs);
    }

    private string? Fill(JsonElement? row, Envelope envelope)
    {
        if (row is not { ValueKind: JsonValueKind.Object } found)
        {
            _fields.Clear();
            return "there is no JSON object where the data should be";
        }

        mapping.Read(found, envelope, _fields);
        return null;
    }

    /// <summary>
    /// Settles the row's type from the mapping's words and the CloudEvent's type. What nobody has explained is never an addition.
    /// </summary>
    private string? Decide(Envelope envelope, bool isChange, ref Intent intent)
    {
        bool ownType = mapping.TypeVaries || (mapping.KeepsOwnNames && _fields.Has(Field.Type));
        string? outer = envelope.Operation is null ? envelope.Type : null;
        string? word =
            !ownType ? outer
            : _fields.Has(Field.Type) ? Encoding.UTF8.GetString(_fields[Field.Type])
            : null;
        if (mapping.Types?.MeaningOf(word) is { } meaning)
        {
            return Mean(meaning, replacesType: ownType, ref intent);
        }

        EventType? meant = outer is null ? null : EventInterpreter.TypeMeant(outer);
        bool outerRemoves = meant is EventType.Unlink or EventType.Leave or EventType.Erase or EventType.OptOut;
        if (ownType)
        {
            return mapping.Lacks(_fields, Field.Type)
                ?? (
                    outerRemoves && !WasOrder
                        ? $"its CloudEvent type is {SafeText.Quote(outer)}, but its 'type' is {SafeText.Quote(word)}"
                        : null
                );
        }

        if (meant is { } type)
        {
            return Mean(
                mapping.KeepsOwnNames
                    || type is EventType.Profile or { IsAboutConsent: true }
                    || (type == EventType.Outcome && _fields.Has(Field.Status))
                        ? type.Name
                    : outerRemoves ? TypeWords.Remove
                    : TypeWords.Add,
                replacesType: false,
                ref intent
            );
        }

        // A constant type is the operator's word that every record is one, unless they went on to list some.
        return outer is not null && (mapping.Types is not null || !_fields.Has(Field.Type))
                ? $"its CloudEvent type {SafeText.Quote(outer)} is none of ours; say under the mapping's 'types' whether it adds or removes"
            : outer is null && mapping.Types is not null && !isChange ? "it has no type, which the mapping's 'types' would explain"
            : null;
    }

    private string? Mean(string meaning, bool replacesType, ref Intent intent)
    {
        intent = meaning switch
        {
            TypeWords.Remove => Intent.Removes,
            TypeWords.Ignore => Intent.Ignored,
            _ => Intent.Holds,
        };
        bool isType = intent == Intent.Holds && meaning != TypeWords.Add;
        if (replacesType || isType)
        {
            _fields.Remove(Field.Type);
        }

        bool userAlone =
            !mapping.KeepsOwnNames && mapping.Lacks(_fields, Subject) is null && !_fields.Has(Field.From) && !_fields.Has(Field.Item);
        if (isType || (userAlone && !_fields.Has(Field.Type)))
        {
            _fields.Set(Field.Type, JsonTokenType.String, isType ? Encoding.UTF8.GetBytes(meaning) : "profile"u8);
        }

        return null;
    }
}
