using System.Text.Json;

namespace ImRw.Formats.Records;

/// <summary>
/// A shortcut for the form that nearly all records have: only our own fields, with strings that need no unescaping or plain
/// decimal numbers. It declines anything else, valid or not, and the general JSON reader then decides.
/// </summary>
internal static class CompactJson
{
    public static bool TryRead(ReadOnlySpan<byte> json, EventFields fields)
    {
        if (json is not [(byte)'{', .., (byte)'}'] || json.ContainsAnyInRange((byte)0, (byte)0x1F) || json.Contains((byte)'\\'))
        {
            return false;
        }

        fields.Hold(json);
        for (int at = 1; json[at] == '"'; at = SkipSpace(json, at + 1))
        {
            int nameEnd = EndOfString(json, at);
            if (nameEnd < 0 || json[nameEnd + 1] != ':' || EventFields.Named(json[(at + 1)..nameEnd]) is not { } field || fields.Has(field))
            {
                return false;
            }

            int start = SkipSpace(json, nameEnd + 2);
            bool text = json[start] == '"';
            int end = text ? EndOfString(json, start) : EndOfNumber(json, start);
            if (end < 0)
            {
                return false;
            }

            start += text ? 1 : 0;
            fields.Point(field, text ? JsonTokenType.String : JsonTokenType.Number, start, end - start);
            at = text ? end + 1 : end;
            if (json[at] != ',')
            {
                return at == json.Length - 1;
            }
        }

        return false;
    }

    // The closing brace ends each of these scans, so none runs off the end.
    private static int SkipSpace(ReadOnlySpan<byte> json, int at) => json[at] == ' ' ? at + 1 : at;

    private static int EndOfString(ReadOnlySpan<byte> json, int quote)
    {
        for (int at = quote + 1; at < json.Length; at++)
        {
            if (json[at] == '"')
            {
                return at;
            }
        }

        return -1;
    }

    private static int EndOfNumber(ReadOnlySpan<byte> json, int start)
    {
        int whole = EndOfDigits(json, start);
        return whole == start || (json[start] == '0' && whole > start + 1) ? -1
            : json[whole] != '.' ? whole
            : EndOfDigits(json, whole + 1) is var end && end > whole + 1 ? end
            : -1;
    }

    private static int EndOfDigits(ReadOnlySpan<byte> json, int at)
    {
        while (char.IsAsciiDigit((char)json[at]))
        {
            at++;
        }

        return at;
    }
}
