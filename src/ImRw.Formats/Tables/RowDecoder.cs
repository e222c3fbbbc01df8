using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using ImRw.Formats.Sources;

namespace ImRw.Formats.Tables;

/// <summary>Turns a table's rows into events. For one thread at a time.</summary>
internal sealed class RowDecoder
{
    private readonly TableLayout _layout;
    private readonly string _name;
    private readonly ColumnMap _columns;
    private readonly ListCell? _list;
    private readonly EventType _type;
    private readonly byte[] _kind;
    private readonly byte[][] _header;
    private readonly bool _watchesSigns;
    private readonly RowCells _cells;
    private readonly RowCells _entries;
    private readonly IdCells _subjects;
    private readonly IdCells _targets;
    private readonly IdCells? _categories;
    private readonly NumberCells _ratings;
    private readonly NumberCells _weights;
    private readonly TimeCells? _times;
    private readonly DirectionCells _directions;
    private readonly OperationCells _operations;

    // What the current row says besides its ids.
    private (EventType Type, double Rating, double Weight, long TimeMs, bool BothWays) _row;

    public RowDecoder(InputFile source, TableLayout layout, ColumnMap columns, ListCell? list, ReadOptions options)
    {
        string[] Sample(Role role) => layout.Column(columns[role]);
        IdCells Ids(Role role, Role other) =>
            new(
                Sample(role),
                columns.NameOf(role),
                source.IsLinks && Sample(role).All(IdCells.HasPointZero) && Sample(other).Any(cell => NumberCells.Whole(cell) is not null)
            );

        _layout = layout;
        _name = layout.Grid.Lines.Name;
        _columns = columns;
        _list = list;
        _type =
            source.IsLinks ? EventType.Link
            : columns[Role.Rating] >= 0 ? EventType.Rating
            : EventType.Join;
        _kind = Encoding.UTF8.GetBytes(source.Kind ?? "");
        _header = [.. (layout.Header ?? []).Select(Encoding.UTF8.GetBytes)];
        _watchesSigns = source.IsLinks && columns.IsIgnored(2) && !layout.Banner.NegativeRemoves;
        _cells = new RowCells(layout.Grid.Delimiter);
        _entries = new RowCells(list?.Mark ?? ",");
        _subjects = Ids(Role.Subject, Role.Target);
        _targets = Ids(Role.Target, Role.Subject);
        _categories =
            columns[Role.Category] < 0
                ? null
                : new IdCells(
                    Sample(Role.Category),
                    "category",
                    Sample(Role.Category).All(cell => cell == "" || IdCells.HasPointZero(cell))
                );
        _ratings = new NumberCells(Sample(Role.Rating), options.DecimalMark, layout.Grid.Delimiter);
        _weights = new NumberCells(Sample(Role.Weight), options.DecimalMark, layout.Grid.Delimiter);
        _times = columns[Role.Time] < 0 ? null : new TimeCells(Sample(Role.Time), options.TimeFormat);
        _directions = new DirectionCells(layout.Header?.ElementAtOrDefault(columns[Role.Direction]));
        _operations = new OperationCells(layout.Header?.ElementAtOrDefault(columns[Role.Operation]), options.RemoveOn);
    }

    /// <summary>Rows whose ignored third cell is negative.</summary>
    public long Negatives { get; private set; }

    /// <summary>Rows with more cells than any of the first.</summary>
    public long WideRows { get; private set; }

    /// <inheritdoc cref="OperationCells.Seen"/>
    public IEnumerable<(string Word, bool Removes)> Operations => _operations.Seen;

