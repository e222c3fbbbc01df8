namespace ImRw.Formats.Tables;

/// <summary>
/// Points to the ignored columns that look like times, weights or operations, each with the flag that reads it, unless the user has said
/// which column has that role.
/// </summary>
internal sealed class ColumnHints(InputFile source, TableLayout layout, ColumnMap columns, Func<int, ColumnContent> content)
{
    private IEnumerable<int> Ignored => Enumerable.Range(0, Math.Min(columns.Width, ColumnMap.MostColumnsWeighed)).Where(columns.IsIgnored);

    private string Name => layout.Grid.Lines.Name;

    public IEnumerable<string> All => new[] { OfTimes(), OfWeights(), OfOperations(), OfDays() }.OfType<string>();

    /// <summary>The likeliest of these columns to hold times, or -1. Large ids are often made from a time, and are none.</summary>
    public int FindTimes(IEnumerable<int> among) =>
        among
            .Where(column =>
                ColumnNames.SuggestsTime(HeaderOf(column))
                    ? content(column) is { AreTimes: true } or { AreNumbers: true, AreBits: false }
                    : content(column).AreDates || (!ColumnNames.SuggestsId(HeaderOf(column)) && content(column).AreTimes)
            )
            .OrderByDescending(column =>
                (content(column).AreDates || content(column).AreUnixTimes, ColumnNames.SuggestsTime(HeaderOf(column)))
            )
            .FirstOrDefault(-1);

    private string HeaderOf(int column) => layout.Header?.ElementAtOrDefault(column) ?? "";

    private bool Lacks(Role role) => columns[role] < 0 && !columns.IsGiven(role);

    private string? OfTimes() =>
        Lacks(Role.Time) && FindTimes(Ignored) is >= 0 and int times
            ? $"Hint: column {times + 1} of {Name}{(HeaderOf(times) == "" ? "" : $", {columns.LabelOf(times)},")} looks like times, and is ignored. "
                + $"A time to live and 'imrw backtest' need them: use {columns.With(Role.Time, times).Flag}."
            : null;

    private string? OfWeights()
    {
        bool MayWeigh(int column) =>
            content(column).AreNumbers
            && (
                layout.Header is null
                    ? source.IsLinks
                        && column == 2
                        && layout.Banner.Columns is null
                        && !content(column).AreTimes
                        && content(column).Cells.Any(cell => cell != "1")
                    : ColumnNames.SuggestsWeight(HeaderOf(column))
                        || (source.IsLinks && ColumnNames.Find([HeaderOf(column)], Role.Rating, links: false) == 0)
            );

        if (!Lacks(Role.Weight) || Ignored.FirstOrDefault(MayWeigh, -1) is not (>= 0 and int weights))
        {
            return null;
        }

        ColumnMap weighted = columns.With(Role.Weight, weights);
        return layout.Header is null && columns.Width == 3 && content(weights).AreProbabilities
            ? $"Warning: column 3 of {Name} looks like probabilities, and is ignored. In such a file, as 'imrw flatten' writes it, the first user "
                + "influences the second, but here the first is read as following the second. If it is one, use "
                + $"{weighted.With(Role.Subject, 1).With(Role.Target, 0).Flag} --alpha 0. A walk keeps only the proportions among a user's links; the models ic and lt can take them as given. "
                + $"If the first does follow the second, use {weighted.Flag}."
            : $"Hint: {columns.LabelOf(weights)} in {Name} may hold weights, and is ignored. To count them, use {weighted.Flag}.";
    }

    /// <summary>A flag by position, which was perhaps written before logs were read, is no reason to keep quiet about removals.</summary>
    private string? OfOperations() =>
        (!columns.IsGiven(Role.Operation) || (source.Columns?.Contains('=') == false && columns[Role.Operation] < 0))
        && Ignored.FirstOrDefault(
            column => content(column).Cells.Length > 0 && OperationCells.Suggest(HeaderOf(column), content(column).Cells),
            -1
        )
            is >= 0
                and int states
            ? $"Warning: {columns.LabelOf(states)} in {Name} seems to say which rows are removed, and is ignored, so those count too. To follow it, use "
                + $"{columns.With(Role.Operation, states).Flag}, and name the values that remove with --remove-on, where '*' is any."
            : null;

    private string? OfDays() =>
        TimeCells.LookLikeDays(layout.Column(columns[Role.Time]))
            ? $"Warning: the times in {Name} are read as seconds, but look like a spreadsheet's days. "
                + "If they are, save them as dates, or a time to live and a horizon will be wrong."
            : null;
}
