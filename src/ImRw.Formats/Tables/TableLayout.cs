namespace ImRw.Formats.Tables;

/// <summary>What stands above a table's data, found from its first rows: a title, a header, a line of counts.</summary>
internal sealed class TableLayout
{
    private readonly InputFile _source;
    private readonly List<string> _findings = [];
    private int _first;

    /// <param name="source">The file.</param>
    /// <param name="grid">Its first rows.</param>
    /// <param name="banner">What it declares.</param>
    public TableLayout(InputFile source, TextGrid grid, Banner banner)
    {
        _source = source;
        Grid = grid;
        Banner = banner;
        HeaderLine = grid.LineOf(0);
        _first = banner.HasCounts ? 1 : 0;
        if (banner.HasHeader)
        {
            Header = grid.Rows.Count > 0 ? grid.Rows[0].Cells : [];
            _first = 1;
        }
        else if (banner.Columns is null)
        {
            TakeCounts();
            TakeHeader();
        }

        Sample = [.. Rest.Select(row => row.Cells).Where(cells => cells.Length > 1 && !cells.SequenceEqual(Header ?? []))];
    }

    public TextGrid Grid { get; }

    public Banner Banner { get; }

    public string[]? Header { get; private set; }

    /// <summary>Whether a title stands above rows that have no header.</summary>
    public bool HasTitle { get; private set; }

    public long HeaderLine { get; private set; }

    public long FirstLine => Grid.LineOf(_first);

    /// <summary>The file and the line of its header, for errors.</summary>
    public string Where => Banner.HasHeader ? Grid.Lines.Name : $"{Grid.Lines.Name}, line {HeaderLine}";

    /// <summary>The first data rows.</summary>
    public IReadOnlyList<string[]> Sample { get; }

    /// <summary>Those, and any of one cell.</summary>
    public IEnumerable<GridRow> Rest => Grid.Rows.Skip(_first);

    /// <summary>A first row that was taken for data, but is a line of counts if this many rows follow it.</summary>
    public long? PossibleCount { get; private set; }

    /// <summary>The first cells of a column, less the empty ones.</summary>
    public string[] Column(int column) => [.. Sample.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell != "")];

    public override string ToString() => string.Join("; ", new[] { Grid.Form, Banner.Finding }.OfType<string>().Concat(_findings));

    /// <summary>
    /// Counts look like a row, so they are believed only if they fit: the first is no less than any id, and the last is the number
    /// of rows.
    /// </summary>
    private void TakeCounts()
    {
        string[] cells = Grid.Rows.Count < 2 ? [] : RowText.Split(Grid.Rows[0].Line.Text.Replace(Grid.Delimiter, " "), RowText.Whitespace);
        if (cells.Length is not (2 or 3) || cells.Any(cell => NumberCells.Whole(cell) is null))
        {
            return;
        }

        GridRow first = Grid.Rows[0];
        long[] counts = [.. cells.Select(cell => NumberCells.Whole(cell)!.Value)];
        var rest = Grid.Rows.Skip(1).Select(row => row.Cells).Where(row => row.Length > 1).ToList();
        bool boundsIds = rest.All(row => !row.Take(_source.IsLinks ? 2 : 1).Any(id => NumberCells.Whole(id) > counts[0]));
        bool unlikeRows = rest.All(row => row.Count(cell => cell != "") != first.Cells.Count(cell => cell != ""));
        bool sure = unlikeRows && boundsIds && counts[^1] >= rest.Count;
        if (!sure && counts[^1] >= rest.Count && (unlikeRows || (boundsIds && counts[^1] > 5 && counts[^1] * 2 >= counts[0])))
        {
            long? rows = Grid.Lines.CountContent() - Grid.Lines.Sample.Count(line => line.IsContent && line.Number <= first.Line.Number);
            sure = rows == counts[^1];
            PossibleCount = rows is null ? counts[^1] : null;
        }

        if (sure)
        {
            _findings.Add($"line {first.Line.Number} holds counts");
            _first++;
        }
    }

    private void TakeHeader()
    {
        GridRow[] rows = [.. Rest];
        var finder = new HeaderFinder(_source, [.. rows.Select(row => row.Cells)]);
        if (finder.Find() is >= 0 and int at)
        {
            Header = HasRowNames(rows[at], rows[(at + 1)..]) ? ["", .. rows[at].Cells] : rows[at].Cells;
            HeaderLine = rows[at].Line.Number;
            _findings.Add(at == 0 ? $"header in line {HeaderLine}" : $"a title, then the header in line {HeaderLine}");
            _first += at + 1;
            return;
        }

        if (TitleLines(rows) is > 0 and int lines)
        {
            HasTitle = true;
            _findings.Add($"a title up to line {rows[lines - 1].Line.Number}");
            _first += lines;
            return;
        }

        // SNAP and NumPy write the header as the last comment before the data.
        SourceLine comment = Grid.Lines.Sample.TakeWhile(line => !line.IsContent).LastOrDefault(line => RowText.IsComment(line.Text));
        string[] cells = RowText.Split(comment.Text?.TrimStart('#', '%', ' ', '\t') ?? "", Grid.Delimiter);
        if (rows.Length > 0 && cells.Length == rows[0].Cells.Length && finder.KnownIds(cells) == 2)
        {
            Header = cells;
            HeaderLine = comment.Number;
            _findings.Add($"header in the comment in line {HeaderLine}");
        }
    }

    /// <summary>Between spaces, a title's words would pass for ids. They are none where all the rows below hold numbers.</summary>
    private static int TitleLines(GridRow[] rows)
    {
        static int Numbers(GridRow row) => row.Cells.Take(2).Count(cell => NumberCells.Loosely(cell) is not null);

        int lines = rows.Take(HeaderFinder.MostTitleLines).TakeWhile(row => row.Cells is [not "", not "", ..] && Numbers(row) == 0).Count();
        return rows.Length > 2 * lines && rows.Skip(lines).All(row => Numbers(row) == Math.Min(2, row.Cells.Length)) ? lines : 0;
    }

    /// <summary>R starts each row with its name, in quotes, and has no header over that.</summary>
    private static bool HasRowNames(GridRow header, GridRow[] rows) =>
        rows.Length > 0
        && rows.All(row =>
            row.Cells.Length == header.Cells.Length + 1 && row.Line.Text.StartsWith('"') && NumberCells.Whole(row.Cells[0]) > 0
        )
        && rows.DistinctBy(row => row.Cells[0]).Count() == rows.Length;
}
