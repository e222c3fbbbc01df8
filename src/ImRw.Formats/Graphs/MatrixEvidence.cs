using ImRw.Formats.Tables;
using static ImRw.Formats.Graphs.MatrixForm;

namespace ImRw.Formats.Graphs;

/// <summary>
/// Weighs whether rows of numbers are a matrix, or a table. A verdict is true for a matrix, and null where it could be either.
/// </summary>
internal sealed class MatrixEvidence
{
    /// <summary>A row may have thousands of cells, and this many rows tell as much as a thousand.</summary>
    private const int RowsJudged = 64;

    private readonly InputFile _source;
    private readonly TextGrid _grid;
    private readonly MatrixForm _form;
    private readonly string[] _header;
    private readonly string[][] _rows;

    // Each row without its label, filled up or cut to the matrix's width.
    private readonly string[][] _values;

    private MatrixEvidence(InputFile source, TextGrid grid)
    {
        _source = source;
        _grid = grid;
        _form = Of(source, grid);
        _header = grid.Rows.ElementAtOrDefault(_form.FirstRow - 1).Cells ?? [];
        _rows = [.. grid.Rows.Skip(_form.FirstRow).Take(RowsJudged).Select(row => row.Cells)];
        int width = Math.Max(0, _form.Width);
        _values = [.. _rows.Select(row => row.Skip(Labels).Concat(Enumerable.Repeat("", width)).Take(width).ToArray())];
    }

    private int Labels => _form.HasRowLabels ? 1 : 0;

    private IEnumerable<string> Cells => _values.SelectMany(row => row);

    private double ShareEmpty => Cells.Average(cell => IsEmpty(cell) ? 1.0 : 0);

    private bool AreRatings => Cells.All(cell => IsEmpty(cell) || NumberCells.Loosely(cell) is >= -10 and <= 10);

    private bool AreBinary => Cells.All(cell => IsEmpty(cell) || NumberCells.Loosely(cell) is 1 or null);

    private bool HasCorner => _header.Length > _form.Width && _header[0] != "";

    private bool MayBeSquare =>
        _grid.Rows.Count - _form.FirstRow is var rows && (_grid.Lines.IsWhole ? rows == _form.Width : rows <= _form.Width);

    /// <exception cref="UsageException">The file could be a matrix or a table.</exception>
    public static bool Recognises(InputFile source, TextGrid grid) =>
        new MatrixEvidence(source, grid).Verdict()
        ?? source.IsOtherThanTable(
            grid.Lines.Name,
            "a matrix",
            FileFormat.Matrix,
            $"it has a column for each {(source.IsLinks ? "user" : "item")}",
            "each row is one pair"
        );

    private bool? Verdict()
    {
        if (
            _source.IsLinks
            && _form is { Columns: { Length: > 1 } labels, HasRowLabels: true }
            && _header[0] == ""
            && NamesItsRows(labels, _rows)
        )
        {
            return true;
        }

        // One stray word is a bad row, and does not make a table of the file.
        bool isNumeric = Cells.Count(cell => !IsValue(cell)) * 20 <= Cells.Count(cell => cell != "");
        bool namesIds = _form.Columns is not null && new HeaderFinder(_source, []).KnownIds(_header) == 2;
        bool repeatsLabel =
            _form.HasRowLabels
            && _grid.Rows.Skip(_form.FirstRow).CountBy(row => row.Cells.FirstOrDefault() ?? "").Any(label => label.Value > 1);
        if (_rows.Length < 2 || _rows.Any(row => row is []) || _form.Width < 2 || !isNumeric || namesIds || repeatsLabel)
        {
            return false;
        }

        if (_form is not { Columns: { } columns, HasRowLabels: true })
        {
            return _form.Width < 3 || _rows.Any(row => row.Length < Labels + _form.Width) ? false
                : _source.IsLinks ? OfBareLinks()
                : OfBareActivities();
        }

        bool isMisshapen = columns.Distinct().Count() < columns.Length || _rows.Any(row => RowText.WidthOf(row) > columns.Length + 1);
        return isMisshapen ? false
            : _source.IsLinks ? OfLabelledLinks(columns)
            : OfLabelledActivities(columns);
    }

    private bool? OfLabelledLinks(string[] columns)
    {
        string[] labels = [.. _rows.Select(row => row[0])];
        if (_header[0] != "" && IsValue(_header[0]))
        {
            // A first row of numbers may be a row of a table or a list. A matrix names the users in the rows' order.
            return !HasCorner && MayBeSquare && columns.Length > 2 && columns.Take(labels.Length).SequenceEqual(labels);
        }

        return NamesItsRows(columns, _rows) || (MayBeSquare && AreMadeUp(columns, labels)) ? true
            : !HasCorner && columns.Length > 2 && ShareEmpty >= 1.0 / 3 ? null
            : false;
    }

    private bool? OfLabelledActivities(string[] columns)
    {
        if (
            Enum.GetValues<Role>().Any(role => ColumnNames.Find(columns, role, links: false) >= 0)
            || (_header[0] != "" && IsValue(_header[0]))
        )
        {
            return false;
        }

        // In a table, the cell after the user would be an item, and never a gap.
        bool hasGaps = ShareEmpty >= 0.1 && _values.Any(row => IsEmpty(row[0]));
        if (!HasCorner)
        {
            bool rowsAreCounted = _rows.Index().All(row => row.Item[0] == $"{row.Index}" || row.Item[0] == $"{row.Index + 1}");
            return hasGaps || (AreRatings && !rowsAreCounted);
        }

        return _values.Any(row => row[0] == "") || (columns.Length > 2 && hasGaps) || (columns.Length > 3 && AreRatings) ? true
            : AreRatings && (columns.Length > 2 || _values.Any(row => IsEmpty(row[1]))) ? null
            : false;
    }

    /// <summary>Without labels on both sides, only the shape and the zeros can tell.</summary>
    private bool? OfBareLinks()
    {
        if (!MayBeSquare)
        {
            return false;
        }

        bool hasEmptyDiagonal = _values.Index().All(row => IsEmpty(row.Item[row.Index]));
        bool isSymmetric = _values
            .Index()
            .All(row => row.Item.Take(_values.Length).Index().All(cell => cell.Item == _values[cell.Index][row.Index]));
        return AreBinary || (hasEmptyDiagonal && (isSymmetric || _form.Width > 3 || _form.Columns is not null)) ? true
            : hasEmptyDiagonal || (_form.Width > 3 && (ShareEmpty >= 1.0 / 3 || isSymmetric)) ? null
            : false;
    }

    /// <summary>The second cell of a table's row is an item and the third a rating, and they are hardly ever 0.</summary>
    private bool? OfBareActivities()
    {
        bool itemsAreGaps = _rows.Count(row => IsEmpty(row[1])) * 4 >= _rows.Length;
        return ShareEmpty < 1.0 / 3 || !itemsAreGaps || !_rows.Any(row => IsEmpty(row[2])) ? false
            : AreBinary || (AreRatings && _form.Width > 4) ? true
            : AreRatings || _form.Width > 9 ? null
            : false;
    }
}
