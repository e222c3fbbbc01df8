using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>
/// Rewrites rows as strict CSV, for the CSV library: it cannot split on runs of spaces or allow a space before a quote, and
/// it gives up at the first broken quote, where we want to name that row and go on.
/// </summary>
internal static class RowText
{
    /// <summary>Stands for runs of spaces and tabs.</summary>
    public const string Whitespace = " ";

    /// <summary>The delimiter of the rewritten text: ASCII's unit separator, which ordinary text lacks.</summary>
    public const char Separator = '\u001f';

    public const string OpenQuote = "a quote is opened and never closed";

    /// <summary>Appends the row without its line end, and returns what is wrong with it, or null.</summary>
    public static string? Rewrite(ReadOnlySpan<char> row, string delimiter, StringBuilder strict)
    {
        if (row.Contains(Separator))
        {
            return "it holds a control character";
        }

        bool runs = delimiter == Whitespace;
        ReadOnlySpan<char> padding = delimiter == "\t" ? " \u00a0" : " \t\u00a0";
        for (row = row.TrimStart(padding); ; strict.Append(Separator))
        {
            int quoted = row is ['"', ..] ? QuotedLength(row) : 0;
            if (quoted < 0)
            {
                return OpenQuote;
            }

            int end = runs ? row[quoted..].IndexOfAny(' ', '\t') : row[quoted..].IndexOf(delimiter);
            ReadOnlySpan<char> cell = (end < 0 ? row : row[..(quoted + end)]).TrimEnd(padding);
            if (quoted > 0 && cell.Length > quoted)
            {
                return "there is text after a closing quote (write a quote inside quotes as two)";
            }

            _ =
                quoted == 0 && cell.Contains('"')
                    ? strict.Append('"').Append(cell.ToString().Replace("\"", "\"\"")).Append('"')
                    : strict.Append(cell);
            row = end < 0 ? [] : row[(quoted + end + delimiter.Length)..].TrimStart(padding);
            if (end < 0 || (runs && row.IsEmpty))
            {
                return null;
            }
        }
    }

    /// <summary>One line's cells, for looking at a sample; none if the line is broken under this delimiter.</summary>
    public static string[] Split(string line, string delimiter)
    {
        var strict = new StringBuilder();
        return Rewrite(line, delimiter, strict) is not null
            ? []
            : [.. strict.ToString().Split(Separator).Select(cell => cell is ['"', .., '"'] ? cell[1..^1].Replace("\"\"", "\"") : cell)];
    }

    /// <summary>Whether the line is empty, or holds nothing but delimiters, as a spreadsheet writes an empty row.</summary>
    public static bool IsBlank(ReadOnlySpan<char> line) => line.Trim(" \t,;|\"\u00a0").IsEmpty;

    public static bool IsComment(ReadOnlySpan<char> line) => line.TrimStart(" \t") is ['#' or '%', ..];

    private static int QuotedLength(ReadOnlySpan<char> text)
    {
        for (int at = 1; text[at..].IndexOf('"') is >= 0 and int next; at += next + 2)
        {
            if (text[(at + next + 1)..] is not ['"', ..])
            {
                return at + next + 1;
            }
        }

        return -1;
    }
}
