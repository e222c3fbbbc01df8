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
}
