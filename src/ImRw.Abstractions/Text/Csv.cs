using System.Globalization;

namespace ImRw;

/// <summary>CSV that a spreadsheet may open.</summary>
internal static class Csv
{
    /// <summary>
    /// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe comes first. A text's own
    /// leading apostrophe gets one too, so that dropping a leading apostrophe always gives the text back.
    /// </summary>
    public static string Cell(string? text)
    {
        text ??= "";
        bool guard =
            text is ['\t' or '\r' or '\n' or '\'', ..]
            || text.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
        return guard || text.Any(letter => letter is ',' or ';' or '"' or <= ' ')
            ? $"\"{(guard ? "'" : "")}{text.Replace("\"", "\"\"")}\""
            : text;
    }

    /// <summary>A header and a line for each user, without their line ends.</summary>
    public static IEnumerable<string> LinesOf(Reach reach) =>
        reach
            .Users.Select(user =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Cell(user.User)},{user.Probability},{Cell(user.Seed)},{Cell(user.Name)},{Cell(user.SeedName)}"
                )
            )
            .Prepend("user,probability,seed,name,seed_name");
}
