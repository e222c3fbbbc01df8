using ImRw.Core;

namespace ImRw.Cli.Display;

/// <summary>A backtest's result as tables. Showing the losers on the judging cuts would invite a second choice, so it does not.</summary>
internal static class BacktestText
{
    public static void Write(TextWriter output, BacktestResult result, BacktestOptions options)
    {
        int choosing = result.ChoosingCuts;
        output.WriteLine(
            $"The share of the next {Quantities.Format(options.Horizon)}'s active users who linked to one of {options.K} seeds, "
                + "or took up an item after one whom they follow."
        );
        if (choosing > 0)
        {
            output.WriteLine($"\nChoosing on {Describe(result.Cuts.Take(choosing))}");
            WriteTable(
                output,
                [
                    ["setting", "share", "deviation"],
                    .. result
                        .Settings.OrderByDescending(setting => setting.Choosing!.Value.Mean)
                        .Select(setting =>
                            new[]
                            {
                                SafeText.Escape(setting.Name),
                                Percent(setting.Choosing!.Value.Mean),
                                Percent(setting.Choosing.Value.StandardDeviation),
                            }
                        ),
                ]
            );
        }

        BacktestMethod winner = result.Settings.First(setting => setting.Name == result.Winner);
        output.WriteLine($"\n{(choosing > 0 ? "Judging the winner on" : "On")} {Describe(result.Cuts.Skip(choosing))}");
        WriteTable(
            output,
            [
                ["seeds by", "share", "deviation", "linked", "adopted", "our lead, in points"],
                .. result.Baselines.Prepend(winner).Select(method => RowOf(method, method == winner, choosing)),
            ]
        );
        output.WriteLine("\nThe deviation is between cuts, and ± a standard error. This measures prediction, not cause.");
    }

    private static string[] RowOf(BacktestMethod method, bool isOurs, int choosing) =>
        [
            SafeText.Escape(method.Name),
            Percent(method.Judging.Mean),
            Percent(method.Judging.StandardDeviation),
            Percent(method.Scores.Skip(choosing).Average(score => score.Linked)),
            Percent(method.Scores.Skip(choosing).Average(score => score.Adopted)),
            isOurs
                ? ""
                : $"{100 * method.WinnersLead.Mean:+0.0;-0.0;0.0}{(method.WinnersLead.StandardError is { } error ? $" ± {100 * error:F1}" : "")}",
        ];

    private static string Describe(IEnumerable<BacktestCut> cuts) =>
        $"{cuts.Count()} cut(s) from {cuts.First().Time:yyyy-MM-dd HH:mm} to {cuts.Last().Time:yyyy-MM-dd HH:mm} UTC, "
        + $"with {cuts.Average(cut => cut.ActiveUsers):N0} active users on average:";

    private static string Percent(double? share) => share is null ? "-" : $"{100 * share:F1}%";

    private static void WriteTable(TextWriter output, string[][] rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            output.WriteLine(
                string.Join("  ", row.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column])))
                    .TrimEnd()
            );
        }
    }
}
