using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace ImRw.Formats.Records;

internal enum Field
{
    Type,
    From,
    To,
    User,
    Item,
    Kind,
    Rating,
    Weight,
    Time,
    Alpha,
    Segments,
    Cost,
    Eligible,

    // From here on they are common words.
    Name,
    Value,
    Category,
    Campaign,
    Status,
    Wave,
}

/// <summary>The raw values of one event's fields, wherever in a record they came from. A scratch buffer, valid until cleared.</summary>
internal sealed class EventFields
{
    private readonly (JsonTokenType Token, int Start, int Length)[] _values = new (JsonTokenType, int, int)[Names.Count];
    private byte[] _text = new byte[256];
    private int _used;

    public static IReadOnlyList<string> Names { get; } = [.. Enum.GetNames<Field>().Select(name => name.ToLowerInvariant())];

    /// <summary>A string's content, or the JSON text of any other value.</summary>
    public ReadOnlySpan<byte> this[Field field] => _text.AsSpan(_values[(int)field].Start, _values[(int)field].Length);

    /// <summary>
    /// A field that the record gave twice, if any. That does not count in one that <see cref="IsCommonWord"/>.
    /// </summary>
    public Field? Repeated { get; private set; }

    /// <summary>Of all the values since it was cleared.</summary>
    public int Bytes => _used;

    public static string NameOf(Field field) => Names[(int)field];

    /// <summary>Many records have such a field for purposes of their own.</summary>
    public static bool IsCommonWord(Field field) => field >= Field.Name;

    public static Field? Named(ReadOnlySpan<byte> name) =>
        name.Length switch
        {
            2 when name.SequenceEqual("to"u8) => Field.To,
            4 when name.SequenceEqual("type"u8) => Field.Type,
            4 when name.SequenceEqual("from"u8) => Field.From,
            4 when name.SequenceEqual("user"u8) => Field.User,
            4 when name.SequenceEqual("item"u8) => Field.Item,
            4 when name.SequenceEqual("kind"u8) => Field.Kind,
            4 when name.SequenceEqual("time"u8) => Field.Time,
            4 when name.SequenceEqual("cost"u8) => Field.Cost,
            4 when name.SequenceEqual("name"u8) => Field.Name,
            4 when name.SequenceEqual("wave"u8) => Field.Wave,
            5 when name.SequenceEqual("alpha"u8) => Field.Alpha,
            5 when name.SequenceEqual("value"u8) => Field.Value,
            6 when name.SequenceEqual("rating"u8) => Field.Rating,
            6 when name.SequenceEqual("weight"u8) => Field.Weight,
            6 when name.SequenceEqual("status"u8) => Field.Status,
            8 when name.SequenceEqual("campaign"u8) => Field.Campaign,
            8 when name.SequenceEqual("segments"u8) => Field.Segments,
            8 when name.SequenceEqual("eligible"u8) => Field.Eligible,
            8 when name.SequenceEqual("category"u8) => Field.Category,
            _ => null,
        };

    public static bool MarksEnvelope(ReadOnlySpan<byte> name) =>
        name.SequenceEqual("op"u8) || name.SequenceEqual("payload"u8) || name.SequenceEqual("specversion"u8);

    public static bool MarksFlattened(ReadOnlySpan<byte> name) => name.SequenceEqual("__deleted"u8) || name.SequenceEqual("__op"u8);

    /// <summary>False for a field that is absent or null.</summary>
    public bool Has(Field field) => _values[(int)field].Token != JsonTokenType.None;

    public JsonTokenType TokenOf(Field field) => _values[(int)field].Token;

    /// <summary>A number, or a string that holds one.</summary>
    public bool TryGetNumber(Field field, out double number)
    {
        ReadOnlySpan<byte> text = this[field].Trim((byte)' ');
        return Utf8Parser.TryParse(text, out number, out int length) && length == text.Length;
    }

    /// <summary>True or false, as JSON has them, as a string in any case, or as the 1 and 0 that some databases store.</summary>
    public bool TryGetTruth(Field field, out bool truth)
    {
        ReadOnlySpan<byte> text = this[field].Trim((byte)' ');
        truth = text.SequenceEqual("1"u8) || Ascii.EqualsIgnoreCase(text, "true"u8);
        return truth || text.SequenceEqual("0"u8) || Ascii.EqualsIgnoreCase(text, "false"u8);
    }

    /// <summary>A string of valid UTF-8, or an integer, which is the same id as its digits.</summary>
    public bool IsId(Field field) =>
        TokenOf(field) switch
        {
            JsonTokenType.None => true,
            JsonTokenType.String => Utf8.IsValid(this[field]),
            JsonTokenType.Number => !this[field].ContainsAny(".eE"u8),
            _ => false,
        };

