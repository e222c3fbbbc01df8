using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>Finds a table's delimiter from its lines.</summary>
internal static partial class Delimiters
{
    // The rarer a mark is inside a cell, the earlier it stands. "::" is MovieLens's.
    private static readonly (string Mark, string Name)[] Known =
    [
        ("\t", "tab"),
        (";", "semicolon"),
        ("|", "pipe"),
        ("::", "::"),
        (",", "comma"),
        (RowText.Whitespace, "space"),
    ];

    public static string NameOf(string delimiter) => Known.FirstOrDefault(known => known.Mark == delimiter).Name ?? delimiter;

    public static string FromName(string name) => name == @"\t" ? "\t" : Known.FirstOrDefault(known => known.Name == name).Mark ?? name;

    public static string Detect(IReadOnlyList<string> lines)
    {
        // A mark inside quotes separates nothing, whichever is the delimiter.
        lines = [.. lines.Select(line => line.Contains('"') ? QuotedCell().Replace(line, "q") : line)];

        // A title or a line of counts may stand on top, so the later lines speak for the table.
        string[] body = [.. lines.Skip(Math.Min(8, lines.Count / 3))];
        string[] marks = [.. Known.Select(known => known.Mark).SkipLast(1)];
        int Splits(string mark) => body.Count(line => RowText.CountCells(line, mark) > 1);

        // In lists, those may all be users with nobody.
        body = Known.Any(known => Splits(known.Mark) > 0) ? body : [.. lines];
        string best = marks.MaxBy(Splits)!;
        int spaced = Splits(RowText.Whitespace);
        bool reallySpaces = best switch
        {
            // Tabs mixed with spaces, or doubled to line columns up.
            "\t" => body.Any(line => NumbersAroundSpace().IsMatch(line))
                || (body.All(line => !line.Contains(' ') || !line.Contains('\t')) && Splits("\t") < spaced)
                || (
                    body.Any(line => DoubledTab().IsMatch(line))
                    && body.Select(line => RowText.CountCells(line, RowText.Whitespace)).Distinct().Count() == 1
                ),
            "," => spaced > 0 && body.All(line => SpacedWithDecimalCommas().IsMatch(line)),
            _ => false,
        };
        return reallySpaces || Splits(best) * 2 <= spaced ? RowText.Whitespace : best;
    }

    [GeneratedRegex(@"(?<=^|[\s,;|])(?>""[^""]*"")+(?=$|[\s,;|])")]
    private static partial Regex QuotedCell();

    [GeneratedRegex(@"^\s*[0-9]+ +[0-9]+(\t|$)")]
    private static partial Regex NumbersAroundSpace();

    [GeneratedRegex(@"^[^\t]+\t\t")]
    private static partial Regex DoubledTab();

    [GeneratedRegex(@"^\s*[^\s,]+\s+[^\s,]+(\s+(-?[0-9]+,[0-9]+|[^\s,]+))+\s*$", RegexOptions.NonBacktracking)]
    private static partial Regex SpacedWithDecimalCommas();
}
