using System.Text;
using ImRw.Formats.Profiles;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Typed;

/// <summary>
/// Finds the sheet that is meant: the one named, the only one with content, or the only one that looks like what is asked for.
/// </summary>
internal static class SheetChooser
{
    private const int RowsLookedAt = 12;
    private const int MostSheetsLookedAt = 100;

    private static readonly string[] LinkNames =
    [
        "edges",
        "edgelist",
        "links",
        "follows",
        "followers",
        "friends",
        "friendships",
        "trust",
        "network",
        "ties",
    ];
    private static readonly string[] ProfileNames = ["profiles", "users", "people", "nodes", "members", "influencers", "costs"];
    private static readonly string[] ActivityNames = ["ratings", "reviews", "activities", "activity"];

    /// <summary>Returns the sheet's place.</summary>
    /// <exception cref="UsageException">That is in doubt.</exception>
    public static int Choose(InputFile source, Workbook book)
    {
        string[] names = [.. book.Sheets.Select(sheet => sheet.Name)];
        if (source.Sheet is { } given)
        {
            return Array.FindIndex(names, name => name.Trim().Equals(given.Trim(), StringComparison.OrdinalIgnoreCase))
                    is >= 0
                        and int named
                    ? named
                : NumberCells.Whole(given) is > 0 and long number && number <= names.Length ? (int)number - 1
                : throw new UsageException($"{source.Name} has no sheet {SafeText.Quote(given)}. Its sheets are {SafeText.List(names)}.");
        }

        if (names.Length < 2)
        {
            return names.Length == 1 ? 0 : throw new UsageException($"{source.Name} has no sheet.");
        }

        (int Place, int Fit)[] sheets =
        [
            .. Enumerable
                .Range(0, names.Length)
                .Where(place => !book.Sheets[place].IsHidden)
                .Select(place => (Place: place, Fit: place < MostSheetsLookedAt ? Fit(source, book, place) : 0))
                .Where(sheet => sheet.Fit >= 0)
                .OrderByDescending(sheet => sheet.Fit),
        ];
        return sheets is [] ? 0
            : sheets is [_] || sheets[0].Fit > sheets[1].Fit ? sheets[0].Place
            : throw new UsageException(
                $"{source.Name} has several sheets: {SafeText.List([.. sheets.Select(sheet => names[sheet.Place])])}. "
                    + $"Say which holds the {(source.Kind is null ? source.Holds : "activities")}, as in {source.Flag("sheet", names[sheets[0].Place])}."
            );
    }

    /// <summary>-1 for an empty sheet; otherwise one point for a header that fits, and one for the sheet's own name.</summary>
    private static int Fit(InputFile source, Workbook book, int place)
    {
        book.Turn(place);
        List<string[]> rows = [];
        while (rows.Count < RowsLookedAt && book.TryRead(out ReadOnlySpan<byte> line))
        {
            if (RowText.IsContent(line))
            {
                rows.Add(RowText.Split(Encoding.UTF8.GetString(line), RowBuilder.Delimiter));
            }
        }

        var finder = new HeaderFinder(source, rows);
        string name = ColumnNames.Normalize(book.Sheets[place].Name);
        string kind = ColumnNames.Normalize(source.Kind ?? "");
        bool isNamed =
            source.IsLinks ? LinkNames.Contains(name)
            : source.IsProfiles ? ProfileNames.Contains(name)
            : name == kind || name == $"{kind}s" || (source.Kind == ModelOptions.DefaultKind && ActivityNames.Contains(name));
        bool Fits(string[] row) => source.IsProfiles ? ProfileColumns.CountParts(row) > 1 : finder.KnownIds(row) == 2;

        return rows.Count == 0 ? -1 : (rows.Exists(Fits) ? 1 : 0) + (isNamed ? 1 : 0);
    }
}
