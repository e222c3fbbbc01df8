using System.Globalization;

namespace ImRw.Formats.Tables;

/// <summary>
/// What stands above a table's data, found from its first lines: Excel's <c>sep=</c>, a title, a header, a line of counts, a Matrix
/// Market banner.
/// </summary>
internal sealed class TableLayout
{
    private const int MostTitleLines = 10;

    private readonly InputFile _source;
    private readonly List<string> _findings = [];
    private List<(SourceLine Line, string[] Cells)> _rows;

    /// <summary>
    /// <paramref name="countRows"/> counts the file's lines of content, or gives null if that cannot be done ahead of reading.
    /// </summary>
    public TableLayout(InputFile source, TableLines lines, string? delimiter, Func<long?> countRows)
    {
        _source = source;
        string name = lines.Reader.Name;
        List<SourceLine> content = [.. lines.Sample.Where(line => line.IsContent)];
        int above = content.Count;
        if (
            content is [var first, ..]
            && first.Text.Trim('"', ' ') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', char declared, ..] and { Length: 5 }
        )
        {
            delimiter ??= $"{declared}";
            content.RemoveAt(0);
        }

        if (
            content is [{ Text: var text }, ..]
            && text.TrimStart() is ['{', '"' or ' ', ..] or ['[', '{', ..] or ['[' or '{'] or ['<', '!' or '?' or 'h', ..]
        )
        {
            throw new UsageException(
                $"{name} looks like {(text.TrimStart()[0] == '<' ? "HTML or XML" : "JSON")}, not a table. JSON events, "
                    + "one on each line, are read with --events."
            );
        }

        Delimiter = delimiter ?? Delimiters.Detect([.. content.Select(line => line.Text)]);
        _rows = [.. content.Select(line => (line, RowText.Split(line.Text, Delimiter)))];
        long headerLine = _rows.Count > 0 ? _rows[0].Line.Number : 1;
        if (!TakeMatrixMarket(lines.Sample, name))
        {
            TakeCounts(() => countRows() - (above - _rows.Count));
            headerLine = TakeHeader() ?? TakeCommentedHeader(lines.Sample) ?? headerLine;
        }

        FirstLine = _rows.Count > 0 ? _rows[0].Line.Number : (lines.Sample.Count > 0 ? lines.Sample[^1].Number : 0) + 1;
        Sample = [.. _rows.Select(row => row.Cells).Where(cells => cells.Length > 1 && !cells.SequenceEqual(Header ?? []))];
        Columns = new ColumnMap(source, Header, Sample, $"{name}, line {headerLine}");
    }

    public string Delimiter { get; }

    public string[]? Header { get; private set; }

    public long FirstLine { get; }

    /// <summary>The first data rows.</summary>
    public IReadOnlyList<string[]> Sample { get; }

    public ColumnMap Columns { get; }

    /// <summary>A symmetric matrix lists each pair once.</summary>
    public bool IsSymmetric { get; private set; }

    /// <summary>How many rows the file says it has.</summary>
    public long? DeclaredRows { get; private set; }

    /// <summary>A first row that was taken for data, but is a line of counts if this many rows follow it.</summary>
    public long? PossibleCount { get; private set; }

    public override string ToString() => string.Join("; ", [$"{Delimiters.NameOf(Delimiter)}-separated", .. _findings, Columns.ToString()]);

    private static long? Whole(string cell) =>
        long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;

    private static string Shape(string cell) =>
        string.Concat(cell.Where(letter => !char.IsDigit(letter))) + (cell.Any(char.IsDigit) ? "#" : "");

    private bool TakeMatrixMarket(IReadOnlyList<SourceLine> sample, string name)
    {
        if (
            sample is not [{ Text: var banner }, ..]
            || !banner.TrimStart('%').StartsWith("MatrixMarket", StringComparison.OrdinalIgnoreCase)
        )
        {
            return false;
        }

        if (
            !banner.Contains("coordinate", StringComparison.OrdinalIgnoreCase)
            || _rows is not [{ Cells: [_, _, string entries] }, ..]
            || Whole(entries) is null
        )
        {
            throw new UsageException(
                $"{name}, line 1: only Matrix Market's coordinate format is read, with its line of rows, columns and entries."
            );
        }

        (IsSymmetric, DeclaredRows) = (!banner.Contains("general", StringComparison.OrdinalIgnoreCase), Whole(entries));
        _findings.Add(IsSymmetric ? "Matrix Market, symmetric, so each row counts both ways" : "Matrix Market");
        _rows.RemoveAt(0);
        return true;
    }

