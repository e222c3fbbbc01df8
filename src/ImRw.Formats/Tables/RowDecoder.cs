using System.Text;
using Sylvan.Data.Csv;

namespace ImRw.Formats.Tables;

/// <summary>Turns a table's rows into events, which point into its buffers until the next row.</summary>
internal sealed class RowDecoder
{
    private readonly ColumnMap _columns;
    private readonly TableLayout _layout;
    private readonly EventType _type;
    private readonly byte[] _kind;
    private readonly IdCells _subjects;
    private readonly IdCells _targets;
    private readonly NumberCells _ratings;
    private readonly NumberCells _weights;
    private readonly TimeCells _times;

    public RowDecoder(InputFile source, TableLayout layout, ReadOptions options)
    {
        string[] Sample(Role role) =>
            [.. layout.Sample.Select(row => row.ElementAtOrDefault(layout.Columns[role]) ?? "").Where(cell => cell != "")];

        (_layout, _columns, _kind) = (layout, layout.Columns, Encoding.UTF8.GetBytes(source.Kind ?? ""));
        _type =
            source.IsLinks ? EventType.Link
            : _columns[Role.Rating] >= 0 ? EventType.Rating
            : EventType.Join;
        _subjects = new IdCells(Sample(Role.Subject), _columns.NameOf(Role.Subject));
        _targets = new IdCells(Sample(Role.Target), _columns.NameOf(Role.Target));
        _ratings = new NumberCells(Sample(Role.Rating), options.DecimalMark, layout.Delimiter);
        _weights = new NumberCells(Sample(Role.Weight), options.DecimalMark, layout.Delimiter);
        _times = new TimeCells(Sample(Role.Time), options.TimeFormat);
    }

    public static ReadOnlySpan<char> Cell(CsvDataReader row, int column) => column < row.RowFieldCount ? row.GetFieldSpan(column) : [];

    /// <summary>Files that were joined end to end repeat their header.</summary>
    public bool IsHeader(CsvDataReader row) =>
        _layout.Header is { Length: > 1 } header && Cell(row, 0).SequenceEqual(header[0]) && Cell(row, 1).SequenceEqual(header[1]);

    /// <summary>Returns why the row is no event, or null.</summary>
    public string? Decode(CsvDataReader row, out Utf8Event e)
    {
        (double rating, double weight, long timeMs) = (0, 1, Utf8Event.NoTime);
        ReadOnlySpan<byte> target = [];
        string? problem = _subjects.Read(Cell(row, _columns[Role.Subject]), out ReadOnlySpan<byte> subject);
        if (row.RowFieldCount == 1)
        {
            problem =
                $"it has one column, {SafeText.Quote(Cell(row, 0))}, "
                + $"in a table read as {Delimiters.NameOf(_layout.Delimiter)}-separated (--delimiter sets that)";
        }
        else if (_layout.Header is { } header && !Cell(row, header.Length).IsEmpty)
        {
            problem = $"it has {row.RowFieldCount} columns, but the header has {header.Length}; quote any cell that holds the delimiter";
        }

        problem ??= _targets.Read(Cell(row, _columns[Role.Target]), out target);
        problem ??= _columns[Role.Rating] < 0 ? null : _ratings.Read(Cell(row, _columns[Role.Rating]), "rating", out rating);
        problem ??= _columns[Role.Weight] < 0 ? null : _weights.Read(Cell(row, _columns[Role.Weight]), "weight", out weight);
        problem ??= _columns[Role.Time] < 0 ? null : _times.Read(Cell(row, _columns[Role.Time]), out timeMs);
        e = new Utf8Event
        {
            Type = _type,
            User = subject,
            Target = target,
            Kind = _kind,
            Rating = rating,
            Weight = weight,
            TimeMs = timeMs,
        };
        return problem;
    }
}
