namespace ImRw.Formats.Tables;

/// <summary>
/// Which column has which role: by the user's flag, else by what the file declares or its header names, else by position.
/// </summary>
internal sealed class ColumnMap
{
    public const int MostColumnsWeighed = 40;

    private readonly int[] _columns = [.. Enum.GetValues<Role>().Select(_ => -1)];
    private readonly InputFile _source;
    private readonly string[]? _header;
    private readonly Role[] _given;

    /// <summary>The two ids may be left without columns: see <see cref="HasIds"/>.</summary>
    public ColumnMap(InputFile source, TableLayout layout, ReadOptions options)
    {
        _source = source;
        _header = layout.Header;
        Width = _header?.Length ?? layout.Sample.Select(RowText.WidthOf).DefaultIfEmpty(2).Max();
        Dictionary<Role, int> given = source.Columns?.Contains('=') == false ? ByPosition() : ByName(layout.Where);
        _given = [.. given.Keys];
        AreIdsGiven = given.ContainsKey(Role.Subject) && given.ContainsKey(Role.Target);
        foreach (Role role in ColumnNames.RolesOf(source.IsLinks))
        {
            int declared =
                layout.Banner.Columns?.ToList().IndexOf(role)
                ?? ColumnNames.Find(
                    _header ?? [],
                    role,
                    source.IsLinks,
                    column => !given.ContainsValue(column) && !_columns.Contains(column)
                );
            bool isSound = role != Role.Direction || new DirectionCells(_header?.ElementAtOrDefault(declared)).Fit(layout.Column(declared));
            _columns[(int)role] = given.GetValueOrDefault(role, isSound && !given.ContainsValue(declared) ? declared : -1);
        }

        if (source.Columns?.Contains('=') != false && layout.Banner.Columns is null)
        {
            FillByPlural(layout);
            FillByPosition(layout, mayBeRating: !given.ContainsKey(Role.Rating));
            FillByPartner();
        }

        if (!given.ContainsKey(Role.Operation) && layout.Banner.Columns is null)
        {
            _columns[(int)Role.Operation] = Enumerable
                .Range(0, Math.Min(Width, MostColumnsWeighed))
                .Where(IsIgnored)
                .Where(column => OperationCells.Fit(_header?[column], layout.Column(column), options.RemoveOn))
                .OrderByDescending(column =>
                    OperationCells.Suggest(null, layout.Column(column)) || layout.Column(column).Intersect(options.RemoveOn).Any()
                )
                .FirstOrDefault(-1);
        }

        bool EndsInList() => ColumnNames.Normalize(_header![^1]) is var last && (last.Contains("list") || last.Contains("feature"));
        IsLastOpenEnded =
            _header is [_, _, _, ..]
            && HasIds
            && IsIgnored(Width - 1)
            && layout.Sample.Count > 0
            && EndsInList()
            && layout.Sample.All(row => RowText.WidthOf(row) > Width);
    }

    private ColumnMap(ColumnMap other)
    {
        _source = other._source;
        _header = other._header;
        _given = other._given;
        _columns = [.. other._columns];
        Width = other.Width;
    }

    public int Width { get; }

    /// <summary>Whether the user has said which columns hold the ids, which no guess may then overrule.</summary>
    public bool AreIdsGiven { get; }

    /// <summary>Whether the header's last name stands for all the cells from there on, none of which is read.</summary>
    public bool IsLastOpenEnded { get; }

    public bool HasIds => this[Role.Subject] >= 0 && this[Role.Target] >= 0 && this[Role.Subject] != this[Role.Target];

    /// <summary>The flag that asks for just these columns.</summary>
    public string Flag =>
        _source.Flag(
            "columns",
            string.Join(
                ',',
                Enumerable
                    .Range(0, _columns.Max() + 1)
                    .Select(column => Array.IndexOf(_columns, column) is >= 0 and int role ? NameOf((Role)role) : "-")
            )
        );

    /// <summary>The role's column, from 0, or -1.</summary>
    public int this[Role role] => _columns[(int)role];

