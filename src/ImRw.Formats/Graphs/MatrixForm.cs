using System.Text;
using System.Text.RegularExpressions;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>How a matrix is labelled, and whether a file is one.</summary>
/// <param name="Columns">Their labels; null where they are only numbered.</param>
/// <param name="HasRowLabels">Whether each row starts with its label.</param>
/// <param name="FirstRow">The place of the first row of values among the grid's.</param>
/// <param name="Width">How many values a row has.</param>
internal sealed partial record MatrixForm(string[]? Columns, bool HasRowLabels, int FirstRow, int Width)
{
    private const int MostTitleLines = 10;

    /// <summary>A row may have thousands of cells, and this many rows tell as much as a thousand.</summary>
    private const int RowsJudged = 64;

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
        if (rows.Length == 0)
        {
            return new MatrixForm(null, HasRowLabels: false, top, 0);
        }

        string[] first = rows[0];
        int width = rows.Max(RowText.WidthOf);
        int labelled = RowText.WidthOf(first);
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

    /// <exception cref="UsageException">The file could be a matrix or a table.</exception>
    public static bool Recognises(InputFile source, TextGrid grid)
    {
        MatrixForm form = Of(source, grid);
        string[][] rows = [.. grid.Rows.Skip(form.FirstRow).Take(RowsJudged).Select(row => row.Cells)];
        string[][] values = [.. rows.Select(row => row.Skip(form.HasRowLabels ? 1 : 0).ToArray())];
        string[] header = grid.Rows.ElementAtOrDefault(form.FirstRow - 1).Cells ?? [];

        // One stray word is a bad row, and does not make a table of the file.
        bool isNumeric = values.Sum(row => row.Count(cell => !IsValue(cell))) * 20 <= values.Sum(row => row.Length);
        if (
            rows.Length < 2
            || form.Width < 2
            || !isNumeric
            || (form.Columns is not null && new HeaderFinder(source, []).KnownIds(header) == 2)
        )
        {
            return false;
        }

        bool? verdict =
            form.HasRowLabels
            && grid.Rows.Skip(form.FirstRow).CountBy(row => row.Cells.FirstOrDefault() ?? "").Any(label => label.Value > 1)
                ? false
            : form is { Columns: { } columns, HasRowLabels: true } ? JudgeLabelled(source, grid, form, columns, rows, header)
            : JudgeByValues(source, grid, form, values);
        return verdict
            ?? (
                source.Columns is null
                    ? throw new UsageException(
                        $"{grid.Lines.Name} could be a matrix or a table. If it has a column for each {(source.IsLinks ? "user" : "item")}, "
                            + $"use {source.Flag(FileFormat.Matrix)}; if each row is one pair, use {source.Flag(FileFormat.Table)}."
                    )
                    : false
            );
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
        grid.Rows.Take(MostTitleLines).TakeWhile(row => RowText.WidthOf(row.Cells) == 1 && !IsValue(row.Cells[0])).Count();

    private static bool IsValue(string cell) =>
        IsEmpty(cell) || NumberCells.Loosely(cell) is not null || cell.Equals("TRUE", StringComparison.OrdinalIgnoreCase);

    private static bool IsEmpty(string cell) => IsGap(Encoding.UTF8.GetBytes(cell)) || NumberCells.Loosely(cell) == 0;

    private static bool MayBeSquare(TextGrid grid, MatrixForm form) =>
        grid.Lines.IsWhole ? grid.Rows.Count - form.FirstRow == form.Width : grid.Rows.Count - form.FirstRow <= form.Width;

    private static bool NamesUser(InputFile source, string corner) => ColumnNames.Find([corner], Role.Subject, source.IsLinks) == 0;

    private static bool NamesItsRows(string[] columns, string[][] rows) =>
        rows.Length > 0 && rows.All(row => row is [var head, ..] && columns.Contains(head));

    private static bool? JudgeLabelled(InputFile source, TextGrid grid, MatrixForm form, string[] columns, string[][] rows, string[] header)
    {
        string[] cells = [.. rows.SelectMany(row => row.Skip(1).Concat(Enumerable.Repeat("", columns.Length)).Take(columns.Length))];
        bool hasCorner = header.Length > columns.Length && header[0] != "";
        if (columns.Distinct().Count() < columns.Length || rows.Any(row => RowText.WidthOf(row) > columns.Length + 1))
        {
            return header[0] == "" && NamesItsRows(columns, rows);
        }

        if (source.IsLinks)
        {
            // Over numbered users, a first row of numbers may be a row of a table or a list. A matrix names them in the rows' order.
            bool isLikeData = header[0] != "" && IsValue(header[0]);
            bool isSquare = MayBeSquare(grid, form);
            return isLikeData
                    ? !hasCorner && isSquare && columns.Length > 2 && columns.Take(rows.Length).SequenceEqual(rows.Select(row => row[0]))
                : NamesItsRows(columns, rows) || (isSquare && AreMadeUp(columns, rows.Select(row => row[0]))) ? true
                : !hasCorner && columns.Length > 2 && cells.Count(IsEmpty) * 3 >= cells.Length ? null
                : false;
        }

        bool namesRole = Enum.GetValues<Role>().Any(role => ColumnNames.Find(columns, role, links: false) >= 0);
        bool hasGaps = cells.Count(IsEmpty) * 10 >= cells.Length && rows.Any(row => IsEmpty(row.ElementAtOrDefault(1) ?? ""));
        bool areRatings = cells.All(cell => IsEmpty(cell) || NumberCells.Loosely(cell) is >= -10 and <= 10);
        bool isIndexed = rows.Index().All(row => row.Item[0] == $"{row.Index}" || row.Item[0] == $"{row.Index + 1}");
        return namesRole || (hasCorner && IsValue(header[0])) ? false
            : hasCorner
                ? (columns.Length > 2 && (hasGaps || (areRatings && columns.Length > 3)))
                    || rows.Any(row => row.ElementAtOrDefault(1) is null or "")
            : header[0] == "" || !IsValue(header[0]) ? hasGaps || (areRatings && !isIndexed)
            : false;
    }

    /// <summary>Without labels on both sides, only the shape and the zeros can tell.</summary>
    private static bool? JudgeByValues(InputFile source, TextGrid grid, MatrixForm form, string[][] values)
    {
        if (
            values.Any(row => row.Length < form.Width)
            || (source.IsLinks && !MayBeSquare(grid, form))
            || (form.Width < 3 && form.Columns is null)
        )
        {
            return false;
        }

        string[] cells = [.. values.SelectMany(row => row.Take(form.Width))];
        bool isBinary = cells.All(cell => IsEmpty(cell) || NumberCells.Loosely(cell) is 1 or null);
        bool isSparse = cells.Count(IsEmpty) * 3 >= cells.Length;
        if (!source.IsLinks)
        {
            // The second cell of a table's row is an item and the third a rating, and they are hardly ever 0.
            bool itemsAreGaps = values.Count(row => IsEmpty(row[form.HasRowLabels ? 0 : 1])) * 4 >= values.Length;
            bool areRatings = cells.All(cell => IsEmpty(cell) || NumberCells.Loosely(cell) is >= 0 and <= 10);
            bool ratingsAreGaps = values.Any(row => IsEmpty(row.ElementAtOrDefault(form.HasRowLabels ? 1 : 2) ?? ""));
            return !(isSparse && itemsAreGaps && ratingsAreGaps && form.Width > 2) ? false
                : isBinary || (areRatings && form.Width > 4) ? true
                : areRatings || form.Width > 9 ? null
                : false;
        }

        bool hasEmptyDiagonal = values.Index().All(row => IsEmpty(row.Item[row.Index]));
        bool isSymmetric = values
            .Index()
            .All(row => row.Item.Take(values.Length).Index().All(cell => cell.Item == values[cell.Index][row.Index]));
        return (isBinary && form.Width > 2) || (hasEmptyDiagonal && (isSymmetric || form.Width > 3 || form.Columns is not null)) ? true
            : hasEmptyDiagonal || (form.Width > 3 && (isSparse || isSymmetric)) ? null
            : false;
    }

    [GeneratedRegex(@"[^\w.]")]
    private static partial Regex NotInRName();
}
