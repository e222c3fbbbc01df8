using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>
/// Holds a table's columns against what is in them: stops where ids are none, and words flags that would work on this file.
/// </summary>
internal sealed class ColumnAdvisor(InputFile source, TableLayout layout, ColumnMap columns)
{
    private const int RowsTried = 50;

    /// <summary>In fewer rows, a column may count up or never repeat by chance.</summary>
    private const int LeastTellingRows = 20;

    private readonly ColumnContent?[] _contents = new ColumnContent?[Math.Max(columns.Width, 2)];

    private IEnumerable<int> All => Enumerable.Range(0, Math.Min(columns.Width, ColumnMap.MostColumnsWeighed));

    public ColumnHints Hints => new(source, layout, columns, Content);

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
                    + $"{columns.HeaderText}. {(Guess() is { } guess ? Suggestion(guess) : $"Say so with {source.ColumnsFlag}")}."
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

    /// <summary>A sentence with other columns, under which the first rows would be good; or null.</summary>
    public string? ForBadRows(ReadOptions options)
    {
        if (
            layout is { Header: { } header, Sample.Count: > 0 }
            && !columns.IsLastOpenEnded
            && layout.Sample.All(row => RowText.WidthOf(row) > header.Length)
        )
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
        return layout.Sample.Count == 0 || better.Flag == columns.Flag ? null : $"{Suggestion(better)}.";
    }

    private ColumnContent Content(int column) =>
        column < _contents.Length ? _contents[column] ??= new ColumnContent(layout, column) : new ColumnContent(layout, column);

    private static string Sentence(ColumnMap map) =>
        string.Join(
            ", ",
            Enum.GetValues<Role>().Where(role => map[role] >= 0).Select(role => $"{map.NameOf(role)} is {map.LabelOf(map[role])}")
        );

    /// <summary>Where no name says who follows whom, it gives both ways round.</summary>
    private string Suggestion(ColumnMap map)
    {
        int from = map[Role.Subject];
        int to = map[Role.Target];
        bool isOpen = source.IsLinks && (from, to) != (columns[Role.Subject], columns[Role.Target]) && EndOf(from) == EndOf(to);
        return $"If {Sentence(map)}, use {map.Flag}"
            + (
                isOpen
                    ? $"; that has {map.LabelOf(from)} follow {map.LabelOf(to)}, and for the other way round, use {map.With(Role.Subject, to).With(Role.Target, from).Flag}"
                    : ""
            );
    }

    private string HeaderOf(int column) => layout.Header?.ElementAtOrDefault(column) ?? "";

    private Role? EndOf(int column) =>
        source.IsLinks ? ColumnNames.EndSuggestedBy(HeaderOf(column))
        : ColumnNames.Find([HeaderOf(column)], Role.Subject, links: false) == 0 ? Role.Subject
        : ColumnNames.Find([HeaderOf(column)], Role.Target, links: false) == 0 ? Role.Target
        : null;

    /// <summary>Whether its name is one such as <c>followers</c>, which stands over their ids in some tables and their number in others.</summary>
    private bool IsCountName(int column) =>
        ColumnNames.RoleOfPlural(HeaderOf(column)) is not null || ColumnNames.Normalize(HeaderOf(column)) is "following";

    /// <summary>A table with one row for each user, whose other end would be how many followers they have. Returns how sure that is.</summary>
    private bool? HoldsCounts(int column, ColumnContent others)
    {
        ColumnContent cells = Content(column);
        bool areOfAnotherSort = !others.HasNumbers && source.IsLinks;
        return !cells.AreWhole ? false
            : ColumnNames.SuggestsCount(HeaderOf(column)) ? true
            : !others.AreDistinct ? false
            : IsCountName(column)
            && (
                areOfAnotherSort
                || All.Any(other =>
                    columns.IsIgnored(other)
                    && Content(other).AreWhole
                    && (IsCountName(other) || ColumnNames.SuggestsCount(HeaderOf(other)))
                )
            )
                ? true
            : IsCountName(column)
            && (cells.Cells.Length >= LeastTellingRows || cells.Cells.Count(others.Cells.Contains) * 2 < cells.Cells.Length)
                ? null
            : areOfAnotherSort && cells.Cells.Length > 2 && EndOf(column) is null ? null
            : false;
    }

