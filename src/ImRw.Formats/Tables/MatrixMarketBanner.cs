namespace ImRw.Formats.Tables;

/// <summary>Matrix Market's first line, such as <c>%%MatrixMarket matrix coordinate real symmetric</c>, and its line of counts.</summary>
internal static class MatrixMarketBanner
{
    /// <summary>The banner's words in lower case; none if the file has no such banner.</summary>
    public static string[] WordsOf(TableLines lines) =>
        lines.Preamble.FirstOrDefault()?.TrimStart('%', ' ').ToLowerInvariant().Split([' ', '\t', ',', ';']) is ["matrixmarket", ..] words
            ? words
            : [];

    /// <summary>Whether only one triangle is listed.</summary>
    /// <exception cref="UsageException">The values are no weights.</exception>
    public static bool IsSymmetric(string[] words, InputFile source, string name) =>
        !source.PlacesIds && words.FirstOrDefault(word => word is "complex" or "skew-symmetric") is { } odd
            ? throw new UsageException(
                $"{name} is a {odd} matrix, whose values are no weights. To take each entry for a pair, use "
                    + $"{source.Flag("columns", source.IsLinks ? "from,to,-" : "user,item,-")}."
            )
            : words.Any(word => word is "symmetric" or "skew-symmetric" or "hermitian");

    public static void CheckSquare(InputFile source, string name, long rows, long columns)
    {
        if (source.IsLinks && !source.PlacesIds && rows != columns)
        {
            throw Banner.TwoModes(source, name, $"is a matrix of {rows:N0} rows and {columns:N0} columns");
        }
    }

    public static Banner? Read(InputFile source, TextGrid grid)
    {
        string[] words = WordsOf(grid.Lines);
        if (words is [])
        {
            return null;
        }

        // Some collections put the counts into the last comment.
        long?[] commented = [.. RowText.Split(grid.Lines.Preamble.Last().TrimStart('%'), RowText.Whitespace).Select(NumberCells.Whole)];
        long?[] first = [.. (grid.Rows.Count > 0 ? grid.Rows[0].Cells : []).Select(NumberCells.Whole)];
        bool hasCounts =
            commented is not [{ }, { }, { }]
            || commented.SequenceEqual(first)
            || (first is [{ }, { }, { } count] && count >= grid.Rows.Count - 1 && first[0] == commented[0]);
        if ((hasCounts ? first : commented) is not [{ } rows, { } columns, { } entries])
        {
            throw new UsageException(
                $"{grid.Lines.Name}, line {grid.LineOf(0)}: Matrix Market's line of rows, columns and entries is missing."
            );
        }

        CheckSquare(source, grid.Lines.Name, rows, columns);
        bool symmetric = IsSymmetric(words, source, grid.Lines.Name);
        bool hasValues = !words.Contains("pattern") && grid.Rows.Skip(hasCounts ? 1 : 0).Any(row => RowText.WidthOf(row.Cells) > 2);
        Role? third =
            !hasValues ? null
            : source.IsLinks ? Role.Weight
            : Role.Rating;
        return new Banner(symmetric ? "Matrix Market, symmetric, so each row counts both ways" : "Matrix Market")
        {
            BothWays = symmetric,
            Columns = [Role.Subject, Role.Target, third],
            HasCounts = hasCounts,
            Rows = entries,
        };
    }
}
