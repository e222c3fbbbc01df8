using System.Globalization;

namespace ImRw.Formats.Graphs;

/// <summary>The words of a line, between spaces and tabs. One in double quotes may hold spaces.</summary>
internal ref struct Words(ReadOnlySpan<byte> line)
{
    private ReadOnlySpan<byte> _rest = line;

    /// <summary>Null unless the word is a whole number.</summary>
    public static long? Whole(ReadOnlySpan<byte> word) =>
        long.TryParse(word, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number) ? number : null;

    /// <summary>Null unless the word is a finite number.</summary>
    public static double? Number(ReadOnlySpan<byte> word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;

    /// <summary>A number as an id, written into the buffer, which has room for 20 bytes.</summary>
    public static ReadOnlySpan<byte> Digits(long number, Span<byte> buffer) =>
        buffer[..(number.TryFormat(buffer, out int length, provider: CultureInfo.InvariantCulture) ? length : 0)];

    public bool TryNext(out ReadOnlySpan<byte> word)
    {
        _rest = _rest.TrimStart(" \t"u8);
        bool found = !_rest.IsEmpty;
        if (_rest is [(byte)'"', ..] && _rest[1..].IndexOf((byte)'"') is >= 0 and int length)
        {
            word = _rest.Slice(1, length);
            _rest = _rest[(length + 2)..];
        }
        else
        {
            word = _rest.IndexOfAny(" \t"u8) is >= 0 and int end ? _rest[..end] : _rest;
            _rest = _rest[word.Length..];
        }

        return found;
    }

    /// <summary>Empty at the end.</summary>
    public ReadOnlySpan<byte> Next() => TryNext(out ReadOnlySpan<byte> word) ? word : [];
}
