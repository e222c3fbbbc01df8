using System.Globalization;

namespace ImRw.Formats.Tables;

/// <summary>Which column has which role: by the user's flag, else by the header's names, else by position.</summary>
internal sealed class ColumnMap
{
    private readonly int[] _columns = [-1, -1, -1, -1, -1];
    private readonly InputFile _source;
    private readonly string[]? _header;

    /// <summary><paramref name="where"/> names the file and line, for errors.</summary>
    public ColumnMap(InputFile source, string[]? header, IReadOnlyList<string[]> sample, string where)
    {
        (_source, _header) = (source, header);
        Width = header?.Length ?? sample.Select(row => Array.FindLastIndex(row, cell => cell != "") + 1).DefaultIfEmpty(2).Max();
        if (source.Columns is { } given && !given.Contains('='))
        {
            MapPositions(given.Split(',', StringSplitOptions.TrimEntries));
        }
        else
        {
            MapNames(where);
            FillByPosition(sample);
        }

        if (this[Role.Subject] < 0 || this[Role.Target] < 0 || this[Role.Subject] == this[Role.Target])
        {
            throw new UsageException(
                $"{where}: cannot tell which columns are '{NameOf(Role.Subject)}' and '{NameOf(Role.Target)}'{HeaderText}. "
                    + $"Say so with {source.ColumnsFlag}"
                    + $"{NameOf(Role.Subject)}=NAME,{NameOf(Role.Target)}=NAME, or by position, "
                    + $"as in {source.ColumnsFlag}-,{NameOf(Role.Subject)},{NameOf(Role.Target)}."
            );
        }
    }

    public int Width { get; }

    /// <summary>The role's column, from 0, or -1.</summary>
    public int this[Role role] => _columns[(int)role];

    private string HeaderText =>
        _header is null ? "" : $" among {string.Join(", ", _header.Take(20).Select(name => SafeText.Quote(name)))}";

    /// <summary>The header names that the user's flag refers to.</summary>
    public static IEnumerable<string> NamesIn(string? flag) =>
        (flag ?? "")
            .Split(',')
            .Select(part => part.Split('=', 2))
            .Where(pair => pair is [_, var name] && name.Trim() != "-" && !int.TryParse(name, out _))
            .Select(pair => pair[1].Trim());

    public string NameOf(Role role) => ColumnNames.Of(role, _source.IsLinks);

    public bool IsIgnored(int column) => column < Width && !_columns.Contains(column);

    /// <summary>The flag that keeps these columns, and gives an ignored one a role.</summary>
    public string FlagWith(Role role, int column)
    {
        string NameAt(int place) =>
            place == column ? NameOf(role)
            : Array.IndexOf(_columns, place) is >= 0 and int other ? NameOf((Role)other)
            : "-";

        // A value that starts with a hyphen would pass for a flag.
        string names = string.Join(',', Enumerable.Range(0, Math.Max(column, _columns.Max()) + 1).Select(NameAt));
        return (names[0] == '-' && _source.ColumnsFlag.EndsWith(' ') ? $"{_source.ColumnsFlag.TrimEnd()}=" : _source.ColumnsFlag) + names;
    }

    public override string ToString()
    {
        string Label(int column) =>
            column < _header?.Length && _header[column] != "" ? SafeText.Quote(_header[column]) : $"column {column + 1}";

        string used = string.Join(
            ", ",
            Enum.GetValues<Role>().Where(role => this[role] >= 0).Select(role => $"{NameOf(role)} = {Label(this[role])}")
        );
        string ignored = string.Join(", ", Enumerable.Range(0, Math.Min(Width, 20)).Where(IsIgnored).Select(Label));
        return used
            + (ignored == "" ? "" : $"; ignored: {ignored}")
            + (_source.IsLinks || this[Role.Rating] >= 0 ? "" : "; no rating, so every row is a join");
    }

    private Role RoleNamed(string name) =>
        ColumnNames
            .RolesOf(_source.IsLinks)
            .Cast<Role?>()
            .FirstOrDefault(role => NameOf(role!.Value).Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new UsageException(
            $"{_source.ColumnsFlag.TrimEnd(' ', '=')}: {SafeText.Quote(name)} is none of "
                + $"{string.Join(", ", ColumnNames.RolesOf(_source.IsLinks).Select(NameOf))}, or - for a column to ignore."
        );

    private void MapPositions(string[] roles)
    {
        foreach ((int column, string name) in roles.Index().Where(entry => entry.Item is not ("-" or "")))
        {
            Role role = RoleNamed(name);
            _columns[(int)role] =
                this[role] < 0
                    ? column
                    : throw new UsageException($"{_source.ColumnsFlag.TrimEnd(' ', '=')}: '{NameOf(role)}' is given twice.");
        }
    }

    private void MapNames(string where)
    {
        var given = new Dictionary<Role, int>();
        foreach (string[] pair in (_source.Columns?.Split(',') ?? []).Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            string name = pair[^1];
            int exact = Array.FindIndex(_header ?? [], cell => cell == name);
            int column =
                exact >= 0 ? exact : Array.FindIndex(_header ?? [], cell => ColumnNames.Normalize(cell) == ColumnNames.Normalize(name));
            given[RoleNamed(pair[0])] =
                name == "-" ? -1
                : column >= 0 ? column
                : int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number > 0 ? number - 1
                : throw new UsageException(
                    $"{where}: {_source.ColumnsFlag.TrimEnd(' ', '=')} names a column {SafeText.Quote(name)}, "
                        + $"but there is no such header{HeaderText}."
                );
        }

        foreach (Role role in ColumnNames.RolesOf(_source.IsLinks))
        {
            string[] free =
            [
                .. (_header ?? []).Select((name, column) => given.ContainsValue(column) || _columns.Contains(column) ? "" : name),
            ];
            _columns[(int)role] = given.TryGetValue(role, out int column) ? column : ColumnNames.Find(free, role, _source.IsLinks);
        }
    }

    /// <summary>
    /// Without a header, the default order. With one, only where it leaves no other reading: the ids stand first and are all that
    /// is unnamed.
    /// </summary>
    private void FillByPosition(IReadOnlyList<string[]> sample)
    {
        bool plain =
            _header is null
            || (_header[0] != "" && Enumerable.Range(2, Math.Max(0, Width - 2)).Count(IsIgnored) <= (_source.IsLinks ? 0 : 1));
        if (
            plain
            && (this[Role.Subject] == 0 || IsIgnored(0))
            && (this[Role.Target] == 1 || IsIgnored(1))
            && this[Role.Subject] <= 0
            && this[Role.Target] is -1 or 1
        )
        {
            (_columns[(int)Role.Subject], _columns[(int)Role.Target]) = (0, 1);
        }

        bool likeRatings =
            _header is null
            || (
                Width == 3
                && _source.Kind == ModelOptions.DefaultKind
                && sample.All(row => row.Length > 2 && NumberCells.Loosely(row[2]) is >= 0 and <= 10)
            );
        if (
            !_source.IsLinks
            && this[Role.Rating] < 0
            && IsIgnored(2)
            && likeRatings
            && _source.Columns?.Contains("rating=", StringComparison.OrdinalIgnoreCase) != true
        )
        {
            _columns[(int)Role.Rating] = 2;
        }
    }
}