    /// <summary>
    /// Makes an id of a whole number that was written as <c>42.0</c> or <c>1.0E7</c>. Returns false for any other, and for one so large
    /// that a double may have lost its last digits.
    /// </summary>
    public bool TryMakeWhole(Field field)
    {
        const double FirstInexact = 1L << 53;
        ReadOnlySpan<byte> text = this[field];
        Span<byte> digits = stackalloc byte[24];
        if (TokenOf(field) != JsonTokenType.Number || !TryGetNumber(field, out double number))
        {
            return false;
        }

        if (!text.ContainsAny("eE"u8))
        {
            _values[(int)field].Length = text.TrimEnd((byte)'0') is [.. var whole, (byte)'.'] ? whole.Length : text.Length;
        }
        else if (
            double.IsInteger(number)
            && Math.Abs(number) < FirstInexact
            && Utf8Formatter.TryFormat((long)number, digits, out int length)
        )
        {
            Remove(field);
            Set(field, JsonTokenType.Number, digits[..length]);
        }

        return IsId(field);
    }

    public void Remove(Field field) => _values[(int)field] = default;

    public void Clear()
    {
        Array.Clear(_values);
        _used = 0;
        Repeated = null;
    }

    /// <summary>Reads the fields of a JSON object that has our own names.</summary>
    /// <returns>Whether it has the mark of a flattened change, or that of an envelope and no user of ours.</returns>
    public bool ReadObject(ReadOnlySpan<byte> json) => !CompactJson.TryRead(json, this) && ReadAny(json);

    /// <inheritdoc cref="ReadObject"/>
    public bool ReadAny(ReadOnlySpan<byte> json)
    {
        Clear();
        bool envelope = false;
        bool flattened = false;
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limit.MaxDepth });
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            ReadOnlySpan<byte> name = reader.ValueIsEscaped ? Encoding.UTF8.GetBytes(reader.GetString()!) : reader.ValueSpan;
            reader.Read();
            if (Named(name) is { } field)
            {
                Take(field, ref reader, json);
            }
            else
            {
                envelope |= MarksEnvelope(name);
                flattened |= MarksFlattened(name);
                reader.Skip();
            }
        }

        // Throws if anything follows the object.
        reader.Read();
        return flattened || (envelope && !Has(Field.User) && !Has(Field.From));
    }

    /// <summary>Clears the fields and copies a whole record, into which <see cref="Point"/> then points them.</summary>
    public void Hold(ReadOnlySpan<byte> json)
    {
        Clear();
        json.CopyTo(Room(json.Length));
        _used = json.Length;
    }

    public void Point(Field field, JsonTokenType token, int start, int length) => _values[(int)field] = (token, start, length);

    public void Set(Field field, JsonElement value)
    {
        ReadOnlySpan<byte> json = JsonMarshal.GetRawUtf8Value(value);
        var reader = new Utf8JsonReader(json);
        reader.Read();
        Take(field, ref reader, json);
    }

    public void Set(Field field, JsonTokenType token, ReadOnlySpan<byte> text)
    {
        text.CopyTo(Room(text.Length));
        Commit(field, token, text.Length);
    }

    private void Take(Field field, ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        JsonTokenType token = reader.TokenType;
        if (token is JsonTokenType.StartObject or JsonTokenType.StartArray)
        {
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            Set(field, token, json[start..(int)reader.BytesConsumed]);
        }
        else if (reader.ValueIsEscaped)
        {
            TakeEscaped(field, ref reader);
        }
        else if (token != JsonTokenType.Null)
        {
            Set(field, token, reader.ValueSpan);
        }
    }

    private void TakeEscaped(Field field, ref Utf8JsonReader reader)
    {
        try
        {
            Commit(field, JsonTokenType.String, reader.CopyString(Room(reader.ValueSpan.Length)));
        }
        catch (InvalidOperationException) when (IsCommonWord(field))
        {
            // Half of a surrogate pair, as where a name was cut in the middle of an emoji. The record stands without it.
        }
    }

    private Span<byte> Room(int length)
    {
        Buffers.EnsureLength(ref _text, _used + length);
        return _text.AsSpan(_used);
    }

    private void Commit(Field field, JsonTokenType token, int length)
    {
        Repeated = Has(field) && !IsCommonWord(field) ? field : Repeated;
        _values[(int)field] = (token, _used, length);
        _used += length;
    }
}
