using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>
/// KONECT's first line, such as <c>% sym posweighted</c>. Its columns are two ids, then optionally a weight or a rating, then a Unix time.
/// </summary>
internal static partial class KonectBanner
{
    public static bool IsOne(string comment) => FirstLine().IsMatch(comment);

    public static Banner? Read(InputFile source, TextGrid grid)
    {
        string[] comments = [.. grid.Lines.Preamble.Take(2)];
        if (comments is not [string first, ..] || FirstLine().Match(first) is not { Success: true } match)
        {
            return null;
        }

        string structure = match.Groups[1].Value.ToLowerInvariant();
        string values = match.Groups[2].Value.ToLowerInvariant();
        if (structure == "bip" && source.IsLinks && !source.PlacesIds)
        {
            throw Banner.TwoModes(source, grid.Lines.Name, "says that it is bipartite");
        }

        int width = grid.Rows.Select(row => RowText.WidthOf(row.Cells)).DefaultIfEmpty(2).Max();
        Role? third =
            width < 3 || values is "unweighted" or "dynamic" ? null
            : !source.IsLinks && values is "weighted" or "multiweighted" ? Role.Rating
            : Role.Weight;
        return new Banner($"KONECT, {structure} {values}".TrimEnd() + (structure == "sym" ? ", so each row counts both ways" : ""))
        {
            BothWays = structure == "sym",
            Columns = [Role.Subject, Role.Target, third, width > 3 ? Role.Time : null],
            Rows =
                comments is [_, string second] && Counts().Match(second) is { Success: true } counts
                    ? NumberCells.Whole(counts.Groups[1].Value)
                    : null,
            RowsMayEndEarly = true,
            NegativeRemoves = values == "dynamic",
        };
    }

    [GeneratedRegex(
        @"^[%#]\s*(sym|asym|bip)(?:[\s,;]+(unweighted|positive|(?:multi)?(?:posweighted|signed|weighted)|dynamic)\b|[\s,;]*$)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex FirstLine();

    [GeneratedRegex(@"^[%#]\s*([0-9]+)\s+[0-9]+\s+[0-9]+$")]
    private static partial Regex Counts();
}
