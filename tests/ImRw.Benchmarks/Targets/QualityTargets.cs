using ImRw.Benchmarks.Campaigns;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Targets;

/// <summary>How good the seeds are, how true their figure and how tight the bound, for every kind of campaign.</summary>
internal static class QualityTargets
{
    private const int RandomSeeds = 10;

    public static void Run(Report report, string dataDirectory)
    {
        foreach (string name in (string[])["ciao", "epinions", "lastfm", "nethept"])
        {
            LiveNetwork network = Dataset.Named(name, dataDirectory).Build(Dataset.AlphaOf(name));
            Hold(report, name, network, CampaignQuality.All(network.Graph.Users.Count));
        }

        // The largest networks keep the most noise, and in a sparse one nobody stands out from it.
        foreach (string name in (string[])["flixster-size", "sparse"])
        {
            Hold(
                report,
                name,
                Dataset.Named(name, dataDirectory).Build(Dataset.AlphaOf(name)),
                [Scenario.Default, Scenario.Default with { Audience = 3000 }, new(Costs.Followers, 20, 300), new(Costs.Random, 50, 100)]
            );
        }
    }

    public static void RunWithValues(Report report, string dataDirectory)
    {
        foreach (string name in (string[])["ciao", "epinions", "lastfm", "nethept", "flixster-size", "sparse"])
        {
            Hold(report, $"{name} with values", Dataset.Named(name, dataDirectory).Build(Dataset.AlphaOf(name)), CampaignQuality.Valued);
        }
    }

    private static void Hold(Report report, string name, LiveNetwork network, IEnumerable<Scenario> scenarios)
    {
        Trial[] trials = [.. scenarios.SelectMany(scenario => CampaignQuality.Run(network, scenario, RandomSeeds))];
        Trial worst = trials.MinBy(trial => trial.ShareOfBest)!;
        report.AtLeast(
            $"{name}: the worst seeds against the best known",
            $"{worst.Scenario}; mean of {trials.Length} selections {100 * trials.Average(trial => trial.ShareOfBest):F2}%",
            100 * worst.ShareOfBest,
            99.5,
            "%"
        );
        report.AtLeast(
            $"{name}: the exact influence within three stated errors",
            $"{trials.Count(trial => trial.StandardError == 0)} figures exact; the largest error "
                + $"{100 * trials.Max(trial => trial.StandardError / trial.Exact):F2}%; "
                + $"the bound under the best known {trials.Count(trial => !trial.BoundHolds)} times",
            100.0 * trials.Count(trial => trial.IsWithinThreeErrors) / trials.Length,
            97,
            "%"
        );
        double[] budgeted = [.. trials.Where(trial => trial.Scenario.Budget is not null).Select(trial => 100 * trial.ShareOfBound)];
        report.AtLeast(
            $"{name}: the default's least influence against its bound",
            $"with a budget, median {Timing.Median(budgeted):F1}% and least {budgeted.Min():F1}%",
            100 * trials.Where(trial => trial.Scenario with { Tail = null } == Scenario.Default).Min(trial => trial.ShareOfBound),
            98,
            "%"
        );
    }
}
