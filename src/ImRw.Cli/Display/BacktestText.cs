using ImRw.Core;

namespace ImRw.Cli.Display;

/// <summary>A backtest's result as tables. Showing the losers on the judging cuts would invite a second choice, so it does not.</summary>
internal static class BacktestText
{
    private const int MostTriedShown = 10;

    public static void Write(TextWriter output, BacktestResult result, BacktestOptions options)
    {
        int choosing = result.ChoosingCuts;
        output.WriteLine(
            $"The share of the next {Quantities.Format(options.Horizon)}'s active users who linked to one of {options.K} seeds, "
                + "or took up an item after one whom they follow."
        );
        if (result.Tried is { } tried)
        {
            output.WriteLine($"\nThe best of {tried.Count} settings on {Describe(result.Cuts.Take(choosing))}");
            WriteTable(
                output,
                [
                    ["setting", "share"],
                    .. tried
                        .OrderByDescending(pair => pair.Value)
                        .Take(MostTriedShown)
                        .Select(pair => new[] { SafeText.Escape(pair.Key), Percent(pair.Value) }),
                ]
            );
        }
        else if (choosing > 0)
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
                ["seeds by", "share", "deviation", "linked", "adopted", "our lead, in points", "onward", "our lead"],
                RowOf(winner, result.Tried is null ? winner.Name : "the winner", choosing, isOurs: true),
                .. result.Baselines.Select(method => RowOf(method, method.Name, choosing, isOurs: false)),
            ]
        );
        BacktestMethod count = result.Baselines.First(baseline => baseline.Name == result.BestCount);
        output.WriteLine(
            $"\nThe best count on {(choosing > 0 ? "the earlier cuts" : "these very cuts")} is {count.Name}. "
                + $"{Against(winner.Judging, count.Judging, count.WinnersLead, "its share")}, and {Against(winner.Onward, count.Onward, count.WinnersOnwardLead, "its onward spread").ToLowerInvariant()}."
        );
        output.WriteLine(
            "Onward is the share that a cascade reaches through the horizon's own links and adoptions, each passing it on half the time."
        );
        output.WriteLine("The deviation is between cuts, and ± a standard error. This measures prediction, not cause.");
        if (result.Tried is not null)
        {
            output.WriteLine($"\nFor replay and run: {SafeText.Escape(result.Winner)}");
        }
    }

    private static string Against(BacktestShare ours, BacktestShare count, BacktestShare lead, string what) =>
        count.Mean == 0
            ? $"We have {Percent(ours.Mean)} where {what} is 0"
            : $"We have {ours.Mean / count.Mean:F2}{(lead.StandardError is { } error ? $" ± {error / count.Mean:F2}" : "")} times {what}";

    private static string[] RowOf(BacktestMethod method, string name, int choosing, bool isOurs) =>
        [
            SafeText.Escape(name),
            Percent(method.Judging.Mean),
            Percent(method.Judging.StandardDeviation),
            Percent(method.Scores.Skip(choosing).Average(score => score.Linked)),
            Percent(method.Scores.Skip(choosing).Average(score => score.Adopted)),
            isOurs ? "" : Points(method.WinnersLead),
            Percent(method.Onward.Mean),
            isOurs ? "" : Points(method.WinnersOnwardLead),
        ];

    private static string Points(BacktestShare lead) =>
        $"{100 * lead.Mean:+0.0;-0.0;0.0}{(lead.StandardError is { } error ? $" ± {100 * error:F1}" : "")}";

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
