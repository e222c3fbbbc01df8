namespace ImRw.Formats.Tables;

/// <summary>Tells a header from a title above it and from data.</summary>
internal sealed class HeaderFinder(InputFile source, IReadOnlyList<string[]> rows)
{
    public const int MostTitleLines = 10;

    private static readonly string[] NoValue = ["", "-", "?", "na", "n/a", "nan", "null", "none", @"\n"];

    /// <summary>The header's place among the rows, or -1.</summary>
    public int Find() =>
        Enumerable
            .Range(0, Math.Min(rows.Count, MostTitleLines + 1))
            .TakeWhile(index => index == 0 || !IsData(rows[index - 1]))
            .Select(index => (Index: index, Strength: Strength(index)))
            .Where(row => row.Strength > 0)
            .OrderByDescending(row => row.Strength)
            .Select(row => row.Index)
            .FirstOrDefault(-1);

    /// <summary>How many of the two id columns these cells name.</summary>
    public int KnownIds(string[] cells)
    {
        bool NamesList(Role role) =>
            source.IsLinks && role == Role.Target && cells is [_, string second] && ColumnNames.RoleOfPlural(second) is not null;

        string[] flagged = [.. ColumnMap.NamesIn(source.Columns).Select(ColumnNames.Normalize)];
        return flagged.Length > 0 && flagged.All(cells.Select(ColumnNames.Normalize).Contains)
            ? 2
            : new[] { Role.Subject, Role.Target }.Count(role => ColumnNames.Find(cells, role, source.IsLinks) >= 0 || NamesList(role));
    }

    private static string Shape(string cell) =>
        string.Concat(cell.Where(letter => !char.IsDigit(letter))) + (cell.Any(char.IsDigit) ? "#" : "");

    /// <summary>Whether a line is too much like the table's rows to be passed over as a title.</summary>
    private bool IsData(string[] cells) =>
        cells.Count(cell => cell != "") > 1 && cells.Length == rows[^1].Length && cells.Take(2).All(cell => cell.Any(char.IsDigit));

    /// <summary>2 for a row that names both ids, 1 for one that is merely unlike those under it, 0 for data.</summary>
    private int Strength(int index)
    {
        string[] cells = rows[index];
        var below = rows.Skip(index + 1).Where(row => row.Length > 1 && !row.SequenceEqual(cells)).ToList();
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
        bool recurs = cells.Take(2).Any(cell => cell != "" && below.Any(row => row.Take(2).Contains(cell)));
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

        int[] unlike =
        [
            .. Enumerable
                .Range(0, cells.Length)
                .Where(column =>
                    Column(column).Any()
                    && Column(column).All(cell => cell.Any(char.IsDigit))
                    && !Column(column).Any(cell => Shape(cell) == Shape(cells[column]))
                )
                .Take(2),
        ];
        bool namesRole = ColumnNames.RolesOf(source.IsLinks).Any(role => ColumnNames.Find(cells, role, source.IsLinks) >= 0);
        bool wordOverNumbers =
            unlike is [> 1 and int only]
            && below.Count > 1
            && !NoValue.Contains(cells[only].ToLowerInvariant())
            && Column(only).All(cell => NumberCells.Loosely(cell) is not null);
        bool overRowNumbers = unlike is [0] && ColumnNames.Normalize(cells[0]) is "" or "id" or "row" or "index";
        return
            unlike.Length > 1 || (index == 0 && (KnownIds(cells) == 1 || wordOverNumbers || overRowNumbers || (unlike is [_] && namesRole)))
            ? 1
            : 0;
    }
}
