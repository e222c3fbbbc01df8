namespace ImRw.Formats.Tables;

internal readonly record struct GridRow(SourceLine Line, string[] Cells);

/// <summary>The first rows of a file as cells, from which a table, lists and a matrix are told apart.</summary>
internal sealed class TextGrid
{
    /// <param name="lines">The file.</param>
    /// <param name="delimiter">Null to take it from Excel's <c>sep=</c> line, or to find it.</param>
    public TextGrid(TableLines lines, string? delimiter)
    {
        Lines = lines;
        List<SourceLine> content = [.. lines.Sample.Where(line => line.IsContent)];
        if (content is [var first, ..] && first.Text.Trim('"', ' ') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', char declared])
        {
            delimiter ??= $"{declared}";
            content.RemoveAt(0);
        }

        Delimiter = delimiter ?? Delimiters.Detect([.. content.Select(line => line.Text)]);
        Rows = [.. content.Select(line => new GridRow(line, RowText.Split(line.Text, Delimiter)))];
    }

    public TableLines Lines { get; }

    public string Delimiter { get; }

    public IReadOnlyList<GridRow> Rows { get; }

    /// <summary>What holds the cells, for a description.</summary>
    public string Form
    {
        get => field ?? $"{Delimiters.NameOf(Delimiter)}-separated";
        init;
    }

    /// <summary>The line of the row at this place, or one past the sample.</summary>
    public long LineOf(int row) => row < Rows.Count ? Rows[row].Line.Number : (Lines.Sample.Count > 0 ? Lines.Sample[^1].Number : 0) + 1;
}
