using ImRw.Cli.Commands;
using ImRw.Core;
using ImRw.Formats;

namespace ImRw.Benchmarks.Targets;

/// <summary>How tuned seeds do against simple counts on what really happened, at k = 50 on the judging cuts.</summary>
internal static class BacktestTargets
{
    private static readonly (string File, int HorizonDays)[] Streams =
    [
        ("collegemsg/CollegeMsg.txt.gz", 1),
        ("streams/bitcoin-otc.csv.gz", 30),
        ("streams/wiki-elections.csv.gz", 3),
        ("streams/email-eu.csv.gz", 7),
        ("streams/retweets.csv.gz", 1),
    ];

    public static void Run(Report report, string dataDirectory)
    {
        Dataset Links(string file) =>
            Dataset.FromFiles(file, new Input([InputFile.Links(Path.Combine(dataDirectory, file))], new ReadOptions()));

        Lead[] leads = [.. Streams.Select(stream => Tune(Links(stream.File), stream.HorizonDays, "most recent followers"))];
        const string Mean = "the mean of the five streams";
        report.AtLeast("Share drawn, against the most recent followers", Mean, leads.Average(lead => lead.OverPlain), 1.1);
        report.AtLeast("The same", "the worst stream", leads.Min(lead => lead.OverPlain), 1);
        report.AtLeast("Share drawn, against the best count", Mean, leads.Average(lead => lead.OverBest), 1.04);
        report.AtLeast("Onward spread, against the best count", Mean, leads.Average(lead => lead.Onward), 1.08);
        Lead ciao = Tune(Dataset.Named("ciao", dataDirectory), 90, "most followers");
        report.AtLeast("Ciao's adoptions, against the most followed", "at 90 days", ciao.OverPlain, 2);
        report.AtLeast("The same, against the best count", "at 90 days", ciao.OverBest, 1);
        report.AtMost("Time to tune", "the longest of the six", leads.Append(ciao).Max(lead => lead.Seconds), 60, " s");
    }

    private static Lead Tune(Dataset dataset, int horizonDays, string plainCount)
    {
        BacktestResult result = null!;
        double ms = Timing.Ms(() =>
            result = Backtest.Tune(dataset.Events, new ModelOptions(), new BacktestOptions(TimeSpan.FromDays(horizonDays))).Result
        );
        BacktestMethod ours = result.Settings[0];
        BacktestMethod plain = result.Baselines.Single(baseline => baseline.Name == plainCount);
        BacktestMethod best = result.Baselines.Single(baseline => baseline.Name == result.BestCount);
        var lead = new Lead(
            ours.Judging.Mean / plain.Judging.Mean,
            ours.Judging.Mean / best.Judging.Mean,
            ours.Onward.Mean / best.Onward.Mean,
            ms / 1000
        );
        Report.Figure(
            dataset.Name,
            $"{ours.Judging.Mean:P1} by `{ours.Name}`; {lead.OverPlain:F3} × {plain.Name}; {lead.OverBest:F3} ± {best.WinnersLead.StandardError / best.Judging.Mean:F3} × {best.Name}, "
                + $"and {lead.Onward:F3} × its onward spread; {lead.Seconds:F0} s"
        );
        return lead;
    }

    private sealed record Lead(double OverPlain, double OverBest, double Onward, double Seconds);
}