    public string HeaderText => Among(_header);

    /// <summary>The header names that the user's flag refers to.</summary>
    public static IEnumerable<string> NamesIn(string? flag) =>
        (flag ?? "")
            .Split(',')
            .Select(part => part.Split('=', 2))
            .Where(pair => pair is [_, var name] && name.Trim() != "-" && !int.TryParse(name, out _))
            .Select(pair => pair[1].Trim());

    /// <summary>The column that a flag names, by its header or by its number from 1.</summary>
    /// <exception cref="UsageException">There is none; the message starts with <paramref name="where"/>.</exception>
    public static int ColumnNamed(string name, string[]? header, InputFile source, string where) =>
        Array.IndexOf(header ?? [], name) is >= 0 and int exact ? exact
        : Array.FindIndex(header ?? [], cell => ColumnNames.Normalize(cell) == ColumnNames.Normalize(name)) is >= 0 and int alike ? alike
        : NumberCells.Whole(name) is > 0 and <= 1 << 20 and long number ? (int)number - 1
        : throw new UsageException(
            $"{where}: {source.ColumnsFlag} names a column {SafeText.Quote(name)}, but there is no such header{Among(header)}."
        );

    /// <summary>Whether the user has said which column has the role, or that none does.</summary>
    public bool IsGiven(Role role) => _given.Contains(role);

    public string NameOf(Role role) => ColumnNames.Of(role, _source.IsLinks);

    public string LabelOf(int column) =>
        column < _header?.Length && _header[column] != "" ? SafeText.Quote(_header[column]) : $"column {column + 1}";

    public bool IsIgnored(int column) => column < Width && !_columns.Contains(column);

    /// <summary>These columns, but with the role moved to this one, which loses any other. With -1, the role has none.</summary>
    public ColumnMap With(Role role, int column)
    {
        var changed = new ColumnMap(this);
        changed._columns.AsSpan().Replace(column, -1);
        changed._columns[(int)role] = column;
        return changed;
    }

    public override string ToString()
    {
        string used = string.Join(
            ", ",
            Enum.GetValues<Role>().Where(role => this[role] >= 0).Select(role => $"{NameOf(role)} = {LabelOf(this[role])}")
        );
        string ignored = string.Join(", ", Enumerable.Range(0, Math.Min(Width, 20)).Where(IsIgnored).Select(LabelOf));
        return used
            + (ignored == "" ? "" : $"; ignored: {ignored}")
            + (_source.IsLinks || this[Role.Rating] >= 0 ? "" : "; no rating, so every row is a join");
    }

    private static string Among(string[]? header) =>
        header is null ? "" : $" among {string.Join(", ", header.Take(20).Select(name => SafeText.Quote(name)))}";

    /// <summary>A role that is not listed has no column, except that a row's direction is part of what it says.</summary>
    private Dictionary<Role, int> ByPosition()
    {
        Dictionary<Role, int> given = [];
        foreach ((int column, string name) in _source.Columns!.Split(',', StringSplitOptions.TrimEntries).Index())
        {
            if (name is not ("-" or "") && ColumnNames.RoleNamed(name, _source) is var role && !given.TryAdd(role, column))
            {
                throw new UsageException($"{_source.ColumnsFlag}: '{NameOf(role)}' is given twice.");
            }
        }

        Enum.GetValues<Role>().Where(role => role != Role.Direction).ToList().ForEach(role => given.TryAdd(role, -1));
        return given;
    }

    private Dictionary<Role, int> ByName(string where)
    {
        Dictionary<Role, int> given = [];
        foreach (string[] pair in (_source.Columns?.Split(',') ?? []).Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            given[ColumnNames.RoleNamed(pair[0], _source)] = pair[^1] == "-" ? -1 : ColumnNamed(pair[^1], _header, _source, where);
        }

        return given;
    }

