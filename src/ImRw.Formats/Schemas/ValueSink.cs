using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace ImRw.Formats.Schemas;

/// <summary>Takes the values of a record in JSON's terms, whichever format they were read from.</summary>
internal abstract class ValueSink
{
    /// <summary>A value that has no parts. A number, true and false come as their JSON text.</summary>
    public abstract void Scalar(JsonTokenType token, ReadOnlySpan<byte> text);

    public abstract void Name(ReadOnlySpan<byte> name);

    /// <summary>The start or the end of an object or an array.</summary>
    public abstract void Mark(JsonTokenType token);

    public void Text(string text) => Scalar(JsonTokenType.String, Encoding.UTF8.GetBytes(text));

    public void Bytes(ReadOnlySpan<byte> bytes) => Text(Convert.ToBase64String(bytes));

    public void Truth(bool truth) => Scalar(truth ? JsonTokenType.True : JsonTokenType.False, truth ? "true"u8 : "false"u8);

    public void Number<T>(T number)
        where T : System.Numerics.INumber<T>
    {
        Span<byte> text = stackalloc byte[32];
        number.TryFormat(text, out int length, default, CultureInfo.InvariantCulture);
        Scalar(T.IsFinite(number) ? JsonTokenType.Number : JsonTokenType.String, text[..length]);
    }
}

/// <summary>Writes them as JSON text, into a buffer that is valid until the next <see cref="Start"/>.</summary>
internal sealed class JsonSink : ValueSink
{
    /// <summary>A few bytes of Avro can stand for a billion nulls.</summary>
    private const int MostBytes = 16 << 20;

    private readonly ArrayBufferWriter<byte> _json = new();
    private bool _needsComma;

    public ReadOnlySpan<byte> Json => _json.WrittenSpan;

    public JsonSink Start()
    {
        _json.ResetWrittenCount();
        _needsComma = false;
        return this;
    }

    public override void Scalar(JsonTokenType token, ReadOnlySpan<byte> text)
    {
        Separate();
        if (token == JsonTokenType.String)
        {
            Quote(text);
        }
        else
        {
            _json.Write(token == JsonTokenType.Null ? "null"u8 : text);
        }

        _needsComma = true;
    }

    public override void Name(ReadOnlySpan<byte> name)
    {
        Separate();
        Quote(name);
        _json.Write(":"u8);
        _needsComma = false;
    }

    public override void Mark(JsonTokenType token)
    {
        bool starts = token is JsonTokenType.StartObject or JsonTokenType.StartArray;
        if (starts)
        {
            Separate();
        }

        _json.Write(
            token switch
            {
                JsonTokenType.StartObject => "{"u8,
                JsonTokenType.EndObject => "}"u8,
                JsonTokenType.StartArray => "["u8,
                _ => "]"u8,
            }
        );
        _needsComma = !starts;
    }

    private void Separate() =>
        _json.Write(
            _json.WrittenCount > MostBytes ? throw new FormatException("it unpacks to over 16 MiB")
            : _needsComma ? ","u8
            : []
        );

    /// <summary>Bytes that are not UTF-8 stay as they are, where an encoder would mend them into another id.</summary>
    private void Quote(ReadOnlySpan<byte> text)
    {
        Span<byte> room = _json.GetSpan((text.Length * 6) + 2);
        int at = 0;
        room[at++] = (byte)'"';
        foreach (byte next in text)
        {
            if (next is < 0x20 or (byte)'"' or (byte)'\\')
            {
                "\\u00"u8.CopyTo(room[at..]);
                Utf8Formatter.TryFormat(next, room[(at + 4)..], out _, new StandardFormat('x', 2));
                at += 6;
            }
            else
            {
                room[at++] = next;
            }
        }

        room[at++] = (byte)'"';
        _json.Advance(at);
    }
}
