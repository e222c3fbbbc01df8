using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>
/// Holds a table's columns against what is in them: stops where ids are none, and words flags that would work on this file.
/// </summary>
internal sealed class ColumnAdvisor(InputFile source, TableLayout layout, ColumnMap columns)
{
    private const int MostColumnsWeighed = 40;
    private const int RowsTried = 50;

    private readonly ColumnContent?[] _contents = new ColumnContent?[Math.Max(columns.Width, 2)];

    private IEnumerable<int> All => Enumerable.Range(0, Math.Min(columns.Width, MostColumnsWeighed));

    private string Name => layout.Grid.Lines.Name;

    /// <summary>Returns warnings.</summary>
    /// <exception cref="UsageException">The id columns are unknown, or hold something else.</exception>
    public List<string> CheckIds()
    {
        if (
            source is { IsLinks: true, Columns: null }
            && layout.Header?.Select(ColumnNames.Normalize).ToArray() is ["id", "label" or "name", ..] names
            && ColumnNames.Find(names, Role.Target, links: true) < 0
        )
        {
            throw new UsageException(
                $"{layout.Where}: this looks like a table of nodes. Give the table of edges, or if these are links, use {source.Flag("columns", "from,to")}."
            );
        }

        if (!columns.HasIds)
        {
            throw new UsageException(
                $"{layout.Where}: cannot tell which columns are '{columns.NameOf(Role.Subject)}' and '{columns.NameOf(Role.Target)}'"
                    + $"{columns.HeaderText}. {(Guess() is { } guess ? $"If {Sentence(guess)}, use {guess.Flag}" : $"Say so with {source.ColumnsFlag}")}."
            );
        }

        if (!source.PlacesIds && layout.Header is { } header && source.IsLinks)
        {
            string from = ColumnNames.IdSpaceOf(header[columns[Role.Subject]]);
            string to = ColumnNames.IdSpaceOf(header[columns[Role.Target]]);
            if (from != to && from != "" && to != "")
            {
                throw Banner.TwoModes(source, Name, $"goes from {SafeText.Quote(from)} to {SafeText.Quote(to)}");
            }
        }

        return columns.AreIdsGiven || layout.Banner.Columns is not null
            ? []
            : [.. new[] { Role.Subject, Role.Target }.Select(Doubt).OfType<string>()];
    }

    /// <summary>Of ignored columns that look useful, unless the user has said what the columns are, and left them out.</summary>
    public IEnumerable<string> Hints()
    {
        int[] ignored = source.Columns is null ? [.. All.Where(columns.IsIgnored)] : [];
        if (columns[Role.Time] < 0 && ignored.FirstOrDefault(column => Content(column).AreTimes, -1) is >= 0 and int times)
        {
            yield return $"Hint: column {times + 1} of {Name} looks like times, and is ignored. "
                + $"A time to live and 'imrw backtest' need them: use {columns.With(Role.Time, times).Flag}.";
        }

        bool MayWeigh(int column) =>
            layout.Header is { } header && ColumnNames.SuggestsWeight(header[column]) && Content(column).AreNumbers;

        if (columns[Role.Weight] < 0 && ignored.FirstOrDefault(MayWeigh, -1) is >= 0 and int weights)
        {
            yield return $"Hint: {columns.LabelOf(weights)} in {Name} may hold weights, and is ignored. "
                + $"To count them, use {columns.With(Role.Weight, weights).Flag}.";
        }

        if (TimeCells.LookLikeDays(layout.Column(columns[Role.Time])))
        {
            yield return $"Warning: the times in {Name} are read as seconds, but look like a spreadsheet's days. "
                + "If they are, save them as dates, or a time to live and a horizon will be wrong.";
        }
    }

    /// <summary>A sentence with other columns, under which the first rows would be good; or null.</summary>
    public string? ForBadRows(ReadOptions options)
    {
        if (layout is { Header: { } header, Sample.Count: > 0 } && layout.Sample.All(row => RowText.WidthOf(row) > header.Length))
        {
            return $"If line {layout.HeaderLine} is a title and no header, use --skip-lines {layout.HeaderLine}.";
        }

        ColumnMap better = columns;
        var times = new Lazy<TimeCells>(() => new TimeCells(layout.Column(columns[Role.Time]), options.TimeFormat));
        bool IsTime(string cell) => times.Value.Parse(cell) is not null;

        foreach (Role role in new[] { Role.Rating, Role.Weight, Role.Time }.Where(role => columns[role] >= 0))
        {
            string[] cells = layout.Column(columns[role]);
            var numbers = new NumberCells(cells, options.DecimalMark ?? '.', layout.Grid.Delimiter);
            int good = cells
                .Take(RowsTried)
                .Count(cell => role == Role.Time ? IsTime(cell) : numbers.Read(Encoding.UTF8.GetBytes(cell), "", out _) is null);
            if (good * 2 <= Math.Min(RowsTried, cells.Length) || cells.Length * 2 <= layout.Sample.Count)
            {
                better = better.With(
                    role,
                    role == Role.Rating ? All.FirstOrDefault(column => columns.IsIgnored(column) && Content(column).AreRatings, -1) : -1
                );
            }
        }

        bool lacksIds = Content(columns[Role.Subject]).IsMostlyEmpty || Content(columns[Role.Target]).IsMostlyEmpty;
        better = lacksIds ? Guess() ?? better : better;
        return layout.Sample.Count == 0 || better.Flag == columns.Flag ? null : $"If {Sentence(better)}, use {better.Flag}.";
    }

