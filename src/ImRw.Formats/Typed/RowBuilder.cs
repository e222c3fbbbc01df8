using System.Buffers;
using System.Globalization;
using System.Text;

namespace ImRw.Formats.Typed;

/// <summary>
/// Writes typed values as a row of a tab-separated table, so that Parquet and Excel are read by the same rules as text: the same names of
/// columns, the same checks, the same flags.
/// </summary>
internal sealed class RowBuilder
{
    public const string Delimiter = "\t";

    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create("\t\n\r\"#%"u8);

    private byte[] _row = new byte[256];
    private byte[] _scratch = [];
    private int _length;

    public ReadOnlySpan<byte> Row => _row.AsSpan(0, _length);

    public void Clear() => _length = 0;

    /// <summary>Appends bytes as they are, such as the <see cref="Delimiter"/>.</summary>
    public void Append(ReadOnlySpan<byte> bytes)
    {
        Buffers.EnsureLength(ref _row, _length + bytes.Length);
        bytes.CopyTo(_row.AsSpan(_length));
        _length += bytes.Length;
    }

    public void Text(ReadOnlySpan<char> text, bool alwaysQuoted = false)
    {
        Buffers.EnsureLength(ref _scratch, Encoding.UTF8.GetMaxByteCount(text.Length));
        Text(_scratch.AsSpan(0, Encoding.UTF8.GetBytes(text, _scratch)), alwaysQuoted);
    }

    public void Text(ReadOnlySpan<byte> text, bool alwaysQuoted = false)
    {
        if (!alwaysQuoted && !text.ContainsAny(NeedQuotes))
        {
            Append(text);
            return;
        }

        Append("\""u8);
        for (int quote; (quote = text.IndexOf((byte)'"')) >= 0; text = text[(quote + 1)..])
        {
            Append(text[..(quote + 1)]);
            Append("\""u8);
        }

        Append(text);
        Append("\""u8);
    }

    public void Value<T>(T value, string? format = null)
        where T : IUtf8SpanFormattable
    {
        Buffers.EnsureLength(ref _row, _length + 64);
        value.TryFormat(_row.AsSpan(_length), out int written, format, CultureInfo.InvariantCulture);
        _length += written;
    }

    /// <summary>
    /// NaN is an empty cell. A whole number is written as one, so that 42.0 is the id 42; from where its type loses digits, it is written
    /// in a way that is refused as an id.
    /// </summary>
    public void Number(double value, double exactBelow)
    {
        if (Math.Abs(value) >= exactBelow)
        {
            Value(value, exactBelow < 1e15 ? "0.0#####E+0" : "0.0#############E+0");
        }
        else if (double.IsInteger(value))
        {
            Value((long)value);
        }
        else if (exactBelow < 1e15 && !double.IsNaN(value))
        {
            Value((float)value);
        }
        else if (!double.IsNaN(value))
        {
            Value(value);
        }
    }

    public void Time(DateTime time) => Value(DateTime.SpecifyKind(time, DateTimeKind.Unspecified), "O");
}
