using System.Buffers.Text;
using System.Globalization;

namespace ImRw.Formats.Text;

/// <summary>The spellings of a time that cannot be misread, as Unix milliseconds.</summary>
internal static class EventTime
{
    private static readonly string[] IsoFormats =
    [
        .. from separator in new[] { "'T'", " " }
        from time in new[] { "HH:mm:ss.FFFFFFF", "HH:mm" }
        from zone in new[] { "K", " K", "zz", " 'UTC'" }
        select $"yyyy-MM-dd{separator}{time}{zone}",
        "yyyy-MM-ddK",
        "yyyyMMdd'T'HHmmssK",
    ];

    /// <summary>
    /// Tells seconds, milliseconds, microseconds and nanoseconds apart by size, which works for any time from 1973 to 5138.
    /// </summary>
    public static long? FromUnix(double number)
    {
        double ms = Math.Round(
            Math.Abs(number) switch
            {
                < 1e11 => number * 1e3,
                < 1e14 => number,
                < 1e17 => number / 1e3,
                _ => number / 1e6,
            }
        );
        return ms is >= Limit.MinTimeMs and <= Limit.MaxTimeMs ? (long)ms : null;
    }

    /// <summary>A record's timestamp, which a producer may have set to anything.</summary>
    public static long FromUnixMs(long ms) => Math.Clamp(ms, Limit.MinTimeMs, Limit.MaxTimeMs);

    /// <summary>
    /// What <see cref="Parse(ReadOnlySpan{char})"/> would give for whole numbers and the commonest ISO 8601, many times sooner; or null.
    /// </summary>
    public static long? ParsePlain(ReadOnlySpan<byte> text)
    {
        if (text is not [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _, ..])
        {
            return Utf8Parser.TryParse(text, out long number, out int used) && used == text.Length ? FromUnix(number) : null;
        }

        // The runtime has a quick path for just this form, with seven decimals.
        Span<byte> full = stackalloc byte[28];
        "0000-00-00T00:00:00.0000000Z"u8.CopyTo(full);
        text = text is [.., (byte)'Z'] && text.Length > 19 ? text[..^1] : text;
        if (text.Length is not (10 or 19 or (> 20 and < 28)))
        {
            return null;
        }

        text.CopyTo(full);
        full[10] = full[10] == ' ' ? (byte)'T' : full[10];
        return Utf8Parser.TryParse(full, out DateTimeOffset time, out _, 'O') ? time.ToUnixTimeMilliseconds() : null;
    }

    /// <summary>A Unix time or ISO 8601. A time without a zone is UTC.</summary>
    public static long? Parse(ReadOnlySpan<char> text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
        {
            return FromUnix(number);
        }

        // RFC 3339 allows small letters, and a leap second.
        if (
            text is [_, _, _, _, '-', _, _, '-', _, _, 't', ..] or [_, _, _, _, '-', .., 'z']
            || (text.Length > 18 && text[16..19] is ":60")
        )
        {
            string upper = text.ToString().ToUpperInvariant();
            text = upper.Length > 18 && upper[16..19] == ":60" ? $"{upper[..16]}:59{upper[19..]}" : upper;
        }

        // .NET reads seven decimals; Go and Java write nine.
        if (text.Length > 27 && text[19] == '.' && char.IsAsciiDigit(text[27]) && !text[20..27].ContainsAnyExceptInRange('0', '9'))
        {
            text = string.Concat(text[..27], text[27..].TrimStart("0123456789"));
        }

        return Parse(text, IsoFormats);
    }

    public static long? Parse(ReadOnlySpan<char> text, string[] formats) =>
        DateTimeOffset.TryParseExact(
            text,
            formats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces,
            out DateTimeOffset time
        )
            ? time.ToUnixTimeMilliseconds()
            : null;
}
