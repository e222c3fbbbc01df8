using System.Text.RegularExpressions;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>
/// How a file of lists is written, and whether a file is one. Both a table with optional columns and lists have rows of several lengths.
/// In lists each user heads one row, and all that follows looks like ids.
/// </summary>
/// <param name="FirstLine">Where the lists start.</param>
/// <param name="HeadMark">What ends each row's user, as in <c>1: 2 3</c>; or null.</param>
/// <param name="Skipped">What a row's second cell holds, where that is no id; or null.</param>
/// <param name="HasValues">Whether each entry is like <c>id:0.5</c>.</param>
internal sealed partial record ListsForm(long FirstLine, string? HeadMark, string? Skipped, bool HasValues)
{
    /// <summary>For a file that is known to hold lists.</summary>
    public static ListsForm Of(TableLayout layout, string extension)
    {
        GridRow[] rows = RowsOf(layout);
        string[][] cells = CellsOf(rows);
        bool hasCounts =
            cells.Length > 2
            && cells.DistinctBy(row => row.Length).Count() > 1
            && cells.All(row => row.Length > 1 && NumberCells.Whole(row[1]) == row.Length - 2);
        string? skipped =
            extension == ".sif" ? "the sort of link"
            : hasCounts ? "the list's length"
            : null;
        string[] entries = [.. cells.SelectMany(row => row.Skip(1))];
        return new ListsForm(
            rows.Length > 0 ? rows[0].Line.Number : layout.FirstLine,
            HeadMarkOf(rows),
            skipped,
            entries.Length > 0 && entries.All(entry => EntryWithValue().IsMatch(entry))
        );
    }

    /// <exception cref="UsageException">The file could be lists or a table.</exception>
    public static bool Recognises(InputFile source, TableLayout layout, string extension)
    {
        GridRow[] rows = RowsOf(layout);
        ListsForm form = Of(layout, extension);
        if (extension is ".adjlist" or ".sif" || form.HeadMark is not null || (form.HasValues && layout.Sample.Any(row => row.Length > 2)))
        {
            return true;
        }

        // A header over lists names the user and the list, and no more.
        if (layout.Header is { } header && (RowText.WidthOf(header) > 2 || !rows.Any(row => RowText.WidthOf(row.Cells) > 2)))
        {
            return false;
        }

        // What stands alone above the first list is a title or a count.
        string[][] cells = CellsOf(rows.SkipWhile(row => row.Cells.Length == 1).DistinctBy(row => row.Line.Text));
        var evidence = new ListsEvidence(
            cells,
            source.IsLinks,
            anyAlone: rows.Skip(1).Any(row => row.Cells.Length == 1),
            spaced: layout.Grid.Delimiter == RowText.Whitespace
        );
        bool isDeclared = form.Skipped is not null || (layout.Header is [_, string list, ..] && ColumnNames.RoleOfPlural(list) is not null);
        bool? verdict = isDeclared && evidence.HeadsAreDistinct ? true : evidence.Verdict();
        if (
            verdict is null
            && !source.PlacesIds
            && !evidence.HeadsAreDistinct
            && cells.All(row => NumberCells.Whole(row[0]) == row.Length - 1)
        )
        {
            throw new UsageException(
                $"{layout.Grid.Lines.Name} starts each row with the length of its list, and so names no users. Put each user's id in that place."
            );
        }

        // Whoever places the ids has a table in mind.
        return verdict
            ?? source.IsOtherThanTable(
                layout.Grid.Lines.Name,
                "lists",
                FileFormat.Lists,
                $"each row is a user and then {(source.IsLinks ? "those they follow" : "their items")}",
                "only its first two cells are ids"
            );
    }

    /// <summary>A first row that passes for counts is kept, unless it is the number of rows that follow.</summary>
    private static GridRow[] RowsOf(TableLayout layout) =>
        layout is { Header: null, HasTitle: false }
        && layout.Grid.Rows is [{ Cells: [string first, ..] }, ..] all
        && NumberCells.Whole(first) != all.Count - 1
            ? [.. all]
            : [.. layout.Rest];

    private static string[][] CellsOf(IEnumerable<GridRow> rows) =>
        [.. rows.Select(row => row.Cells[..RowText.WidthOf(row.Cells)]).Where(cells => cells.Length > 0)];

    private static string? HeadMarkOf(GridRow[] rows)
    {
        string[] marks = [.. rows.Select(row => Head().Match(row.Line.Text).Groups["mark"].Value).Distinct()];
        return marks is [not "" and string mark] ? mark : null;
    }

    [GeneratedRegex(@"^\s*[^\s:,;|]+\s*((?<mark>:)(\s|$)|(?<mark>->))")]
    private static partial Regex Head();

    [GeneratedRegex(@"^[^:]+:[0-9]+(\.[0-9]+)?$")]
    private static partial Regex EntryWithValue();
}