    /// <summary>Ids may well count up, so this takes a further column that would be the real one. Returns how sure it is.</summary>
    private bool? HoldsRowNumbers(int column, ColumnContent others) =>
        column != 0 || !source.IsLinks || Content(0) is not { AreRowNumbers: true, Cells.Length: > 2 } ? false
        : All.Any(other =>
            columns.IsIgnored(other)
            && ColumnNames.SuggestsPerson(HeaderOf(other))
            && !ColumnNames.SuggestsWeight(HeaderOf(other))
            && !ColumnNames.SuggestsTime(HeaderOf(other))
            && Content(other).AreWhole == others.AreWhole
            && Content(other).Cells.Intersect(others.Cells).Any()
        )
            ? true
        : layout.Header is null
        && columns.Width > 2
        && Content(2) is { AreRatings: false, AreFractions: false, Cells.Length: >= LeastTellingRows } third
        && third.Cells.Count(others.Cells.Contains) * 4 > third.Cells.Length
            ? null
        : false;

    /// <summary>Dates and truths are never ids. Numbers may be, so they stop the reading only where something else speaks against them.</summary>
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
        bool? areCounts = HoldsCounts(columns[role], others);
        bool? areRowNumbers = HoldsRowNumbers(columns[role], others);
        if (ids.AreTruths || areCounts != false)
        {
            string finding =
                $"{columns.LabelOf(columns[role])} would be '{columns.NameOf(role)}', but "
                + $"{(ids.AreTruths ? "holds yes and no" : "seems to hold counts")}, such as {SafeText.Quote(ids.Cells[^1])}. "
                + (
                    Guess(without: columns[role]) is { } other
                    && (ids.AreTruths || layout.Header is not null)
                    && !new[] { other[Role.Subject], other[Role.Target] }.Any(end =>
                        IsCountName(end) || ColumnNames.SuggestsCount(HeaderOf(end))
                    )
                        ? Suggestion(other)
                        : "This looks like a list of accounts, and a network needs pairs"
                )
                + $". If those are ids, use {columns.Flag}.";
            return ids.AreTruths || areCounts == true ? throw new UsageException($"{Name}: {finding}") : $"Warning: in {Name}, {finding}";
        }

        string? holds =
            areRowNumbers != false ? "the numbers of the rows"
            : ids.AreDates || (onlyHere && ids.AreUnixTimes && !others.AreUnixTimes) ? "times"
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
        bool fitsBetter =
            guess is not null
            && areRowNumbers is not null
            && (!ids.AreNumbers || columns[Role.Rating] < 0 || !Content(columns[Role.Rating]).AreRatings);
        return fitsBetter ? throw new UsageException($"{Name}: {doubt} {Suggestion(guess!)} (or, if those are ids, {columns.Flag}).")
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
            : Content(column).AreUnixTimes
            || (Content(column).AreRowNumbers && column == 0)
            || (Content(column).AreBits && layout.Header is not null && !ColumnNames.SuggestsId(HeaderOf(column)))
            || ColumnNames.SuggestsCount(HeaderOf(column))
                ? 2
            : Content(column).AreRatings || Content(column).AreAllSame ? 1
            : 0;

        int[] candidates =
        [
            .. All.Where(column =>
                    column != without
                    && !IsNamed(column)
                    && Content(column) is { IsMostlyEmpty: false, AreDates: false, AreFractions: false, AreTruths: false }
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
        int Lean(int column) =>
            EndOf(column) is { } end ? (end == Role.Subject ? 2 : -2)
            : Names(column, Role.Subject) ? 1
            : 0;
        bool inOrder = Lean(first) != Lean(second) ? Lean(first) > Lean(second) : first < second;
        ColumnMap guess = columns.With(Role.Subject, inOrder ? first : second).With(Role.Target, inOrder ? second : first);
        if (layout.Header is null && !source.IsLinks)
        {
            guess = guess.With(Role.Rating, -1);
            guess = guess.With(Role.Rating, All.FirstOrDefault(column => guess.IsIgnored(column) && Content(column).AreRatings, -1));
        }

        return guess[Role.Time] >= 0 ? guess : guess.With(Role.Time, Hints.FindTimes(All.Where(guess.IsIgnored)));
    }
}
