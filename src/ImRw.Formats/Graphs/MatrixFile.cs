using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats.Graphs;

/// <summary>A matrix: a row for each user, and in it a cell for each user whom they may follow, or for each item.</summary>
internal sealed class MatrixFile : INetworkFile
{
    private readonly InputFile _source;
    private readonly TextGrid _grid;
    private readonly MatrixForm _form;
    private readonly EdgeMeaning _meaning;
    private readonly NumberCells _numbers;
    private readonly byte[][] _columns;
    private readonly Action<string> _note;
    private (bool Above, bool Below) _filled;

    public MatrixFile(InputFile source, TextGrid grid, ReadOptions options, Action<string> note)
    {
        _source = source;
        _grid = grid;
        _note = note;
        _form = MatrixForm.Of(source, grid);
        string[][] rows = [.. grid.Rows.Skip(_form.FirstRow).Select(row => row.Cells).Where(cells => cells.Length > 0)];
        string[] values = [.. rows.SelectMany(row => row.Skip(_form.HasRowLabels ? 1 : 0)).Where(cell => cell != "").Distinct()];
        _numbers = new NumberCells(values, options.DecimalMark, grid.Delimiter);
        _meaning = new EdgeMeaning(source);
        _meaning.JudgeValues(values.Select(NumberCells.Loosely).OfType<double>());
        string[] rowLabels = [.. rows.Select(row => row[0])];
        bool takesRowLabels =
            source.IsLinks && _form.HasRowLabels && (_form.Columns is null || MatrixForm.AreMadeUp(_form.Columns, rowLabels));
        string[] columns =
            (takesRowLabels ? AllRowLabels(rowLabels) : _form.Columns)
            ?? [.. Enumerable.Range(1, _form.Width).Select(number => $"{number}")];
        _columns = [.. columns.Select(Encoding.UTF8.GetBytes)];
        if (columns.Where(label => label != "").GroupBy(label => label).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new UsageException(
                $"{grid.Lines.Name}: two columns of the matrix are called {SafeText.Quote(twice.Key)}. Give each a label of its own."
            );
        }

        bool rowsAreNumbered = !_form.HasRowLabels && !(source.IsLinks && _form.Columns is not null);
        string? numbered = rowsAreNumbered ? "rows" : null;
        numbered = _form.Columns is null && !takesRowLabels ? (rowsAreNumbered ? "rows and columns" : "columns") : numbered;
        Understanding = _meaning.Understand(
            grid.Lines.Name,
            $"a matrix, {grid.Form}: {(source.IsLinks ? "each row follows its columns" : "rows are users, and columns items")}",
            numbered is null ? null : $"{numbered} have no labels, and are numbered from 1",
            _meaning.DescribeValues()
        ) with
        {
            Notes =
                source.IsLinks && _form.HasRowLabels && rowLabels.Except(columns).FirstOrDefault() is { } stray
                    ?
                    [
                        $"Warning: the matrix in {grid.Lines.Name} has a row {SafeText.Quote(stray)}, but no such column. Are both spelled alike?",
                    ]
                    : [],
        };
    }

    public Understanding Understanding { get; }

    public double ShareRead => _grid.Lines.ShareRead;

    public void Read(RowWriter rows)
    {
        var cells = new RowCells(_grid.Delimiter);
        TableLines lines = _grid.Lines;
        long firstLine = _grid.LineOf(_form.FirstRow);
        int count = 0;
        while (lines.TryRead(out ReadOnlySpan<byte> line))
        {
            if (lines.Line < firstLine || !RowText.IsContent(line))
            {
                continue;
            }

            if ((lines.Problem ?? cells.Split(line) ?? CheckWidth(cells)) is { } problem)
            {
                rows.AddBad(lines.Line, problem);
            }
            else
            {
                ReadRow(lines.Line, count, cells, rows);
            }

            count++;
        }

        if (_source.IsLinks && count != _columns.Length)
        {
            _note($"Warning: the matrix in {lines.Name} has {_columns.Length:N0} columns, but {count:N0} rows. Was it cut short?");
        }
        else if (_source.IsLinks && count > 2 && _filled.Above != _filled.Below)
        {
            _note($"Warning: only one triangle of the matrix in {lines.Name} is filled. If its links go both ways, use --undirected.");
        }
    }

    public void Dispose() => _grid.Lines.Dispose();

    /// <summary>A row can be read only once every column has its label, so the file may have to be read twice.</summary>
    private string[] AllRowLabels(string[] first)
    {
        if (_grid.Lines.IsWhole && first.Length == _form.Width)
        {
            return first;
        }

        List<string> labels = [];
        var cells = new RowCells(_grid.Delimiter);
        using ILines? again = _grid.Lines.IsWhole ? null : _grid.Lines.OpenAgain?.Invoke();
        while (again is not null && again.TryRead(out ReadOnlySpan<byte> line))
        {
            if (again.Line >= _grid.LineOf(_form.FirstRow) && RowText.IsContent(line) && cells.Split(line) is null)
            {
                labels.Add(Encoding.UTF8.GetString(cells[0]));
            }
        }

        return labels.Count == _form.Width
            ? [.. labels]
            : throw new UsageException(
                $"{_grid.Lines.Name}: cannot tell whom the matrix's {_form.Width:N0} columns stand for. Label them as the rows are."
            );
    }

    private string? CheckWidth(RowCells cells)
    {
        int values = cells.Count - (_form.HasRowLabels ? 1 : 0);
        while (values > _columns.Length && cells[values - (_form.HasRowLabels ? 0 : 1)].IsEmpty)
        {
            values--;
        }

        // Between spaces an empty cell leaves no trace, so the others may have moved up.
        return values > _columns.Length || (values < _columns.Length && _grid.Delimiter == RowText.Whitespace)
            ? $"it has {values} values, but the matrix has {_columns.Length} columns"
            : null;
    }

    private void ReadRow(long line, int row, RowCells cells, RowWriter rows)
    {
        Span<byte> digits = stackalloc byte[20];
        ReadOnlySpan<byte> user =
            _form.HasRowLabels ? cells[0]
            : _source.IsLinks && row < _columns.Length ? _columns[row]
            : Words.Digits(row + 1, digits);
        for (int column = 0; column < _columns.Length; column++)
        {
            ReadOnlySpan<byte> cell = cells[column + (_form.HasRowLabels ? 1 : 0)];
            double value = 1;
            if (MatrixForm.IsGap(cell))
            {
                continue;
            }

            if (!Ascii.EqualsIgnoreCase(cell, "true"u8) && _numbers.Read(cell, "value", out value) is { } problem)
            {
                rows.AddBad(line, $"in column {SafeText.Quote(_columns[column])}, {problem}");
            }
            else if (value != 0)
            {
                _filled = (_filled.Above || column > row, _filled.Below || column < row);
                _meaning.Add(rows.Chunk, line, user, _columns[column], new EdgeValues(value), bothWays: false);
                rows.EndRow();
            }
        }
    }
}
