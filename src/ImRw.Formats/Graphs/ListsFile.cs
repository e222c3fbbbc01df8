using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>Adjacency lists: each row is a user, then those they follow, or their items.</summary>
internal sealed class ListsFile : INetworkFile
{
    private readonly TextGrid _grid;
    private readonly ListsForm _form;
    private readonly EdgeMeaning _meaning;
    private readonly byte[] _headMark;
    private readonly string _delimiter;
    private readonly bool _bothWays;
    private readonly Action<string> _note;

    public ListsFile(InputFile source, TableLayout layout, ListsForm form, Action<string> note)
    {
        _grid = layout.Grid;
        _form = form;
        _note = note;
        _bothWays = layout.Banner.BothWays;
        _headMark = Encoding.UTF8.GetBytes(form.HeadMark ?? "");
        _delimiter =
            form.HeadMark is null ? _grid.Delimiter
            : _grid.Rows.Any(row => row.Line.Text.Contains(',')) ? ","
            : RowText.Whitespace;
        bool listsFollowers =
            source is { IsLinks: true, Columns: null }
            && layout.Header is [_, string list, ..]
            && ColumnNames.RoleOfPlural(list) == Role.Subject;
        _meaning = new EdgeMeaning(source);
        _meaning.IsSwapped |= listsFollowers;
        if (form.HasValues)
        {
            _meaning.JudgeValues(
                layout.Sample.SelectMany(row => row.Skip(1)).Select(entry => NumberCells.Loosely(entry.Split(':')[^1]) ?? 0)
            );
        }

        Understanding = _meaning.Understand(
            _grid.Lines.Name,
            $"lists, {_grid.Form}: each row is a user, then {(source.IsLinks ? "those they follow" : "their items")}",
            layout.Banner.Finding,
            layout.Header is null ? null : $"header in line {layout.HeaderLine}",
            form.Skipped is null ? null : $"each second cell is {form.Skipped}",
            form.HasValues ? _meaning.DescribeValues() : null
        );
    }

    public Understanding Understanding { get; }

    public double ShareRead => _grid.Lines.ShareRead;

    public void Read(RowWriter rows)
    {
        var joiner = new RowJoiner(_grid.Lines, _delimiter, _form.FirstLine, RowJoiner.MostListBytes);
        rows.NewDecoding = () =>
        {
            var cells = new RowCells(_delimiter);
            return (line, text, chunk) => Decode(line, text, cells, chunk);
        };
        joiner.WriteTo(rows);
        if (joiner.Warning is { } warning)
        {
            _note(warning);
        }
    }

    public void Dispose() => _grid.Lines.Dispose();

    private void Decode(long line, ReadOnlySpan<byte> text, RowCells cells, RowChunk chunk)
    {
        int mark = _headMark.Length == 0 ? -1 : text.IndexOf(_headMark);
        string? problem =
            mark < 0 && _headMark.Length > 0
                ? $"it lacks the '{_form.HeadMark}' after its user"
                : cells.Split(mark < 0 ? text : ListCell.Inside(text[(mark + _headMark.Length)..].Trim(" \t"u8)));
        if (problem is not null)
        {
            chunk.AddBad(line, problem);
            return;
        }

        ReadOnlySpan<byte> user = mark < 0 ? cells[0] : ListCell.Bare(text[..mark].Trim(" \t\""u8));
        for (
            int place =
                mark >= 0 ? 0
                : _form.Skipped is null ? 1
                : 2;
            place < cells.Count;
            place++
        )
        {
            ReadOnlySpan<byte> entry = mark < 0 ? cells[place] : ListCell.Bare(cells[place]);
            int colon = _form.HasValues ? entry.LastIndexOf((byte)':') : entry.Length;
            double? value =
                !_form.HasValues ? double.NaN
                : colon < 0 ? null
                : Words.Number(entry[(colon + 1)..]);
            if (entry.IsEmpty)
            {
                continue;
            }

            if (value is null)
            {
                chunk.AddBad(line, $"{SafeText.Quote(entry)} is not an id, a colon and a number, as the other entries are");
            }
            else
            {
                _meaning.Add(chunk, line, user, entry[..colon], new EdgeValues(value.Value), _bothWays);
            }
        }
    }
}
