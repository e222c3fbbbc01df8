using ImRw.Benchmarks.Campaigns;
using ImRw.Core;

namespace ImRw.Benchmarks.Targets;

/// <summary>How good a campaign's later waves are, and how honest its report is.</summary>
internal static class WaveTargets
{
    private const int Campaigns = 400;

    public static void Run(Report report, string dataDirectory)
    {
        InfluenceTracker Named(string name) => new(Dataset.Named(name, dataDirectory).Build(Dataset.AlphaOf(name)));
        foreach (string name in new[] { "ciao", "lastfm", "nethept" })
        {
            var simulated = new SimulatedWaves(Named(name));
            LiftTrial[] trials = simulated.Run(Campaigns, chanceOfAccepting: 0.7);
            LiftTrial[] idle = simulated.Run(Campaigns, chanceOfAccepting: 0);
            static double Percent(LiftTrial[] all, Func<LiftTrial, bool> test) => 100.0 * all.Count(test) / all.Length;
            string detail =
                $"a true lift of {trials.Average(trial => trial.Truth):F0} estimated as {trials.Average(trial => trial.Reported?.Estimate):F0} on average, "
                + $"± {trials.Average(trial => (trial.Reported?.High - trial.Reported?.Low) / 2):F0}; found in {Percent(trials, trial => trial.FindsEffect):F0}%";
            report.AtLeast($"{name}: the interval covers the true lift", detail, Percent(trials, trial => trial.Covers), 92, "%");
            report.AtMost(
                $"{name}: an effect is found where there is none",
                $"{idle.Count(trial => trial.Reported is not null)} of {Campaigns} gave an interval",
                Percent(idle, trial => trial.FindsEffect),
                7,
                "%"
            );
        }

        foreach (string name in new[] { "ciao", "lastfm", "nethept", "epinions", "flixster-size" })
        {
            WaveTrial[] waves = [.. WaveQuality.Run(Named(name), 0, 0.02, 0.3)];
            report.AtLeast(
                $"{name}: the worst of three later waves against exact greedy",
                $"figures hold in {waves.Count(wave => wave.FiguresHold)}; the last is beside {waves[^1].Known:N0} users",
                100 * waves.Min(wave => wave.ShareOfGreedy),
                99,
                "%"
            );
        }
    }
}