    /// <summary>
    /// Counts look like a row, so they are believed only if they fit: the first is no less than any id, and the last is the number
    /// of rows.
    /// </summary>
    private void TakeCounts(Func<long?> countRows)
    {
        string[] cells = _rows.Count < 2 ? [] : RowText.Split(_rows[0].Line.Text.Replace(Delimiter, " "), RowText.Whitespace);
        if (cells.Length is not (2 or 3) || cells.Any(cell => Whole(cell) is null))
        {
            return;
        }

        ((SourceLine Line, string[] Cells) first, long[] counts) = (_rows[0], [.. cells.Select(cell => Whole(cell)!.Value)]);
        var rest = _rows.Skip(1).Select(row => row.Cells).Where(row => row.Length > 1).ToList();
        bool boundsIds = rest.All(row => !(Whole(row[0]) > counts[0]) && (!_source.IsLinks || !(Whole(row[1]) > counts[0])));
        bool unlikeRows = rest.All(row => row.Count(cell => cell != "") != first.Cells.Count(cell => cell != ""));
        bool sure = unlikeRows && boundsIds && counts[^1] >= rest.Count;
        if (!sure && counts[^1] >= rest.Count && (unlikeRows || (boundsIds && counts[^1] > 5 && counts[^1] * 2 >= counts[0])))
        {
            long? rows = countRows() - 1;
            (sure, PossibleCount) = (rows == counts[^1], rows is null ? counts[^1] : null);
        }

        if (sure)
        {
            _findings.Add($"line {first.Line.Number} holds counts");
            _rows.RemoveAt(0);
        }
    }

    private long? TakeHeader()
    {
        int at = Enumerable
            .Range(0, Math.Min(_rows.Count, MostTitleLines + 1))
            .TakeWhile(index => index == 0 || !IsData(_rows[index - 1].Cells))
            .Select(index => (Index: index, Strength: HeaderStrength(index)))
            .Where(row => row.Strength > 0)
            .OrderByDescending(row => row.Strength)
            .Select(row => row.Index)
            .FirstOrDefault(-1);
        if (at < 0)
        {
            return null;
        }

        (Header, long line) = (_rows[at].Cells, _rows[at].Line.Number);
        _findings.Add(at == 0 ? $"header in line {line}" : $"a title, then the header in line {line}");
        _rows = _rows[(at + 1)..];
        return line;
    }

    /// <summary>A header written as the last comment before the data, as SNAP and NumPy do.</summary>
    private long? TakeCommentedHeader(IReadOnlyList<SourceLine> sample)
    {
        SourceLine comment = sample.TakeWhile(line => !line.IsContent).LastOrDefault(line => RowText.IsComment(line.Text));
        string[] cells = RowText.Split(comment.Text?.TrimStart('#', '%', ' ', '\t') ?? "", Delimiter);
        if (_rows.Count == 0 || cells.Length != _rows[0].Cells.Length || KnownIds(cells) < 2)
        {
            return null;
        }

        Header = cells;
        _findings.Add($"header in the comment in line {comment.Number}");
        return comment.Number;
    }

    /// <summary>Whether a line is too much like the table's rows to be passed over as a title.</summary>
    private bool IsData(string[] cells) =>
        cells.Count(cell => cell != "") > 1 && cells.Length == _rows[^1].Cells.Length && cells.Take(2).All(cell => cell.Any(char.IsDigit));

    private int KnownIds(string[] cells)
    {
        string[] flagged = [.. ColumnMap.NamesIn(_source.Columns).Select(ColumnNames.Normalize)];
        return flagged.Length > 0 && flagged.All(cells.Select(ColumnNames.Normalize).Contains)
            ? 2
            : new[] { Role.Subject, Role.Target }.Count(role => ColumnNames.Find(cells, role, _source.IsLinks) >= 0);
    }

    /// <summary>2 for a row that names both ids, 1 for one that is merely unlike those under it, 0 for data.</summary>
    private int HeaderStrength(int index)
    {
        string[] cells = _rows[index].Cells;
        var below = _rows.Skip(index + 1).Select(row => row.Cells).Where(row => row.Length > 1 && !row.SequenceEqual(cells)).ToList();
        IEnumerable<string> Column(int column) => below.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell != "");

        // "user1,user2" is a header over numbers, and data over "user2,user3".
        bool likeData = cells
            .Take(2)
            .Any(cell => cell.Any(char.IsDigit) && below.Any(row => row.Take(2).Any(other => Shape(other) == Shape(cell))));
        if (cells.Count(cell => cell != "") < 2 || likeData)
        {
            return 0;
        }

        // "u,v" is a header too, unless the users are named by letters.
        bool recurs = cells.Take(2).Any(cell => below.Any(row => row.Take(2).Contains(cell)));
        if (KnownIds(cells) == 2 && !(recurs && cells[0].Length == 1))
        {
            return 2;
        }

        if (
            recurs
            || cells.Any(cell => NumberCells.Loosely(cell) is not null)
            || below.Count == 0
            || Math.Abs(cells.Length - below[0].Length) > 1
        )
        {
            return 0;
        }

        int unlike = Enumerable
            .Range(0, cells.Length)
            .Count(column =>
                Column(column).Any()
                && Column(column).All(cell => cell.Any(char.IsDigit))
                && !Column(column).Any(cell => Shape(cell) == Shape(cells[column]))
            );
        return
            unlike >= 2
            || (
                index == 0
                && (
                    KnownIds(cells) == 1
                    || (
                        unlike == 1 && ColumnNames.RolesOf(_source.IsLinks).Any(role => ColumnNames.Find(cells, role, _source.IsLinks) >= 0)
                    )
                )
            )
            ? 1
            : 0;
    }
}
