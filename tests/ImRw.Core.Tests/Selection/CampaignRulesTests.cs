using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Tests.Selection;

/// <summary>Three fans follow staff, who follows star; one more follows small.</summary>
public sealed class CampaignRulesTests
{
    private static readonly TestEvent[] Events =
    [
        .. Enumerable.Range(1, 3).Select(fan => TestEvent.Link($"fan{fan}", "staff")),
        TestEvent.Link("staff", "star"),
        TestEvent.Link("fan4", "small"),
        TestEvent.SetProfile("staff", new Profile { Eligible = false }),
        TestEvent.SetProfile("star", new Profile(null, [], 10)),
        TestEvent.SetProfile("small", new Profile(null, [], 2.5)),
        TestEvent.SetProfile("fan4", new Profile(null, ["north"], 3)),
    ];

    [Fact]
    public void An_ineligible_user_is_never_picked_and_influence_passes_through_them()
    {
        (string[] seeds, SelectedSeeds selected) = Select(new Campaign { K = 1 });
        Assert.Equal(["star"], seeds);
        Assert.Equal((1 + 0.5 + (3 * 0.25), 10), (selected.Influence, selected.Spend));
        Assert.Empty(selected.Warnings);
        Assert.Equal(["staff"], Select(new Campaign { K = 1 }, TestEvent.SetProfile("staff", Profile.Blank)).Seeds);
    }

    [Fact]
    public void Included_users_who_are_absent_or_ineligible_are_named_and_their_places_are_filled()
    {
        (string[] seeds, SelectedSeeds selected) = Select(new Campaign { K = 3, Include = ["gh\nost", "staff", "small"] });
        Assert.Equal(["small", "star"], seeds[..2]);
        Assert.Equal(
            [
                @"Included but left out, as not in the network: 'gh\u000aost'.",
                "Included but left out, as not eligible by their profile: 'staff'.",
            ],
            selected.Warnings
        );
    }

    [Fact]
    public void Included_users_stay_even_past_the_budget_which_is_said()
    {
        (string[] seeds, SelectedSeeds selected) = Select(
            new Campaign
            {
                K = 3,
                Include = ["small", "star"],
                Budget = 11,
            }
        );
        Assert.Equal(["small", "star"], seeds);
        Assert.Equal([2.5, 10], selected.Picks.Select(pick => pick.Cost));
        Assert.Equal(
            ["The included users cost 12.5, which exceeds the budget of 11.", "Only 2 of k = 3 seeds were picked: the budget is spent."],
            selected.Warnings
        );
    }

    [Fact]
    public void An_audience_that_nobody_is_in_gets_no_seeds_and_says_so()
    {
        (string[] seeds, SelectedSeeds selected) = Select(new Campaign { K = 2, Audience = "mars" });
        Assert.Equal((0, 0, 0), (seeds.Length, selected.Influence, selected.UpperBound));
        Assert.Equal(
            [
                "Nobody in the network is in the audience 'mars', so there is no influence to gain.",
                "Only 0 of k = 2 seeds were picked: the audience is empty.",
            ],
            selected.Warnings
        );
    }

    [Theory]
    [InlineData(null, null, 6, "all other users are excluded or not eligible")]
    [InlineData(null, 3.25, 3, "the 0.25 left of the budget buys nobody else")]
    [InlineData("north", null, 1, "nobody else would add influence")]
    [InlineData("north", 4.0, 1, "nobody who would add influence fits in the 1 left of the budget")]
    public void Fewer_than_k_seeds_come_with_the_reason(string? audience, double? budget, int picked, string reason) =>
        Assert.Equal(
            [$"Only {picked} of k = 9 seeds were picked: {reason}."],
            Select(
                new Campaign
                {
                    K = 9,
                    Audience = audience,
                    Budget = budget,
                }
            ).Selected.Warnings
        );

    [Fact]
    public void A_network_smaller_than_k_is_seeded_whole()
    {
        SelectedSeeds selected = Select(new Campaign(), TestEvent.SetProfile("staff", new Profile { Eligible = true })).Selected;
        Assert.Equal((7, 7), (selected.Influence, selected.UpperBound));
        Assert.Equal(["Only 7 of k = 50 seeds were picked: the network has no other users."], selected.Warnings);
    }

    [Theory]
    [InlineData(0.1, 0.3, 3)]
    [InlineData(1e-300, 3.5e-300, 3)]
    [InlineData(5e-324, 1.7e308, 4)]
    [InlineData(5e307, double.MaxValue, 3)]
    public void Costs_of_any_size_fill_the_budget_that_they_were_meant_to(double cost, double budget, int seeds)
    {
        TestEvent[] costs = [.. Enumerable.Range(1, 4).Select(fan => TestEvent.SetProfile($"fan{fan}", new Profile(null, [], cost)))];
        SelectedSeeds selected = Select(new Campaign { Budget = budget, Exclude = ["star", "small"] }, costs).Selected;
        Assert.Equal((seeds, seeds), (selected.Picks.Count, selected.Influence));
        Assert.InRange(selected.UpperBound, seeds, seeds + 1e-6);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(100.0)]
    public void The_one_user_who_still_adds_something_is_found_behind_thousands_who_promise_more(double? budget)
    {
        // Each walk of the member "far" goes to "rare" or nowhere. Those of "near" all start at a seed, so nobody gains by them.
        Hypergraph graph = TestEvent
            .Network(
                [
                    .. Enumerable
                        .Range(0, 6000)
                        .SelectMany(user => new[] { TestEvent.Link($"near{user % 20}", user), TestEvent.Link(user, "top") }),
                    .. Enumerable.Range(0, 20).Select(member => TestEvent.SetProfile($"near{member}", new Profile(null, ["few"]))),
                    TestEvent.Link("far", "rare"),
                    TestEvent.SetProfile(
                        "far",
                        new Profile(new Dictionary<string, double> { ["rating"] = 0.997 }, ["few"]) { Eligible = false }
                    ),
                ],
                ModelOptions.WithRatingShare(0)
            )
            .Graph;
        SelectedSeeds selected = new SeedSelector(WalkAssert.Sampled(graph, new WalkSettings())).Select(
            new Campaign { Audience = "few", Budget = budget }
        );
        Assert.Equal((21, "rare"), (selected.Picks.Count, graph.Users.NameOf(selected.Users[^1])));
        Assert.Equal(20 + (0.003 * 0.5), selected.Influence, 1e-9);
    }

    [Fact]
    public void Ties_go_to_the_id_that_sorts_first_however_many_there_are()
    {
        Hypergraph graph = TestEvent
            .Network(Enumerable.Range(100, 300).Reverse().Select(fan => TestEvent.Link(fan, "hub")), ModelOptions.WithRatingShare(0))
            .Graph;
        SelectedSeeds selected = new SeedSelector(WalkAssert.Sampled(graph, new WalkSettings { WalksPerUser = 4 })).Select(
            new Campaign { K = 3 }
        );
        Assert.Equal(["hub", "100", "101"], selected.Users.Select(graph.Users.NameOf));
    }

    private static (string[] Seeds, SelectedSeeds Selected) Select(Campaign campaign, params TestEvent[] more)
    {
        Hypergraph graph = TestEvent.Network([.. Events, .. more], ModelOptions.WithRatingShare(0)).Graph;
        SelectedSeeds selected = new SeedSelector(WalkAssert.Sampled(graph, new WalkSettings())).Select(campaign);
        return ([.. selected.Users.Select(graph.Users.NameOf)], selected);
    }
}
