using ImRw.Client;

namespace ImRw.Core.Tests.Queries;

/// <summary>What every answer says under values, a half-life, reverse links and categories.</summary>
public sealed class WeighedInfluenceTests
{
    private static readonly RandomStream Stream = new(24, 9)
    {
        Timed = true,
        Commercial = true,
        Removals = 0.2,
    };

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void Every_answer_has_the_influence_of_the_plain_model() =>
        Weighing.ForEach(
            1,
            (model, seed) =>
            {
                // A sum keeps an occurrence that alone would have been dropped, which only a huge weight would show.
                bool adds = model.Repeats == Repeats.Add;
                List<TestEvent> events =
                [
                    .. (Stream with { Late = adds ? 0 : 0.1 })
                        .Take(1100, seed)
                        .Select(e => adds && e.Weight > 9 ? e with { Weight = 1 } : e),
                ];
                InfluenceTracker tracker = Tracking(events, model with { WalksPerUser = 256 });
                PlainModel whole = new(events, model);
                Assert.Equal(
                    (whole.Counts.Users, whole.Counts.Links, whole.Counts.Activities),
                    (tracker.Size.Users, tracker.Size.Links, tracker.Size.Activities)
                );
                foreach ((string? audience, string? category) in new (string?, string?)[] { (null, null), ("young", null), (null, "c0") })
                {
                    var campaign = new Campaign
                    {
                        K = 3,
                        Audience = audience,
                        Category = category,
                    };
                    SeedSet set = tracker.Select(campaign);
                    string[] seeds = [.. set.Seeds.Select(picked => picked.User)];
                    double expected = new PlainModel(events, model, category: category).Influence(seeds, audience: audience);
                    SeedEvaluation evaluation = tracker.Evaluate(
                        seeds,
                        new EvaluateOptions
                        {
                            Audience = audience,
                            Category = category,
                            Explain = true,
                        },
                        Cancellation
                    );
                    Reach reach = tracker.ListReach(seeds, new ReachOptions { Audience = audience, Category = category }, Cancellation);

                    Assert.Equal(expected, set.Influence, expected * (adds ? 1e-2 : 2e-4));
                    double[] figures =
                    [
                        evaluation.Influence,
                        evaluation.Seeds!.Sum(one => one.Gain),
                        set.Seeds.Sum(one => tracker.Explain(one.User, campaign).Gain),
                        reach.Influence,
                        reach.Users.Sum(user => user.Probability * (user.Weight ?? 1)),
                        tracker.CompareWithBaselines(campaign, seeds, Cancellation).Influence,
                    ];
                    Assert.All(figures, figure => Assert.Equal(set.Influence, figure, set.Influence * 1e-9));
                }
            }
        );

    [Fact]
    public void A_restart_changes_no_later_seed_set_and_another_order_of_the_keys_no_fingerprint() =>
        Weighing.ForEach(
            1,
            (model, seed) =>
            {
                model = model with { WalksPerUser = 16 };
                List<TestEvent> events = (Stream with { Late = 0.1 }).Take(1400, seed);
                var saved = new MemoryStream();
                Tracking(events[..1000], model).Save(saved);
                InfluenceTracker restarted = InfluenceTracker.Load(new MemoryStream(saved.ToArray()), model);
                events[1000..].ForEach(e => restarted.Apply(e.AsEvent));
                InfluenceTracker unbroken = Tracking(events, model);
                Assert.All(
                    new Campaign[]
                    {
                        new() { K = 4 },
                        new() { K = 4, Category = "c1" },
                    },
                    campaign => Assert.Equal(Figures(unbroken.Select(campaign)), Figures(restarted.Select(campaign)))
                );

                // Without erasures, removals and late events, no pair's fate hangs on the order.
                events = [.. (Stream with { Removals = 0, Erasures = false }).Take(1000, seed)];
                InfluenceTracker reordered = Tracking(events.Chunk(20).SelectMany(chunk => chunk.OrderBy(e => e.IsAboutLink)), model);
                Assert.Equal(new TrackerShare(Tracking(events, model)).Fingerprint(), new TrackerShare(reordered).Fingerprint());
            }
        );

