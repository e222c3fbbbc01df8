using System.Text;
using System.Text.RegularExpressions;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>How a matrix is labelled.</summary>
/// <param name="Columns">Their labels; null where they are only numbered.</param>
/// <param name="HasRowLabels">Whether each row starts with its label.</param>
/// <param name="FirstRow">The place of the first row of values among the grid's.</param>
/// <param name="Width">How many values a row has.</param>
internal sealed partial record MatrixForm(string[]? Columns, bool HasRowLabels, int FirstRow, int Width)
{
    /// <summary>Whether a cell says that there is no such pair.</summary>
    public static bool IsGap(ReadOnlySpan<byte> cell) =>
        cell is [] or [(byte)'0' or (byte)'-' or (byte)'.']
        || Ascii.EqualsIgnoreCase(cell, "NA"u8)
        || Ascii.EqualsIgnoreCase(cell, "NaN"u8)
        || Ascii.EqualsIgnoreCase(cell, "FALSE"u8)
        || Ascii.EqualsIgnoreCase(cell, "null"u8);

    /// <summary>For a file that is known to be a matrix.</summary>
    public static MatrixForm Of(InputFile source, TextGrid grid)
    {
        int top = TopOf(grid);
        string[][] rows = [.. grid.Rows.Skip(top).Select(row => row.Cells)];
        if (rows is [] or [[], ..])
        {
            return new MatrixForm(null, HasRowLabels: false, top, 0);
        }

        string[] first = rows[0];
        int width = rows.Max(RowText.WidthOf);
        int labelled = Math.Max(1, RowText.WidthOf(first));
        bool rowLabels = rows.Skip(1).Any(row => row is [var head, ..] && !IsValue(head));
        bool lacksCorner = first is [not "", ..] && labelled == width - 1 && first.Length < width;
        if (
            first is ["", ..]
            || lacksCorner
            || (rowLabels && !first.Skip(1).All(IsValue))
            || (!IsValue(first[0]) && NamesItsRows(first[1..labelled], rows[1..]))
            || NamesUser(source, first[0])
        )
        {
            string[] columns = first[(lacksCorner ? 0 : 1)..labelled];
            return new MatrixForm(columns, HasRowLabels: true, top + 1, columns.Length);
        }

        bool hasHeader = !rowLabels && (!first.All(IsValue) || (source.IsLinks && grid.Lines.IsWhole && rows.Length == width + 1));
        return new MatrixForm(hasHeader ? first[..labelled] : null, rowLabels, top + (hasHeader ? 1 : 0), width - (rowLabels ? 1 : 0));
    }

    /// <summary>Whether the columns of a square matrix have labels that R or pandas made up, so that only their order tells who they are.</summary>
    public static bool AreMadeUp(string[] columns, IEnumerable<string> rowLabels) =>
        !rowLabels.All(columns.Contains)
        && (
            columns.Index().All(column => column.Item == $"V{column.Index + 1}" || column.Item == $"{column.Index}")
            || columns
                .Zip(rowLabels)
                .All(pair =>
                    pair.First == NotInRName().Replace(char.IsLetter(pair.Second.FirstOrDefault()) ? pair.Second : $"X{pair.Second}", ".")
                )
        );

    private static int TopOf(TextGrid grid) =>
        grid.Rows.Take(HeaderFinder.MostTitleLines).TakeWhile(row => RowText.WidthOf(row.Cells) == 1 && !IsValue(row.Cells[0])).Count();

    public static bool IsValue(string cell) =>
        IsEmpty(cell) || NumberCells.Loosely(cell) is not null || cell.Equals("TRUE", StringComparison.OrdinalIgnoreCase);

    public static bool IsEmpty(string cell) => IsGap(Encoding.UTF8.GetBytes(cell)) || NumberCells.Loosely(cell) == 0;

    private static bool NamesUser(InputFile source, string corner) => ColumnNames.Find([corner], Role.Subject, source.IsLinks) == 0;

    public static bool NamesItsRows(string[] columns, string[][] rows) =>
        rows.Any(row => row is [not "", ..]) && rows.All(row => row is [var head, ..] && columns.Contains(head));

    [GeneratedRegex(@"[^\w.]")]
    private static partial Regex NotInRName();
}
