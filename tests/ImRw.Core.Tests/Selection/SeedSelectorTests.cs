using System.Text;
using CsCheck;
using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Queries;
using ImRw.Core.Selection;

namespace ImRw.Core.Tests.Selection;

public sealed class SeedSelectorTests
{
    [Fact]
    public void On_the_walks_alone_it_picks_what_algorithm_2_picks_unless_a_swap_scores_more() =>
        Gen.Select(Gen.Int, Gen.Int[2, 30], Gen.Int[1, 12])
            .ForAll(
                30,
                scenario =>
                {
                    var sample = new SampledWalks(scenario.Item1, scenario.Item2);
                    var campaign = new Campaign { K = scenario.Item3 };
                    SelectedSeeds selected = sample.Selector.Select(campaign);
                    AssertGreedyOrBetter(sample, campaign, selected);
                    Assert.Equal(selected.Influence, selected.Picks.Sum(pick => pick.Gain), 1e-9);
                }
            );

    /// <summary>The longer lists of visits take several blocks of lanes, and the lengths lie around a change in a cell's layout.</summary>
    [Theory]
    [InlineData(3, 1)]
    [InlineData(333, 6)]
    [InlineData(333, 7)]
    [InlineData(100, Limit.MaxWalkLength)]
    public void Picks_influence_and_standard_error_are_the_plain_ones_for_any_number_and_length_of_walks(int walksPerUser, int walkLength)
    {
        (var sample, var campaign) = (new SampledWalks(1, 12, walksPerUser, walkLength), new Campaign { K = 4 });
        SelectedSeeds selected = sample.Selector.Select(campaign);
        string[] seeds = sample.IdsOf(selected);
        AssertGreedyOrBetter(sample, campaign, selected);
        Assert.Equal(selected.Influence, selected.Walks.Sample.ToInfluence(selected.Score.Gains.Sum()), 1e-9);
        double error = selected.Walks.Sample.ToInfluence(selected.Score.StandardError(walksPerUser));
        Assert.Equal(sample.StandardError(seeds), error, 1e-6);
        Assert.True(selected.StandardError >= error);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("exclude")]
    [InlineData("include")]
    [InlineData("audience")]
    [InlineData("budget")]
    [InlineData("exclude include audience budget")]
    public void Each_option_gives_at_least_plain_greedy_and_brute_force_on_the_walks_lies_under_the_search_s_bound(string options) =>
        Gen.Int.ForAll(
            25,
            seed =>
            {
                var sample = new SampledWalks(seed, 10);
                var campaign = new Campaign
                {
                    K = 4,
                    Exclude = options.Contains("exclude") ? [sample.Model.Users[0], "nobody"] : [],
                    Include = options.Contains("include") ? [sample.Model.Users[^1]] : [],
                    Audience = options.Contains("audience") ? "young" : null,
                    Budget = options.Contains("budget") ? 5 : null,
                };
                SelectedSeeds selected = sample.Selector.Select(campaign);
                List<string>[] plain =
                [
                    sample.BaselineGreedy(campaign),
                    sample.BaselineGreedy(campaign, perCost: campaign.Budget is not null),
                ];
                Assert.Equal(sample.Objective(sample.IdsOf(selected), campaign.Audience), selected.Influence, 1e-9);
                Assert.True(selected.Influence >= plain.Max(seeds => sample.Objective(seeds, campaign.Audience)) - 1e-9);

                // The published bound allows for noise besides, which would hide a fault in this one.
                var search = new SeedSearch(
                    new SearchSpace(),
                    new WalkFacilities(selected.Walks),
                    new CampaignRules(sample.Graph, campaign).Constraints
                );
                search.Finish();
                double optimum = sample.BruteForce(campaign);
                Assert.InRange(optimum, selected.Influence - 1e-9, (search.Bound(closeEnough: 0) / selected.Walks.Sample.OneUser) + 1e-9);
                Assert.True(optimum <= selected.UpperBound + 1e-9);
                Assert.True(selected.Influence >= optimum * (1 - (1 / Math.E)) / (campaign.Budget is null ? 1 : 2));
            }
        );

    [Fact]
    public void Published_seeds_stay_rescored_exactly_while_new_ones_gain_too_little() =>
        Gen.Select(Gen.Int, Gen.Double[0.01, 0.5])
            .ForAll(
                40,
                scenario =>
                {
                    var sample = new SampledWalks(scenario.Item1, 10);
                    var campaign = new Campaign { K = 3, MinImprovement = scenario.Item2 };
                    string[] published = [.. sample.Model.Users.Skip(1).Take(3)];
                    string[] fresh = sample.IdsOf(sample.Selector.Select(campaign));
                    SelectedSeeds selected = sample.Selector.Select(campaign, published);
                    Assert.Equal(
                        sample.Objective(fresh) > sample.Objective(published) * (1 + campaign.MinImprovement) ? fresh : published,
                        sample.IdsOf(selected)
                    );
                    Assert.Equal(sample.Objective(sample.IdsOf(selected)), selected.Influence, 1e-9);
                    Assert.True(sample.BruteForce(campaign) <= selected.UpperBound + 1e-9);
                }
            );