    private ColumnContent Content(int column) =>
        column < _contents.Length ? _contents[column] ??= new ColumnContent(layout, column) : new ColumnContent(layout, column);

    private static string Sentence(ColumnMap map) =>
        string.Join(
            ", ",
            Enum.GetValues<Role>().Where(role => map[role] >= 0).Select(role => $"{map.NameOf(role)} is {map.LabelOf(map[role])}")
        );

    /// <summary>Dates are never ids. Numbers may be, so they stop the reading only where another column would fit better.</summary>
    private string? Doubt(Role role)
    {
        ColumnContent ids = Content(columns[role]);
        ColumnContent others = Content(columns[role == Role.Subject ? Role.Target : Role.Subject]);
        bool onlyHere = layout.Header is null && !(source.IsLinks && ids.Cells.Intersect(others.Cells).Any());
        bool isVerb =
            role == Role.Target
            && ids is { AreAllSame: true, AreNumbers: false }
            && source.IsLinks
            && columns.Width > 2
            && Content(2).Cells.Intersect(others.Cells).Any();
        string? holds =
            ids.AreDates || (onlyHere && ids.AreUnixTimes && !others.AreUnixTimes) ? "times"
            : onlyHere && ids.AreFractions && !others.AreFractions ? "fractions"
            : onlyHere && isVerb ? "one word throughout"
            : null;
        if (holds is null)
        {
            return null;
        }

        ColumnMap? guess = Guess(without: columns[role]);
        string doubt =
            $"{columns.LabelOf(columns[role])} would be '{columns.NameOf(role)}', but holds {holds}, such as {SafeText.Quote(ids.Cells[0])}.";
        bool fitsBetter = guess is not null && (!ids.AreNumbers || columns[Role.Rating] < 0 || !Content(columns[Role.Rating]).AreRatings);
        return fitsBetter
                ? throw new UsageException(
                    $"{Name}: {doubt} If {Sentence(guess!)}, use {guess!.Flag} (or, if those are ids, {columns.Flag})."
                )
            : ids.AreDates ? throw new UsageException($"{Name}: {doubt} If those are ids, use {columns.Flag}.")
            : $"Warning: in {Name}, {doubt} Check the columns.";
    }

    /// <summary>The likeliest columns by their content, or null if there are not two that could be ids.</summary>
    private ColumnMap? Guess(int without = -1)
    {
        bool IsNamed(int column) =>
            layout.Header is not null && Enum.GetValues<Role>().Any(role => role > Role.Target && columns[role] == column);
        int Unlikeliness(int column) =>
            column == columns[Role.Subject] || column == columns[Role.Target] ? -1
            : Content(column).AreUnixTimes || (Content(column).AreRowNumbers && column == 0) ? 2
            : Content(column).AreRatings || Content(column).AreAllSame ? 1
            : 0;

        int[] candidates =
        [
            .. All.Where(column =>
                    column != without
                    && !IsNamed(column)
                    && Content(column) is { IsMostlyEmpty: false, AreDates: false, AreFractions: false }
                )
                .OrderBy(Unlikeliness),
        ];
        if (candidates.Length < 2)
        {
            return null;
        }

        // The two ends of links are the same people.
        int Shared(int one, int other) => source.IsLinks ? Content(one).Cells.Intersect(Content(other).Cells).Count() : 0;
        (int first, int second) = candidates
            .SelectMany((one, place) => candidates.Skip(place + 1).Select(other => (One: one, Other: other)))
            .OrderBy(pair => Math.Max(Unlikeliness(pair.One), Unlikeliness(pair.Other)) / 2)
            .ThenByDescending(pair => Shared(pair.One, pair.Other))
            .First();
        bool Names(int column, Role role) => layout.Header is { } header && ColumnNames.Find([header[column]], role, source.IsLinks) == 0;
        bool inOrder =
            Names(first, Role.Subject)
            || Names(second, Role.Target)
            || (!Names(first, Role.Target) && !Names(second, Role.Subject) && first < second);
        ColumnMap guess = columns.With(Role.Subject, inOrder ? first : second).With(Role.Target, inOrder ? second : first);
        if (layout.Header is null && !source.IsLinks)
        {
            guess = guess.With(Role.Rating, -1);
            guess = guess.With(Role.Rating, All.FirstOrDefault(column => guess.IsIgnored(column) && Content(column).AreRatings, -1));
        }

        return guess[Role.Time] >= 0
            ? guess
            : guess.With(Role.Time, All.FirstOrDefault(column => guess.IsIgnored(column) && Content(column).AreTimes, -1));
    }
}
