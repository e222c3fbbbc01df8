using System.Runtime.CompilerServices;
using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>What a line of a table is: blank, a comment, or cells.</summary>
internal static class RowText
{
    /// <summary>Stands for runs of spaces and tabs.</summary>
    public const string Whitespace = " ";

    /// <summary>One line's cells, for looking at a sample; none if the line is broken under this delimiter.</summary>
    public static string[] Split(string line, string delimiter)
    {
        var cells = new RowCells(delimiter);
        return cells.Split(Encoding.UTF8.GetBytes(line)) is not null
            ? []
            : [.. Enumerable.Range(0, cells.Count).Select(column => Encoding.UTF8.GetString(cells[column]))];
    }

    /// <summary>The length of <see cref="Split"/>'s result.</summary>
    public static int CountCells(string line, string delimiter)
    {
        var cells = new RowCells(delimiter);
        return cells.Split(Encoding.UTF8.GetBytes(line)) is null ? cells.Count : 0;
    }

    /// <summary>Whether the line ends inside a quoted cell.</summary>
    public static bool IsOpen(string line, string delimiter) =>
        new RowCells(delimiter).Split(Encoding.UTF8.GetBytes(line)) == RowCells.OpenQuote;

    /// <summary>How many cells there are up to the last that holds something.</summary>
    public static int WidthOf(string[] cells) => Array.FindLastIndex(cells, cell => cell != "") + 1;

    /// <summary>Whether the line is empty, or holds nothing but delimiters, as a spreadsheet writes an empty row.</summary>
    public static bool IsBlank(ReadOnlySpan<char> line) => line.Trim(" \t,;|\"\u00a0").IsEmpty;

    public static bool IsComment(ReadOnlySpan<char> line) => line.TrimStart(" \t") is ['#' or '%', ..];

    /// <summary>Whether the line is neither blank nor a comment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsContent(ReadOnlySpan<byte> line) => line is [>= (byte)'0' and <= (byte)'9', ..] || HasContent(line);

    private static bool HasContent(ReadOnlySpan<byte> line)
    {
        ReadOnlySpan<byte> rest = line.TrimStart(" \t,;|\""u8);
        while (rest.StartsWith("\u00a0"u8))
        {
            rest = rest[2..].TrimStart(" \t,;|\""u8);
        }

        return !rest.IsEmpty && line.TrimStart(" \t"u8) is not [(byte)'#' or (byte)'%', ..];
    }
}