    [Fact]
    public void Published_seeds_go_when_one_disappears_or_the_campaign_no_longer_allows_them()
    {
        var sample = new SampledWalks(1, 12);
        var sticky = new Campaign { K = 2, MinImprovement = 100 };
        string[] weak = [.. sample.Model.Users.OrderBy(user => sample.Objective([user])).Take(2)];
        Assert.Equal(weak, sample.IdsOf(sample.Selector.Select(sticky, weak)));
        AssertGreedyOrBetter(sample, sticky, sample.Selector.Select(sticky, [weak[0], "gone"]));
        Campaign[] changed =
        [
            sticky with
            {
                K = 1,
            },
            sticky with
            {
                K = 3,
            },
            sticky with
            {
                Exclude = [weak[1]],
            },
            sticky with
            {
                Include = [weak[1]],
            },
        ];
        Assert.All(changed, campaign => AssertGreedyOrBetter(sample, campaign, sample.Selector.Select(campaign, weak)));

        Profile own = sample.Model.ProfileOf(weak[0]);
        sample.Graph.Profiles.Set(Encoding.UTF8.GetBytes(weak[0]), new Profile(own.Alpha, own.Segments, own.Cost) { Eligible = false });
        sample.Graph.BindProfile(new UserId(sample.Graph.Users.Find(weak[0])));
        Assert.DoesNotContain(weak[0], sample.IdsOf(sample.Selector.Select(sticky, weak)));
    }

    [Fact]
    public void An_empty_network_gives_no_seeds()
    {
        SelectedSeeds selected = new SeedSelector(WalkAssert.Sampled(TestEvent.Network([]).Graph, new WalkSettings())).Select(
            new Campaign()
        );
        Assert.Equal((0, 0, 0, 0), (selected.Picks.Count, selected.Influence, selected.StandardError, selected.UpperBound));
    }

    [Fact]
    public void The_standard_error_is_the_spread_of_the_estimate_around_the_exact_influence()
    {
        var stream = new RandomStream(60, 15);
        Hypergraph graph = TestEvent.Network(stream.Take(900, 5), stream.Settings).Graph;
        var campaign = new Campaign { K = 2, Include = ["u0", "u2"] };
        SelectedSeeds[] runs =
        [
            .. Enumerable
                .Range(0, 300)
                .Select(seed =>
                    new SeedSelector(
                        WalkAssert.Sampled(graph, new WalkSettings { WalksPerUser = 8, RandomSeed = seed }),
                        SampledWalks.AnyNoise
                    ).Select(campaign)
                ),
        ];
        double exact = new ExactInfluence(graph, new()).Of([.. runs[0].Picks.Select(pick => pick.User)]);
        double spread = Math.Sqrt(runs.Average(run => Math.Pow(run.Influence - exact, 2)));
        Assert.InRange(runs.Average(run => run.StandardError) / spread, 0.87, 1.15);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Explanations_from_the_walks_add_up_to_the_gains_and_agree_with_exact_ones(bool corrected)
    {
        var stream = new RandomStream(20, 6);
        Hypergraph graph = TestEvent.Network(stream.Take(400, 9), stream.Settings).Graph;
        var selector = new SeedSelector(
            WalkAssert.Sampled(graph, new WalkSettings { WalksPerUser = 20_000 }),
            corrected ? Tolerance.None : SampledWalks.AnyNoise
        );
        SelectedSeeds selected = selector.Select(new Campaign { K = 4 });
        foreach (
            (Pick pick, GainSources sampled, GainSources exact) in selected.Picks.Zip(
                new GainSplitter(selected).Split(null),
                ExactGains.Of(graph, new(), selected.Users, new(graph))
            )
        )
        {
            Assert.Equal(pick.Gain, sampled.Gain, 1e-9);
            Assert.Equal(exact.Own, sampled.Own, 0.01);
            Assert.Equal(exact.ByLinks, sampled.ByLinks, 0.02);
            Assert.All(exact.ByItem, item => Assert.Equal(item.Value, sampled.ByItem.GetValueOrDefault(item.Key), 0.02));
        }
    }

    [Fact]
    public void A_seed_whom_no_stored_walk_reaches_is_explained_by_what_flows_to_them()
    {
        Hypergraph graph = TestEvent
            .Network(
                [TestEvent.Join("a", "book"), TestEvent.Join("b", "book"), TestEvent.Link("c", "a"), TestEvent.Link("c", "d", 1e6)],
                ModelOptions.WithRatingShare(0.001)
            )
            .Graph;
        var selector = new SeedSelector(WalkAssert.Sampled(graph, new WalkSettings { WalksPerUser = 1 }));
        SelectedSeeds selected = selector.Select(new Campaign { K = 1, Include = ["a"] });
        Assert.Equal(0, selected.Walks.VisitWorth[selected.Users[0]]);
        GainSources sampled = new GainSplitter(selected).Split(null)[0];
        GainSources exact = ExactGains.Of(graph, new(), selected.Users, new(graph))[0];
        Assert.Equal(exact.Gain, sampled.Gain, 1e-12);
        Assert.Equal(exact.ByLinks, sampled.ByLinks, 1e-8);
        Assert.Equal(exact.ByItem.Single().Value, sampled.ByItem.Single().Value, 1e-8);
    }

    private static void AssertGreedyOrBetter(SampledWalks sample, Campaign campaign, SelectedSeeds selected)
    {
        List<string> greedy = sample.BaselineGreedy(campaign);
        Assert.Equal(sample.Objective(sample.IdsOf(selected)), selected.Influence, 1e-9);
        Assert.Equal(greedy.Count, selected.Picks.Count);
        if (selected.Influence <= sample.Objective(greedy) + 1e-9)
        {
            Assert.Equal(greedy, sample.IdsOf(selected));
        }
    }
}
