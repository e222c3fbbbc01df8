namespace ImRw.Core.Tests.Queries;

public sealed class ScoreTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void A_score_is_the_user_s_influence_alone_with_values_and_fading_too() => Weighing.ForEach(1, (model, seed) =>
        {
            var tracker = new InfluenceTracker(model);
            new RandomStream(40, 12)
            {
                Timed = true,
                Commercial = true,
                Removals = 0.2,
            }
                .Take(500, seed)
                .ForEach(e => tracker.Apply(e.AsEvent));

            IReadOnlyList<UserScore> scores = tracker.ListScores(Token);

            Assert.Equal(Enumerable.Range(1, (int)tracker.Size.Users), scores.Select(one => one.Rank));
            Assert.Equal(scores.Select(one => one.Score).OrderDescending(), scores.Select(one => one.Score));
            Assert.All(scores, one =>
                Assert.Equal(tracker.Evaluate([one.User], cancellationToken: Token).Influence, one.Score, (0.05 * one.Score) + 1e-9)
            );
        });

    [Fact]
    public void Beyond_the_best_users_walks_that_come_straight_back_still_count_once()
    {
        var tracker = new InfluenceTracker();
        for (int pair = 0; pair < 1500; pair++)
        {
            Array.ForEach(
                pair % 2 == 0
                    ? [TestEvent.Link($"a{pair}", $"b{pair}"), TestEvent.Link($"b{pair}", $"a{pair}")]
                    : new[] { TestEvent.Join($"a{pair}", pair), TestEvent.Join($"b{pair}", pair) },
                e => tracker.Apply(e.AsEvent)
            );
        }

        Assert.All(tracker.ListScores(Token), one => Assert.Equal(1.25, one.Score, 0.025));
    }
}
