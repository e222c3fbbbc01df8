namespace ImRw.Formats.Tables;

/// <summary>An id column in which each cell holds a whole list, as in <c>ann,"bob, cy"</c> or <c>ann,"['bob', 'cy']"</c>.</summary>
/// <param name="Role">The column's.</param>
/// <param name="Mark">What separates the ids.</param>
internal sealed record ListCell(Role Role, string Mark)
{
    public static ListCell? Find(InputFile source, TableLayout layout, ColumnMap columns)
    {
        if (source.Format == FileFormat.Table)
        {
            return null;
        }

        ListCell? In(Role role, Role other) =>
            MarkOf(layout.Column(columns[role]), [.. layout.Column(columns[other])], source.IsLinks) is { } mark
                ? new ListCell(role, mark)
                : null;

        return In(Role.Target, Role.Subject) ?? In(Role.Subject, Role.Target);
    }

    /// <summary>The list without its brackets; empty for Python's word for none.</summary>
    public static ReadOnlySpan<byte> Inside(ReadOnlySpan<byte> cell) =>
        cell is [(byte)'[', .., (byte)']'] or [(byte)'{', .., (byte)'}'] ? cell[1..^1]
        : cell.SequenceEqual("None"u8) ? []
        : cell;

    /// <summary>An entry without Python's quotes.</summary>
    public static ReadOnlySpan<byte> Bare(ReadOnlySpan<byte> entry) => entry is [(byte)'\'', .., (byte)'\''] ? entry[1..^1] : entry;

    private static string? MarkOf(string[] cells, HashSet<string> owners, bool links)
    {
        if (cells.Length > 0 && cells.All(cell => cell is ['[', .., ']'] or ['{', .., '}']))
        {
            bool isList =
                cells.Any(cell => cell.Length == 2 || cell.Contains(',') || cell[1] is '"' or '\'')
                || !owners.Any(owner => owner[0] is '[' or '{');
            return !isList || cells.Any(cell => cell.Contains("\":") || cell.Contains("':")) ? null
                : cells.Any(cell => cell.Contains(',')) || !cells.Any(cell => cell.Contains(' ') && !cell.Contains('"')) ? ","
                : RowText.Whitespace;
        }

        return new[] { ",", ";", "|", RowText.Whitespace }.FirstOrDefault(mark => Separates(mark, cells, owners, links));
    }

    /// <summary>Names and titles hold such marks too, so the pieces must be numbers or codes, or be known as users.</summary>
    private static bool Separates(string mark, string[] cells, HashSet<string> owners, bool links)
    {
        string[][] lists =
        [
            .. cells.Where(cell => cell.Contains(mark)).Select(cell => RowText.Split(cell, mark)).Where(list => list.Length > 1),
        ];
        if (lists.Length == 0 || lists.Length * 5 < cells.Length || owners.Any(owner => owner.Contains(mark)))
        {
            return false;
        }

        string[] pieces = [.. lists.SelectMany(list => list).Where(piece => piece != "")];
        bool couldBeThousands =
            mark is "," or RowText.Whitespace && lists.All(list => list[0].Length <= 3 && list.Skip(1).All(piece => piece.Length == 3));
        bool isRagged = cells.Select(cell => RowText.CountCells(cell, mark)).Distinct().Count() > 1;
        bool areNumbers =
            pieces.All(piece => NumberCells.Whole(piece) is not null) && !couldBeThousands && (isRagged || lists[0].Length > 2);
        bool areCodes = isRagged && pieces.All(piece => piece.Length >= 10 && piece.Length == pieces[0].Length && !piece.Contains(' '));
        bool areUsers = links && pieces.Distinct().Count(owners.Contains) * 2 >= Math.Min(owners.Count, pieces.Distinct().Count());
        return pieces.Length > 0 && (areNumbers || areCodes || areUsers);
    }
}
