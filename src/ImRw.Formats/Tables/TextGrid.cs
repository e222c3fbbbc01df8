using ImRw.Formats.Text;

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

        Delimiter = delimiter ?? Delimiters.Detect([.. Joined(content, [",", ";", "\t", "|"]).Select(line => line.Text)]);
        Rows = [.. Joined(content, [Delimiter]).Select(line => new GridRow(line, RowText.Split(line.Text, Delimiter)))];
    }

    public TableLines Lines { get; }

    public string Delimiter { get; }

    public IReadOnlyList<GridRow> Rows { get; }

    /// <summary>The format that the cells come from, where that is not text.</summary>
    public string? Container { get; init; }

    public bool IsText => Container is null;

    /// <summary>What holds the cells, for a description.</summary>
    public string Form => Container ?? $"{Delimiters.NameOf(Delimiter)}-separated";

    /// <summary>The line of the row at this place, or one past the sample.</summary>
    public long LineOf(int row) => row < Rows.Count ? Rows[row].Line.Number : (Lines.Sample.Count > 0 ? Lines.Sample[^1].Number : 0) + 1;

    /// <summary>The lines, joined where a quoted cell runs over several under one of these delimiters.</summary>
    private static IEnumerable<SourceLine> Joined(List<SourceLine> lines, string[] delimiters)
    {
        for (int first = 0; first < lines.Count; first++)
        {
            SourceLine row = lines[first];
            string? mark = row.Text.Contains('"') ? Array.Find(delimiters, mark => RowText.IsOpen(row.Text, mark)) : null;
            string text = row.Text;
            for (int last = first + 1; mark is not null && last < Math.Min(lines.Count, first + RowJoiner.MostLinesInRow); last++)
            {
                text = $"{text}\n{lines[last].Text}";
                if (text.Length > LineReader.MaxLineBytes || (lines[last].Text.Contains('"') && !RowText.IsOpen(text, mark)))
                {
                    bool isWhole = RowText.CountCells(text, mark) > 0;
                    row = isWhole ? row with { Text = text } : row;
                    first = isWhole ? last : first;
                    break;
                }
            }

            yield return row;
        }
    }
}