    [Fact]
    public void A_change_stream_s_rows_fade_as_their_last_events_would_and_are_forgotten_with_them() =>
        Weighing.ForEach(
            1,
            (model, seed) =>
            {
                List<TestEvent> events =
                [
                    .. (Stream with { Removals = 0, Erasures = false })
                        .Take(1500, seed)
                        .Where(e => e.Profile is null && e.User != e.Target)
                        .Select(
                            (e, index) =>
                                e with
                                {
                                    Row = (UInt128)(1 + (index % 1000)),
                                    TimeMs = 1000L * index,
                                    Weight = Math.Min(9, e.Weight),
                                }
                        ),
                ];
                InfluenceTracker rows = Tracking(events, model);
                InfluenceTracker plain = Tracking(events[^1000..].Select(e => e with { Row = 0 }), model);

                double expected = plain.Evaluate(["u0", "u1"], null, Cancellation).Influence;
                Assert.Equal(plain.Network.Graph.Counts, rows.Network.Graph.Counts);
                Assert.Equal(expected, rows.Evaluate(["u0", "u1"], null, Cancellation).Influence, expected * 1e-3);
                Assert.InRange(rows.Network.Rows!.Pairs.Count, 1, model is { HalfLife: not null, LastingLinks: false } ? 800 : 1000);
            }
        );

    [Fact]
    public void A_snapshot_opens_under_another_reverse_weight_but_not_under_another_half_life()
    {
        ModelOptions model = Stream.Settings with { HalfLife = Weighing.HalfLife, ReverseWeight = 0.5 };
        List<TestEvent> events = Stream.Take(1000, 1);
        string[] seeds = ["u0", "u1"];
        foreach ((double stored, double wanted) in new[] { (0.5, 0.0), (0, 0.5), (0.5, 1) })
        {
            var saved = new MemoryStream();
            Tracking(events, model with { ReverseWeight = stored }).Save(saved);
            InfluenceTracker Open(ModelOptions under) => InfluenceTracker.Load(new MemoryStream(saved.ToArray()), under);

            Assert.Equal(
                Tracking(events, model with { ReverseWeight = wanted }).Evaluate(seeds, null, Cancellation).Influence,
                Open(model with { ReverseWeight = wanted }).Evaluate(seeds, null, Cancellation).Influence,
                1e-9
            );
            Assert.Contains("ModelOptions.HalfLife 1m", Assert.Throws<UsageException>(() => Open(model with { HalfLife = null })).Message);
        }
    }

    [Fact]
    public void One_user_who_holds_nearly_all_the_value_leaves_no_place_empty()
    {
        TestEvent[] stars =
        [
            .. Enumerable
                .Range(1, 5)
                .SelectMany(star => Enumerable.Range(0, star).Select(fan => TestEvent.Link($"fan{star}.{fan}", $"star{star}"))),
        ];
        InfluenceTracker tracker = Tracking(
            [.. stars, TestEvent.Link("whale", "star1"), TestEvent.SetProfile("whale", new Profile { Value = 1e12 })],
            ModelOptions.WithRatingShare(0)
        );

        SeedSet set = tracker.Select(new Campaign { K = 4 });

        Assert.Equal(["whale", "star5", "star4", "star3"], set.Seeds.Select(seed => seed.User));
        Assert.Equal(1e12 + 9, set.Influence, 0.01);
    }

    [Fact]
    public void A_set_says_when_nobody_has_value_no_item_the_category_or_nothing_a_time()
    {
        TestEvent[] events =
        [
            TestEvent.Join("ann", "tea") with
            {
                Category = "drinks",
            },
            TestEvent.SetProfile("ann", new Profile { Value = 0 }),
        ];

        SeedSet set = Tracking(events, new ModelOptions { HalfLife = Weighing.HalfLife }).Select(new Campaign { K = 1 });
        SeedSet other = Tracking(events, new ModelOptions()).Select(new Campaign { Category = "drink" });

        Assert.Equal((0, 0), (set.Seeds.Count, set.Influence));
        Assert.Contains(set.Warnings, warning => warning.Contains("a value of 0"));
        Assert.Contains(set.Warnings, warning => warning.Contains("the half-life has no effect"));
        Assert.Contains(other.Warnings, warning => warning.Contains("category 'drink'") && warning.Contains("drinks"));
    }

