using ImRw.Core;
using ImRw.Core.Exact;
using ImRw.Core.Model;

namespace ImRw.Benchmarks.Tests;

[Trait(Suite.Name, Suite.Trials)]
public sealed class ScoreTrialTests
{
    [Theory]
    [InlineData("ciao")]
    [InlineData("nethept")]
    [InlineData("lastfm")]
    [InlineData("epinions")]
    public void The_first_thousand_scores_are_within_five_percent_of_exact(string name)
    {
        var tracker = new InfluenceTracker(
            Dataset.Named(name, Path.GetDirectoryName(Prerequisites.Data("reference.json"))!).Build(Dataset.AlphaOf(name))
        );
        var exact = new ExactInfluence(tracker.Network.Graph, WalkSettings.Of(tracker.Model));
        var starts = new WalkStarts(tracker.Network.Graph);
        double worst = 0;

        foreach (UserScore[] some in tracker.ListScores(TestContext.Current.CancellationToken).Take(1000).Chunk(EightValues.Count))
        {
            EightValues truth = starts.WeightedSum(
                exact.HittingEach([.. some.Select(one => new ArraySegment<int>([tracker.Network.Graph.Users.Find(one.User)]))], stops: [])
            );
            worst = Math.Max(worst, some.Select((one, index) => Math.Abs((one.Score / truth[index]) - 1)).Max());
        }

        TestContext.Current.TestOutputHelper!.WriteLine($"The worst is off by {worst:P2}.");
        Assert.InRange(worst, 0, 0.05);
    }
}
