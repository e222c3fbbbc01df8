using System.Text;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>
/// Reads a log's column that says whether each row adds or removes. Any value that is no word of removal adds. For one thread at a time.
/// </summary>
/// <param name="name">The column's.</param>
/// <param name="removals">The user's own words of removal, in place of the usual ones. <c>*</c> is any value but an empty one.</param>
internal sealed partial class OperationCells(string? name, IReadOnlyList<string> removals)
{
    /// <summary>A column with more different values holds no operations.</summary>
    private const int MostWords = 16;

    private readonly List<(byte[] Cell, bool Removes)> _seen = [];

    /// <summary>The first different values that it has read.</summary>
    public IEnumerable<(string Word, bool Removes)> Seen => _seen.Select(word => (Encoding.UTF8.GetString(word.Cell), word.Removes));

    /// <summary>Whether the column's first cells are operations, by its name or by themselves.</summary>
    public static bool Fit(string? name, string[] sample, IReadOnlyList<string> removals)
    {
        string[] words = [.. sample.Distinct()];
        var cells = new OperationCells(name, removals);
        return words.Length is > 0 and <= MostWords
            && words.All(word => NumberCells.Loosely(word) is null)
            && (
                OperationName().IsMatch(ColumnNames.Normalize(name ?? ""))
                || (
                    !removals.Contains("*")
                    && words.Any(cells.Means)
                    && (!words.Contains("-") || words.Contains("+"))
                    && words.All(word => cells.Means(word) || IsAddition(word))
                )
            );
    }

    /// <summary>Whether a column that is not read seems to say that some rows are gone.</summary>
    public static bool Suggest(string? name, string[] sample) =>
        (sample.Distinct().Count() <= MostWords && sample.Any(word => word != "-" && Removal().IsMatch(word)))
        || StateName().IsMatch(ColumnNames.Normalize(name ?? ""));

    /// <summary>Whether the value is known to add, and not merely taken to.</summary>
    public static bool IsAddition(string word) => word == "" || Addition().IsMatch(word);

    public bool Removes(ReadOnlySpan<byte> cell)
    {
        foreach ((byte[] known, bool removes) in _seen)
        {
            if (cell.SequenceEqual(known))
            {
                return removes;
            }
        }

        bool means = Means(Encoding.UTF8.GetString(cell));
        if (_seen.Count < 4 * MostWords)
        {
            _seen.Add((cell.ToArray(), means));
        }

        return means;
    }

    [GeneratedRegex(
        @"\A(event|change|action|activity|interaction|behaviou?r)?(op|operation|action|verb|event|change|type|status|state|activity|interaction|behaviou?r)(type|name|code)?\z"
    )]
    private static partial Regex OperationName();

    [GeneratedRegex(@"\A(is)?(deleted|removed|revoked|cancell?ed|archived|active|unfollowed|ended)(at|on|date|flag)?\z")]
    private static partial Regex StateName();

    /// <summary>The word alone or among others, as in <c>remove_from_cart</c> and <c>FriendRemoved</c>.</summary>
    [GeneratedRegex(
        @"(\A|[^A-Za-z]|(?<=[a-z])(?=[A-Z]))(?i:(delete|remove|revoke|destroy|cancel|leave|un[-_ ]?(follow|link|like|friend|subscribe|rate|favou?rite|star|watch|trust|join))(d|ed|led|s)?|removal|deletion|del)(\z|[^a-z])|\A(?i:-|left)\z",
        RegexOptions.CultureInvariant
    )]
    private static partial Regex Removal();

    [GeneratedRegex(
        @"\A(\+|[icur]|(add|insert|create|update|follow|link|like|friend|subscribe|rate|favou?rite|star|watch|trust|join|view|click|play|listen|buy|purchase|cart|order|review|share|comment|reply|mention|retweet|message|active|accept)(d|ed|s)?([-_ ]?(to)?[-_ ]?cart)?)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Addition();

    /// <summary>Change data capture writes a delete as <c>d</c>, under the name <c>op</c>.</summary>
    private bool Means(string word) =>
        removals.Count > 0
            ? removals.Contains(word, StringComparer.OrdinalIgnoreCase) || (word != "" && removals.Contains("*"))
            : word switch
            {
                "d" or "D" => ColumnNames.Normalize(name ?? "") is "op" or "operation",
                "-" => ColumnNames.Normalize(name ?? "") is "" or "op" or "operation" or "change",
                _ => Removal().IsMatch(word),
            };
}