    /// <inheritdoc cref="RowDecoding"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(long line, ReadOnlySpan<byte> text, RowChunk chunk)
    {
        string? problem = _cells.Split(text);

        // Files that were joined end to end repeat their header.
        if (problem is null && RepeatsHeader(Role.Subject) && RepeatsHeader(Role.Target))
        {
            return;
        }

        if ((problem ?? CheckWidth(line) ?? ReadValues(line)) is { } fault)
        {
            chunk.AddBad(line, fault);
        }
        else if (_list is null)
        {
            Add(line, Cell(Role.Subject), Cell(Role.Target), chunk);
        }
        else
        {
            AddList(line, chunk);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Cell(Role role) => _cells[_columns[role]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool RepeatsHeader(Role role) =>
        _columns[role] < _header.Length && !_layout.Banner.HasHeader && Cell(role).SequenceEqual(_header[_columns[role]]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Has(Role role) => _columns[role] >= 0 && !(_layout.Banner.RowsMayEndEarly && role != Role.Rating && Cell(role).IsEmpty);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string? CheckWidth(long line)
    {
        bool isWide = !_cells[_columns.Width].IsEmpty && !_columns.IsLastOpenEnded;
        WideRows += isWide && _header.Length == 0 ? 1 : 0;
        return (_cells.Count == 1 && _list is null) || (isWide && _header.Length > 0) ? WhyWrongWidth(line) : null;
    }

    private string WhyWrongWidth(long line)
    {
        if (_cells.Count > 1)
        {
            return $"it has {_cells.Count} columns, but the header has {_header.Length}; quote any cell that holds the delimiter";
        }

        long firstRow = _layout.Rest.FirstOrDefault(row => row.Cells.Length > 1).Line.Number;
        return $"it has one column, {SafeText.Quote(_cells[0])}, "
            + (
                line < firstRow
                    ? $"above the first row of the table (--skip-lines {firstRow - 1} passes over a title or counts)"
                    : $"in a table read as {_layout.Grid.Form}{(_layout.Grid.IsText ? " (--delimiter sets that)" : "")}"
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string? ReadValues(long line)
    {
        _row.Weight = 1;
        _row.TimeMs = Utf8Event.NoTime;
        _row.BothWays = _layout.Banner.BothWays;
        // A row that removes needs neither a rating nor a weight.
        bool removes = Has(Role.Operation) && _operations.Removes(Cell(Role.Operation));
        string? problem = !removes && Has(Role.Rating) ? _ratings.Read(Cell(Role.Rating), "rating", out _row.Rating) : null;
        problem ??= !removes && Has(Role.Weight) ? _weights.Read(Cell(Role.Weight), "weight", out _row.Weight) : null;
        problem ??= Has(Role.Time) ? _times!.Read(Cell(Role.Time), _name, line, out _row.TimeMs) : null;
        problem ??= Has(Role.Direction) ? _directions.Read(Cell(Role.Direction), out _row.BothWays) : null;
        bool isNegative = _cells[2] is [(byte)'-', (>= (byte)'0' and <= (byte)'9') or (byte)'.', ..];
        Negatives += isNegative && _watchesSigns && problem is null ? 1 : 0;
        _row.Type =
            !removes && !(isNegative && _layout.Banner.NegativeRemoves) ? _type
            : _type == EventType.Link ? EventType.Unlink
            : EventType.Leave;
        return problem;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(long line, ReadOnlySpan<byte> subject, ReadOnlySpan<byte> target, RowChunk chunk)
    {
        if (!_cells.HasQuotes && _subjects.IsPlain(subject) && _targets.IsPlain(target))
        {
            AddIds(line, subject, target, chunk);
        }
        else
        {
            AddCells(line, subject, target, chunk);
        }
    }

    private void AddCells(long line, ReadOnlySpan<byte> subject, ReadOnlySpan<byte> target, RowChunk chunk)
    {
        if ((_subjects.Read(subject, out subject) ?? _targets.Read(target, out target)) is { } problem)
        {
            chunk.AddBad(line, problem);
        }
        else
        {
            AddIds(line, subject, target, chunk);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddIds(long line, ReadOnlySpan<byte> subject, ReadOnlySpan<byte> target, RowChunk chunk)
    {
        chunk.Add(
            line,
            new Utf8Event
            {
                Type = _row.Type,
                User = subject,
                Target = target,
                Kind = _kind,
                Category = _categories is null ? [] : Category(_categories),
                Rating = _row.Rating,
                Weight = _row.Weight,
                TimeMs = _row.TimeMs,
            },
            _row.BothWays
        );
    }

    /// <summary>A cell that could be no id names no category, and is no reason to lose the activity.</summary>
    private ReadOnlySpan<byte> Category(IdCells cells) =>
        cells.Read(Cell(Role.Category), out ReadOnlySpan<byte> name) is null && name.Length <= Limit.MaxIdBytes && Utf8.IsValid(name)
            ? name
            : [];

    private void AddList(long line, RowChunk chunk)
    {
        if (_entries.Split(ListCell.Inside(Cell(_list!.Role))) is { } problem)
        {
            chunk.AddBad(line, $"in the list, {problem}");
            return;
        }

        bool ofTargets = _list.Role == Role.Target;
        for (int place = 0; place < _entries.Count; place++)
        {
            if (ListCell.Bare(_entries[place]) is [_, ..] id)
            {
                Add(line, ofTargets ? Cell(Role.Subject) : id, ofTargets ? id : Cell(Role.Target), chunk);
            }
        }
    }
}