    [Fact]
    public void An_item_has_the_category_of_its_latest_activity_in_any_order_and_a_disagreement_is_told()
    {
        TestEvent[] events =
        [
            .. new[] { ("old", 1), ("a", 5), ("b", 5), ("", 9) }.Select(
                (one, user) => TestEvent.Join(user, "tea") with { Category = one.Item1, TimeMs = one.Item2 }
            ),
        ];
        foreach (IEnumerable<TestEvent> order in new[] { events, events.Reverse() })
        {
            List<string> warnings = [];
            var tracker = new InfluenceTracker { OnWarning = warnings.Add };
            order.ToList().ForEach(e => tracker.Apply(e.AsEvent));
            Assert.Equal(new Dictionary<string, int> { ["b"] = 1 }, tracker.CountCategories());
            Assert.Contains("item 'tea'", warnings[0]);
        }
    }

    [Fact]
    public void Users_who_arrive_in_another_category_change_nothing_in_this_one()
    {
        var campaign = new Campaign { Category = "tea" };
        InfluenceTracker tracker = Tracking(
            [TestEvent.Join("ann", "green") with { Category = "tea" }],
            new ModelOptions { WalksPerUser = 4 }
        );
        tracker.Refresh([campaign]);
        string before = Figures(tracker.Select(campaign));

        Enumerable.Range(0, 500).ToList().ForEach(user => tracker.Apply(TestEvent.Join(user, user).AsEvent));

        Assert.Equal(before, Figures(tracker.Select(campaign)));
    }

    [Fact]
    public void One_event_from_far_ahead_neither_empties_the_network_nor_outweighs_it()
    {
        InfluenceTracker tracker = Tracking(
            [
                .. Enumerable.Range(0, 100).Select(fan => TestEvent.Link(fan, "star") with { TimeMs = fan }),
                TestEvent.Link("wrong", "other") with
                {
                    TimeMs = 100 * 60_000,
                },
            ],
            ModelOptions.WithRatingShare(0) with
            {
                HalfLife = Weighing.HalfLife,
            }
        );

        SeedSet set = tracker.Select(new Campaign { K = 1 });

        Assert.Equal(("star", 101), (set.Seeds[0].User, set.Network.Links));
        Assert.Equal(50, set.Influence, 0.1);
    }

    [Theory]
    [InlineData(Repeats.Replace)]
    [InlineData(Repeats.Add)]
    public void After_thousands_of_half_lives_a_link_that_is_one_older_still_weighs_half(Repeats repeats)
    {
        InfluenceTracker tracker = Tracking(
            [TestEvent.Link("fan", "for ever", 1e-9)],
            ModelOptions.WithRatingShare(0) with
            {
                HalfLife = Weighing.HalfLife,
                Repeats = repeats,
            }
        );
        for (int minute = 1; minute < 3000; minute++)
        {
            tracker.Apply((TestEvent.Link("fan", minute) with { TimeMs = (minute * 60_000L) + 30_000 }).AsEvent);
        }

        var chances = tracker.Flatten().ToDictionary(edge => edge.Influencer, edge => edge.Probability);

        Assert.Equal((14, 2), (chances.Count, chances["2999"] / chances["2998"]));
        Assert.Equal(1e-9, chances["for ever"] / chances["2999"], 1e-13);
    }

    [Fact]
    public void Simulated_cascades_count_values()
    {
        InfluenceTracker tracker = Tracking(
            [TestEvent.Link("fan", "star"), TestEvent.SetProfile("fan", new Profile { Value = 100 })],
            ModelOptions.WithRatingShare(0)
        );

        SeedEvaluation found = tracker.Evaluate(["star"], new EvaluateOptions { Cascades = 70_000 }, Cancellation);

        Assert.Equal(51, found.CascadeSpread!.Value, 1.0);
        Assert.Equal(51, found.ThresholdSpread!.Value, 1.0);
        Assert.Equal(50 / Math.Sqrt(70_000), found.CascadeStandardError!.Value, 0.002);
    }

    private static string Figures(SeedSet set) =>
        $"{set.Influence} {set.UpperBound} {string.Join(' ', set.Seeds.Select(seed => (seed.User, seed.Gain)))}";

    private static InfluenceTracker Tracking(IEnumerable<TestEvent> events, ModelOptions model)
    {
        var tracker = new InfluenceTracker(model with { Threads = 1 });
        events.ToList().ForEach(e => tracker.Apply(e.AsEvent));
        return tracker;
    }
}
