using ImRw.Benchmarks.Campaigns;
using ImRw.Core;

namespace ImRw.Benchmarks.Tests;

/// <summary>A part of the benchmark's <c>waves</c>.</summary>
[Trait(Suite.Name, Suite.Trials)]
public sealed class WaveTrialTests
{
    [Theory]
    [InlineData("ciao")]
    [InlineData("lastfm")]
    public void Later_waves_are_within_a_percent_of_exact_greedy_and_their_figures_are_true(string name) =>
        Assert.All(WaveQuality.Run(Tracker(name), 0, 0.02, 0.3), wave =>
            Assert.True(wave is { ShareOfGreedy: >= 0.99, FiguresHold: true }, $"{wave}")
        );

    [Fact]
    public void Over_400_campaigns_the_interval_covers_the_true_lift_and_seldom_finds_one_that_is_not_there()
    {
        var simulated = new SimulatedWaves(Tracker("lastfm"));
        LiftTrial[] trials = simulated.Run(400, chanceOfAccepting: 0.7);
        Assert.InRange(trials.Count(trial => trial.Covers), 0.92 * 400, 400);
        Assert.InRange(trials.Count(trial => trial.FindsEffect), 100, 400);
        Assert.InRange(simulated.Run(400, chanceOfAccepting: 0).Count(trial => trial.FindsEffect), 0, 0.07 * 400);
    }

    private static InfluenceTracker Tracker(string name) =>
        new(Dataset.Named(name, Path.GetDirectoryName(Prerequisites.Data("reference.json"))!).Build(Dataset.AlphaOf(name)));
}
