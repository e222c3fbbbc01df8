using ImRw.Formats.Sources;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tables;

/// <summary>A table with a row for each link or activity.</summary>
internal sealed class TableFile : ITableFile
{
    private readonly InputFile _source;
    private readonly TableLayout _layout;
    private readonly ListCell? _list;
    private readonly ReadOptions _options;
    private readonly Action<string> _note;

    /// <exception cref="UsageException">The columns of the ids are in doubt.</exception>
    public TableFile(InputFile source, TableLayout layout, ReadOptions options, Action<string> note)
    {
        _source = source;
        _layout = layout;
        _options = options;
        _note = note;
        Lines = layout.Grid.Lines;
        Columns = new ColumnMap(source, layout, options);
        var advisor = new ColumnAdvisor(source, layout, Columns);
        _list = Columns.HasIds ? ListCell.Find(source, layout, Columns) : null;
        List<string> warnings = _list is null ? advisor.CheckIds() : [];
        bool isOrderAssumed = !source.IsLinks && !Columns.AreIdsGiven && new HeaderFinder(source, []).KnownIds(layout.Header ?? []) == 0;
        string description =
            $"{layout}; {Columns}"
            + (_list is null ? "" : $"; each '{Columns.NameOf(_list.Role)}' is a list")
            + (isOrderAssumed ? "; the order of user and item is assumed" : "");
        ColumnMap unrated = Columns.With(Role.Rating, -1);
        Understanding = new Understanding(Lines.Name, description)
        {
            HasTimes = Columns[Role.Time] >= 0,
            AssumedOrder = isOrderAssumed
                ? (Columns.Flag, Columns.With(Role.Subject, Columns[Role.Target]).With(Role.Target, Columns[Role.Subject]).Flag)
                : null,
            FlagWithoutWeights = Columns.With(Role.Weight, -1).Flag,
            IfMostRowsAreBad = advisor.ForBadRows(options),
            IfNoRatings =
                $"If the column is no rating, say what it is, as in {unrated.With(Role.Weight, Columns[Role.Rating]).Flag} or {unrated.Flag}.",
            Notes = [.. warnings, .. advisor.Hints.All],
        };
    }

    public Understanding Understanding { get; }

    private ColumnMap Columns { get; }

    public TableLines Lines { get; set; }

    public double ShareRead => Lines.ShareRead;

    public bool Uses(int column) => !Columns.IsIgnored(column);

    public void Read(RowWriter rows)
    {
        List<RowDecoder> decoders = [];
        var joiner = new RowJoiner(
            Lines,
            _layout.Grid.Delimiter,
            _layout.FirstLine,
            _list is null ? LineReader.MaxLineBytes : RowJoiner.MostListBytes
        );
        rows.NewDecoding = () =>
        {
            decoders.Add(new RowDecoder(_source, _layout, Columns, _list, _options));
            return decoders[^1].Decode;
        };
        rows.AtEnd = () => Conclude(joiner, decoders);
        joiner.WriteTo(rows);
    }

    public void Dispose() => Lines.Dispose();

    private void Conclude(RowJoiner joiner, List<RowDecoder> decoders)
    {
        string name = Lines.Name;
        if (_layout.PossibleCount == joiner.Rows - 1)
        {
            throw new UsageException(
                $"{name}, line {_layout.FirstLine}: this was read as a row, but it gives the number of rows after it. "
                    + $"If it is a line of counts, use --skip-lines {_layout.FirstLine}."
            );
        }

        if (_layout.Banner.Rows is { } declared && declared != joiner.Rows)
        {
            _note($"Warning: {name} says that it has {declared:N0} entries, but has {joiner.Rows:N0}. Was it cut short?");
        }

        if (decoders.Sum(decoder => decoder.Negatives) is > 0 and long negatives)
        {
            _note(
                $"Warning: the ignored third column of {name} is negative in {negatives:N0} rows, which may mean distrust. "
                    + $"They count as links; to skip them, use {Columns.With(Role.Weight, 2).Flag}."
            );
        }

        if (_source.Format is null && decoders.Sum(decoder => decoder.WideRows) is > 0 and long wide)
        {
            _note(
                $"Warning: {wide:N0} rows of {name} have more cells than any of its first, and those are ignored. "
                    + $"If each row is a user and their list, use {_source.Flag(FileFormat.Lists)}."
            );
        }

        NoteOperations([
            .. decoders.SelectMany(decoder => decoder.Operations).Distinct().OrderBy(seen => seen.Word, StringComparer.Ordinal),
        ]);
        if (joiner.Warning is { } warning)
        {
            _note(warning);
        }
    }

    private void NoteOperations((string Word, bool Removes)[] seen)
    {
        string Words(bool removing) => SafeText.List([.. seen.Where(word => word.Removes == removing).Select(word => $"'{word.Word}'")]);

        bool anyRemoves = seen.Any(word => word.Removes);
        bool isSure = _options.RemoveOn.Count > 0 ? anyRemoves : seen.All(word => word.Removes || OperationCells.IsAddition(word.Word));
        if (seen.Length > 0 && (anyRemoves || !isSure))
        {
            _note(
                $"{(isSure ? "In" : "Hint: in")} {Columns.LabelOf(Columns[Role.Operation])} of {Lines.Name}, {(anyRemoves ? Words(true) : "nothing")} removes"
                    + (seen.Any(word => !word.Removes) ? $", and {Words(false)} adds." : ".")
                    + (isSure ? "" : " To say which values remove, use --remove-on.")
            );
        }
    }
}
