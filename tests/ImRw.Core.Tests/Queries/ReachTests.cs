using CsCheck;

namespace ImRw.Core.Tests.Queries;

/// <summary>Reach, baselines and the picture, held to the model's plain definition.</summary>
public sealed class ReachTests
{
    private static readonly RandomStream Stream = new(60, 12) { Removals = 0.2 };

    [Fact]
    public void Each_user_has_the_model_s_probability_and_the_seed_that_gives_most_of_it_on_any_page() =>
        Gen.Select(Gen.Int, Gen.Int[1, 20], Gen.Bool.Select(some => some ? "young" : null))
            .ForAll(40, drawn =>
            {
                (int seed, int k, string? audience) = drawn;
                (InfluenceTracker tracker, PlainModel model) = Network(seed);
                string[] seeds = [.. model.Users.OrderBy(user => user.Length).Take(k)];
                Dictionary<string, double>[] worths = [.. seeds.Select(one => WorthsFrom(model, seeds, one))];
                Reach all = tracker.ListReach(seeds, new ReachOptions { Audience = audience, Limit = int.MaxValue });
                Assert.Equal(model.Influence(seeds, audience: audience), all.Users.Sum(user => user.Probability), 1e-9);
                Assert.Equal(all.Influence, all.Users.Sum(user => user.Probability), 1e-9);
                Assert.Equal(all.Total, all.Users.Count);
                Assert.Equal(all.Users.Select(user => user.Probability).OrderDescending(), all.Users.Select(user => user.Probability));
                Assert.Equal(model.Influence(seeds, audience: "young"), all.Segments.Sum(segment => segment.Influence), 1e-9);
                foreach (ReachedUser user in all.Users)
                {
                    Assert.Equal(worths.Sum(of => of[user.User]), user.Probability, 1e-12);
                    Assert.Equal(1, worths[Array.IndexOf(seeds, user.Seed)][user.User] / worths.Max(of => of[user.User]), 1e-8);
                }

                // Short pages are attributed from the users' end, and the whole list from the seeds'.
                IEnumerable<ReachedUser> paged = Enumerable
                    .Range(0, 20)
                    .SelectMany(page =>
                        tracker
                            .ListReach(
                                seeds,
                                new ReachOptions
                                {
                                    Audience = audience,
                                    Offset = 3 * page,
                                    Limit = 3,
                                }
                            )
                            .Users
                    );
                Assert.Equal(all.Users.Select(user => (user.User, user.Seed)), paged.Select(user => (user.User, user.Seed)));
            });

    [Fact]
    public void Baselines_obey_the_campaign_and_need_exactly_so_many_seeds_to_match() =>
        Gen.Select(
                Gen.Int,
                Gen.Int[2, 12],
                Gen.Bool.Select(some => some ? "young" : null),
                Gen.Bool.Select(some => some ? 6 : (double?)null)
            )
            .ForAll(40, drawn =>
            {
                (int seed, int k, string? audience, double? budget) = drawn;
                (InfluenceTracker tracker, PlainModel model) = Network(seed);
                var campaign = new Campaign
                {
                    K = k,
                    Audience = audience,
                    Budget = budget,
                    Include = [model.Users[5]],
                    Exclude = [model.Users[0]],
                };
                string[] ours = [.. tracker.Select(campaign).Seeds.Select(picked => picked.User)];
                BaselineComparison comparison = tracker.CompareWithBaselines(campaign, ours);
                Assert.Equal(model.Influence(ours, audience: audience), comparison.Influence, 1e-9);
                BaselineComparison unbounded = tracker.CompareWithBaselines(campaign with { K = 1000, Budget = null }, ours);
                foreach ((Baseline baseline, Baseline whole) in comparison.Baselines.Zip(unbounded.Baselines))
                {
                    Assert.Equal(model.Users[5], baseline.Seeds[0]);
                    Assert.Equal(model.Users.Skip(1).Order(), whole.Seeds.Order());
                    Assert.Equal(baseline.Seeds.Sum(user => model.ProfileOf(user).Cost), baseline.Spend);
                    Assert.True(budget is null ? baseline.Seeds.Count == k : baseline.Seeds.Count <= k && baseline.Spend <= budget);
                    Assert.Equal(model.Influence(baseline.Seeds, audience: audience), baseline.Influence, 1e-9);
                    string[] order = [.. baseline.Seeds.Union(whole.Seeds)];
                    int needed = Enumerable
                        .Range(0, order.Length + 1)
                        .First(count => model.Influence(order[..count], audience: audience) >= comparison.Influence * (1 - 1e-12));
                    Assert.Equal(needed, baseline.SeedsToMatch);
                }
            });

