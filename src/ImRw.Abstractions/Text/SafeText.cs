using System.Globalization;
using System.Text;

namespace ImRw;

/// <summary>Puts users' text into messages so that it cannot end a log line, drive a terminal or reorder what follows it.</summary>
internal static class SafeText
{
    private const int MaxQuotedChars = 80;
    private const int IdsListed = 8;

    /// <summary>The first few ids, escaped, and how many more there are.</summary>
    public static string List(IReadOnlyList<string> ids) =>
        string.Join(", ", ids.Take(IdsListed).Select(id => Escape(id)))
        + (ids.Count > IdsListed ? $" and {ids.Count - IdsListed} more" : "");

    public static string Quote(ReadOnlySpan<byte> utf8) =>
        Quote(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, MaxQuotedChars * 4)]));

    /// <summary>The text in single quotes, escaped, and cut short if it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length > MaxQuotedChars ? $"'{Escape(text[..MaxQuotedChars])}…'" : $"'{Escape(text)}'";

    public static string Escape(ReadOnlySpan<char> text)
    {
        var result = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool invisible =
                Rune.GetUnicodeCategory(rune)
                    is UnicodeCategory.Control
                        or UnicodeCategory.Format
                        or UnicodeCategory.LineSeparator
                        or UnicodeCategory.ParagraphSeparator;
            result.Append(invisible ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return result.ToString();
    }
}