    /// <summary>
    /// Without a header, the default order. With one, only where it leaves no other reading: the ids stand first and are all that
    /// is unnamed, or all that is named like an id.
    /// </summary>
    private void FillByPosition(TableLayout layout, bool mayBeRating)
    {
        IEnumerable<int> further = Enumerable.Range(2, Math.Max(0, Width - 2)).Where(IsIgnored);
        bool IsNamedId(int column) => ColumnNames.Normalize(_header![column]) is [_, .., 'i', 'd'];

        bool plain =
            _header is null
            || (_header is [not "", ..] && further.Count() <= (_source.IsLinks ? 0 : 1))
            || (
                _source.IsLinks
                && Width > 1
                && IsNamedId(0)
                && IsNamedId(1)
                && !further.Any(IsNamedId)
                && layout.Column(0).Intersect(layout.Column(1)).Any()
            );
        if (
            plain
            && (this[Role.Subject] == 0 || IsIgnored(0))
            && (this[Role.Target] == 1 || IsIgnored(1))
            && this[Role.Subject] <= 0
            && this[Role.Target] is -1 or 1
        )
        {
            bool isTurned =
                _source.IsLinks
                && _header is [string first, string second, ..]
                && (this[Role.Subject] < 0 || ColumnNames.IsPerson(first))
                && this[Role.Target] < 0
                && !IsGiven(Role.Subject)
                && (ColumnNames.EndSuggestedBy(first), ColumnNames.EndSuggestedBy(second))
                    is
                        (Role.Target, not Role.Target)
                        or
                        (not Role.Subject, Role.Subject);
            _columns[(int)Role.Subject] = isTurned ? 1 : 0;
            _columns[(int)Role.Target] = isTurned ? 0 : 1;
        }

        bool likeRatings =
            _header is null
            || (
                Width == 3
                && _source.Kind == ModelOptions.DefaultKind
                && layout.Sample.All(row => row.Length > 2 && NumberCells.Loosely(row[2]) is >= 0 and <= 10)
            );
        if (!_source.IsLinks && this[Role.Rating] < 0 && IsIgnored(2) && likeRatings && mayBeRating)
        {
            _columns[(int)Role.Rating] = 2;
        }
    }

    /// <summary>Beside a user, a column such as <c>friends</c> is the other end if it holds lists, or if there is no other.</summary>
    private void FillByPlural(TableLayout layout)
    {
        bool HoldsPeople(int column) =>
            ColumnNames.RoleOfPlural(_header![column]) is not null
            && (
                Width == 2
                || layout.Column(column).Any(cell => NumberCells.Loosely(cell) is null || cell.Count(letter => letter == ',') > 1)
            );

        bool lacksTarget =
            _source is { IsLinks: true, Columns: null } && _header is not null && this[Role.Subject] >= 0 && this[Role.Target] < 0;
        if (lacksTarget && Enumerable.Range(0, Width).Where(IsIgnored).Where(HoldsPeople).ToArray() is [int column])
        {
            _columns[(int)Role.Target] = this[Role.Subject];
            _columns[(int)ColumnNames.RoleOfPlural(_header![column])!] = column;
        }
    }

    /// <summary>Where only <c>from</c> is named, <c>to</c> is the same name again, or else the one column that names a person.</summary>
    private void FillByPartner()
    {
        if (!_source.IsLinks || this[Role.Subject] < 0 || this[Role.Subject] >= (_header?.Length ?? 0) || this[Role.Target] >= 0)
        {
            return;
        }

        // pandas and R add a 1 to a name that comes twice.
        string from = ColumnNames.Normalize(_header![this[Role.Subject]]);
        int[] free = [.. Enumerable.Range(0, Width).Where(IsIgnored)];
        int[] twins = [.. free.Where(column => ColumnNames.Normalize(_header[column]) is var name && (name == from || name == $"{from}1"))];
        int[] people = [.. free.Where(column => ColumnNames.IsPerson(_header[column]) && !ColumnNames.IsPerson(from))];
        _columns[(int)Role.Target] = (twins.Length > 0 ? twins : people) is [int only] ? only : -1;
    }
}
