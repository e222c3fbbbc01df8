using System.Globalization;
using System.Text;
using ImRw.Client;

namespace ImRw.Web.Api;

internal static class SeedCsv
{
    public static string Of(SeedSet set)
    {
        var csv = new StringBuilder("rank,user,gain\r\n");
        foreach ((int index, Seed seed) in set.Seeds.Index())
        {
            csv.Append(CultureInfo.InvariantCulture, $"{index + 1},{Cell(seed.User)},{seed.Gain}\r\n");
        }

        return csv.ToString();
    }

    /// <summary>
    /// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe comes first. An id's own
    /// leading apostrophe gets one too, so that dropping a leading apostrophe always gives the id back.
    /// </summary>
    private static string Cell(string id)
    {
        bool guard =
            id is ['\t' or '\r' or '\n' or '\'', ..] || id.TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
        return guard || id.Any(letter => letter is ',' or ';' or '"' or <= ' ')
            ? $"\"{(guard ? "'" : "")}{id.Replace("\"", "\"\"")}\""
            : id;
    }
}