    [Fact]
    public void The_most_followed_are_taken_in_order_as_far_as_they_are_eligible_and_affordable()
    {
        IEnumerable<TestEvent> Star(string id, int fans, Profile profile) =>
            Enumerable.Range(0, fans).Select(fan => TestEvent.Link($"{id}-{fan}", id)).Append(TestEvent.SetProfile(id, profile));

        var tracker = new InfluenceTracker(
            TestEvent.Network([
                .. Star("bot", 9, new() { Eligible = false }),
                .. Star("a", 8, new(cost: 3)),
                .. Star("b", 7, new(cost: 3)),
                .. Star("c", 6, new(cost: 2)),
            ])
        );
        Baseline followers = tracker
            .CompareWithBaselines(new Campaign { K = 3, Budget = 5 }, ["a", "b"], TestContext.Current.CancellationToken)
            .Baselines[0];
        Assert.Equal(["a", "c"], followers.Seeds);
        Assert.Equal(("followers", 5.5, 3, 8.0), (followers.Method, followers.Influence, followers.SeedsToMatch, followers.SpendToMatch));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(300)]
    public void The_picture_is_bounded_and_every_edge_of_it_is_in_the_network(int k)
    {
        var stream = new RandomStream(2000, 300) { Removals = 0 };
        var tracker = new InfluenceTracker(TestEvent.Network(stream.Take(30_000, 1), stream.Settings));
        HashSet<string> edges = [.. PlainModel.EdgesOf(tracker.Network.Graph).Select(edge => edge[..edge.LastIndexOf(' ')])];
        ReachGraph picture = tracker.SketchReach(tracker.Select(new Campaign { K = k }).Seeds.Select(seed => seed.User));
        Assert.Equal(Math.Min(k, 20), picture.Nodes.Count(node => node.Rank is not null));
        Assert.InRange(picture.Nodes.Count(node => node is { Rank: null, Kind: null }), 60, 120);
        Assert.InRange(picture.Nodes.Count(node => node.Kind is not null), 1, 30);
        Assert.InRange(picture.Edges.Count, 60, 400);
        Assert.All(picture.Edges.Select(edge => (From: picture.Nodes[edge.From], To: picture.Nodes[edge.To])), edge => Assert.Contains(
                edge.From.Kind is { } kind ? $"{edge.To.Id} @ {kind}/{edge.From.Id}"
                    : edge.To.Kind is null ? $"{edge.To.Id} > {edge.From.Id}"
                    : $"{edge.From.Id} @ {edge.To.Kind}/{edge.To.Id}",
                edges
            ));
    }

    [Fact]
    public void Users_are_found_by_id_or_name_until_they_are_erased()
    {
        var tracker = new InfluenceTracker();
        Array.ForEach(["joanna", "7", "Ann", "ann"], user => tracker.Apply(Client.InfluenceEvent.Link(user, "bob")));
        tracker.Apply(Client.InfluenceEvent.Profile("7").Named("Mary Anne").Ineligible());
        Assert.Equal(["ann", "Ann", "7", "joanna"], tracker.FindUsers("ann"));
        tracker.Apply(Client.InfluenceEvent.Erase("7"));
        Assert.Empty(tracker.FindUsers("mary"));
        Assert.Equal((null, true), (tracker.ProfileOf("7").Name, tracker.IsErased("7")));
    }

    [Theory]
    [InlineData("jose", "José Müller")]
    [InlineData("MULLER", "José Müller")]
    [InlineData("josé", "Jose\u0301")]
    [InlineData("Smith  Ann", "Ann Smith")]
    [InlineData("O’Brien", "Pat O'Brien")]
    [InlineData("obrien", "Pat O’Brien")]
    [InlineData("annsmith", "Ann\u00a0Smith")]
    [InlineData("strasse", "Straße")]
    [InlineData("..", "a..b")]
    public void A_search_folds_accents_case_punctuation_and_order_and_can_find_those_with_only_a_profile(string typed, string name)
    {
        var tracker = new InfluenceTracker();
        tracker.Apply(Client.InfluenceEvent.Link("member", "other"));
        Array.ForEach(["member", "outsider"], user => tracker.Apply(Client.InfluenceEvent.Profile(user).Named(name)));
        Assert.Equal(["member"], tracker.FindUsers(typed));
        Assert.Equal(["member", "outsider"], tracker.FindProfiles(typed));
    }

    [Fact]
    public void Costs_that_add_up_beyond_a_double_give_a_finite_spend()
    {
        var tracker = new InfluenceTracker();
        foreach (string user in new[] { "a", "b", "c" })
        {
            tracker.Apply(TestEvent.Link(user, "star").AsEvent);
            tracker.Apply(TestEvent.SetProfile(user, new Profile(cost: 1e308)).AsEvent);
        }

        var compared = tracker.CompareWithBaselines(new Campaign { K = 4 }, ["a", "b", "c", "star"], TestContext.Current.CancellationToken);

        Assert.All(
            [compared.Spend, .. compared.Baselines.SelectMany(baseline => new[] { baseline.Spend, baseline.SpendToMatch ?? 0 })],
            spend => Assert.Equal(double.MaxValue, spend)
        );
    }

    private static (InfluenceTracker, PlainModel) Network(int seed)
    {
        List<TestEvent> events = Stream.Take(400, seed);
        return (new InfluenceTracker(TestEvent.Network(events, Stream.Settings)), new PlainModel(events, Stream.Settings));
    }

    /// <summary>By user, the worth of their walks that meet this seed before any other.</summary>
    private static Dictionary<string, double> WorthsFrom(PlainModel model, string[] seeds, string seed)
    {
        var steps = model.Users.ToDictionary(user => user, model.StepFrom);
        var worths = model.Users.ToDictionary(user => user, user => user == seed ? 1.0 : 0);
        for (int step = 0; step < 5; step++)
        {
            Dictionary<string, double> before = worths;
            worths = model.Users.ToDictionary(
                user => user,
                user => seeds.Contains(user) ? before[user] : 0.5 * steps[user].Sum(next => next.Value * before[next.Key])
            );
        }

        return worths;
    }
}
