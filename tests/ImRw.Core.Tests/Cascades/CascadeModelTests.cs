using ImRw.Client;

namespace ImRw.Core.Tests.Cascades;

/// <summary>Every figure against the model's definition, summed over all the ways that a small network's links can be live.</summary>
public sealed class CascadeModelTests
{
    private static readonly (string From, string To, double Weight)[] Links =
    [
        ("a", "b", 0.5),
        ("a", "c", 0.3),
        ("b", "c", 0.9),
        ("c", "a", 0.2),
        ("c", "d", 0.04),
        ("d", "e", 1),
        ("f", "e", 0.6),
        ("f", "b", 0.15),
        ("f", "g", 0.25),
        ("h", "f", 0.7),
        ("e", "g", 0.1),
    ];

    private static readonly string[] Sources = ["given", "weighted", "0.3"];
    private static readonly string[] Users = [.. "abcdefgh".Select(letter => $"{letter}")];

    public static TheoryData<Diffusion, string> Models =>
        [.. from model in new[] { Diffusion.IndependentCascade, Diffusion.LinearThreshold } from source in Sources select (model, source)];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Models))]
    public void Seeds_are_the_best_within_a_budget_for_an_audience_with_values_and_beside_adopters(Diffusion diffusion, string source)
    {
        (InfluenceTracker tracker, Func<IEnumerable<string>, string, double> chance) = Network(diffusion, source);
        double ValueOf(string user) => user == "h" ? 5 : 1;
        double CostOf(string user) => user == "c" ? 3 : 1;
        Array.ForEach(Users, user =>
            tracker.Apply(InfluenceEvent.Profile(user, segments: user == "a" ? [] : ["in"], cost: CostOf(user)).Valued(ValueOf(user)))
        );
        tracker.Apply(InfluenceEvent.Outcome("later", "e", OutcomeStatus.Adopted));

        foreach (
            Campaign campaign in (Campaign[])
                [
                    new() { K = 2 },
                    new()
                    {
                        K = 3,
                        Budget = 3,
                        Audience = "in",
                        Exclude = ["h"],
                    },
                    new() { K = 2, Name = "later" },
                ]
        )
        {
            string[] adopters = campaign.Name is null ? [] : ["e"];
            double Spread(IEnumerable<string> seeds) =>
                Users.Skip(campaign.Audience is null ? 0 : 1).Sum(user => ValueOf(user) * chance(seeds, user));
            double Added(IEnumerable<string> seeds) => Spread([.. seeds, .. adopters]) - Spread(adopters);
            double best = Enumerable
                .Range(0, 1 << Users.Length)
                .Select(mask => Users.Where((_, bit) => ((mask >> bit) & 1) == 1).ToArray())
                .Where(seeds =>
                    seeds.Length <= campaign.K && !(seeds.Sum(CostOf) > campaign.Budget) && !seeds.Intersect(campaign.Exclude).Any()
                )
                .Max(Added);

            SeedSet set = tracker.Select(campaign, new SelectOptions { Explain = true });

            double exact = Added(set.Seeds.Select(seed => seed.User));
            Assert.InRange(exact, 0.995 * best, set.UpperBound);
            Assert.InRange(set.StandardError, 1e-9, 0.01 * exact);
            Assert.Equal(exact, set.Influence, 3 * set.StandardError);
            Assert.Equal(Spread(adopters), set.Reached ?? 0, 0.1);
            Assert.All(set.Seeds, seed => Assert.Equal(seed.Gain, seed.Explanation!.Self + seed.Explanation.Links, 1e-9));
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Evaluation_reach_baselines_and_a_wave_s_prediction_use_the_same_model(Diffusion diffusion, string source)
    {
        (InfluenceTracker tracker, Func<IEnumerable<string>, string, double> chance) = Network(diffusion, source);
        double Spread(IEnumerable<string> seeds) => Users.Sum(user => chance(seeds, user));
        string[] seeds = ["c", "g"];

        SeedEvaluation evaluated = tracker.Evaluate(seeds, new() { Explain = true }, Token);
        Reach reach = tracker.ListReach(seeds, cancellationToken: Token);
        BaselineComparison compared = tracker.CompareWithBaselines(new() { K = 2 }, seeds, Token);
        Wave wave = tracker.PlanWave(new(), seeds, cancellationToken: Token);

        Assert.Equal(Spread(seeds), evaluated.Influence, 4 * (evaluated.CascadeStandardError ?? evaluated.ThresholdStandardError)!.Value);
        Assert.Equal(diffusion == Diffusion.LinearThreshold, evaluated.CascadeSpread is null);
        Assert.Equal(Spread(["c"]), evaluated.Seeds![0].Gain, 0.05);
        Assert.Equal(Spread(seeds), reach.Influence, 4 * reach.StandardError!.Value);
        Assert.All(reach.Users, user => Assert.Equal(chance(seeds, user.User), user.Probability, 0.015));
        Assert.Equal(("c", "g"), (reach.Users.Single(user => user.User == "b").Seed, reach.Users.Single(user => user.User == "d").Seed));
        Assert.All(compared.Baselines, baseline => Assert.Equal(Spread(baseline.Seeds), baseline.Influence, 0.05));
        Assert.Equal(Spread(seeds), wave.Events.Sum(e => e.NewOutcome!.Wave!.Predicted), 0.05);
        Assert.Equal(Links.Length, tracker.Flatten().Count());
        Assert.Contains(tracker.SketchReach(seeds).Nodes, node => node.Id == "b");
    }

    [Fact]
    public void Where_one_cascade_takes_most_users_the_other_seeds_are_those_who_add_most_beside_it()
    {
        var tracker = new InfluenceTracker(
            new ModelOptions
            {
                Diffusion = Diffusion.IndependentCascade,
                Probability = LinkProbability.Of(1),
                WalksPerUser = 1,
            }
        );
        for (int user = 0; user < 600; user++)
        {
            tracker.Apply(InfluenceEvent.Link($"ring{user}", $"ring{(user + 1) % 600}"));
            tracker.Apply(InfluenceEvent.Link($"fan{user}", $"star{(int)Math.Sqrt(user)}"));
            tracker.Apply(InfluenceEvent.Link($"ring{user}", $"source{user}"));
        }

        SeedSet set = tracker.Select(new() { K = 4 });

        Assert.Equal(["source0", "star23", "star22", "star21"], set.Seeds.Select(seed => seed.User));
        Assert.InRange(set.UpperBound, 601 + 48 + 46 + 44, 900);
    }

    [Fact]
    public void What_has_no_meaning_or_breaks_the_model_is_refused_by_name_and_changes_nothing()
    {
        (InfluenceTracker tracker, _) = Network(Diffusion.LinearThreshold, "given");
        static void Refused(string words, Func<object> call) => Assert.Contains(words, Assert.Throws<UsageException>(call).Message);

        Refused("'weight', the link's probability, is 1.5", () => tracker.Apply(InfluenceEvent.Link("a", "h", 1.5)));
        Refused("activity has no meaning under model 'lt'", () => tracker.Apply(InfluenceEvent.Rating("a", "tea", 5)));
        Refused("'category' has no meaning", () => tracker.Select(new() { Category = "books" }));
        Refused("'category' has no meaning", () => tracker.ListReach(["a"], new() { Category = "books" }, Token));
        Refused("ModelOptions.HalfLife has no meaning", () => new InfluenceTracker(tracker.Model with { HalfLife = TimeSpan.FromDays(1) }));
        Refused("ModelOptions.Probability has no meaning", () =>
            new InfluenceTracker(new ModelOptions { Probability = LinkProbability.Given })
        );
        Refused("ModelOptions.Probability is 0,", () => new InfluenceTracker(tracker.Model with { Probability = LinkProbability.Of(0) }));
        double before = tracker.Select(new() { K = 2 }).Influence;
        tracker.Apply(InfluenceEvent.Link("a", "h", 0.4));
        Refused("those of 'a' add up to 1.2", () => tracker.Select(new()));
        Refused("those of 'a' add up to 1.2", () => tracker.Evaluate(["b"], cancellationToken: Token));
        tracker.Apply(InfluenceEvent.Unlink("a", "h"));
        Assert.Equal(before, tracker.Select(new() { K = 2 }).Influence);
    }

    [Fact]
    public void A_snapshot_of_links_opens_under_any_model_and_one_with_activities_or_heavy_weights_is_refused()
    {
        var walks = new InfluenceTracker();
        InfluenceTracker After(InfluenceEvent e, LinkProbability probability)
        {
            var saved = new MemoryStream();
            walks.Apply(e);
            walks.Save(saved);
            return InfluenceTracker.Load(
                new MemoryStream(saved.ToArray()),
                new() { Diffusion = Diffusion.IndependentCascade, Probability = probability }
            );
        }

        Assert.Contains(
            "no link has a weight",
            After(InfluenceEvent.Link("a", "b"), LinkProbability.Given).Select(new() { K = 1 }).Warnings[0]
        );
        Assert.Equal(1.25, After(InfluenceEvent.Link("a", "b", 0.25), LinkProbability.Given).Select(new() { K = 1 }).Influence, 0.02);
        Assert.Contains("as probabilities are", Assert.Single(walks.AdviseOnModel()));
        Assert.Contains(
            "leaves out",
            After(InfluenceEvent.Link("a", "c", 3), LinkProbability.Weighted).Select(new() { K = 1 }).Warnings[0]
        );
        Assert.Empty(walks.AdviseOnModel());
        Assert.Contains(
            "weight over 1",
            Assert.Throws<UsageException>(() => After(InfluenceEvent.Link("a", "c", 3), LinkProbability.Given)).Message
        );
        Assert.Contains(
            "1 activities",
            Assert.Throws<UsageException>(() => After(InfluenceEvent.Join("a", "tea"), LinkProbability.Weighted)).Message
        );
    }

    /// <summary>With the exact probability that some seeds reach a user.</summary>
    private static (InfluenceTracker Tracker, Func<IEnumerable<string>, string, double> Chance) Network(Diffusion diffusion, string source)
    {
        var tracker = new InfluenceTracker(new ModelOptions { Diffusion = diffusion, Probability = LinkProbability.Parse(source) });
        Array.ForEach(Links, link => tracker.Apply(InfluenceEvent.Link(link.From, link.To, link.Weight)));
        double ProbabilityOf(int link) =>
            source switch
            {
                "given" => Links[link].Weight,
                "weighted" => 1.0 / Links.Count(other => other.From == Links[link].From),
                _ => 0.3,
            };
        double ChanceOfOwn(string user, int world)
        {
            int[] own = [.. Enumerable.Range(0, Links.Length).Where(link => Links[link].From == user)];
            int[] live = Array.FindAll(own, link => ((world >> link) & 1) == 1);
            return diffusion == Diffusion.IndependentCascade
                ? own.Aggregate(1.0, (all, link) => all * (live.Contains(link) ? ProbabilityOf(link) : 1 - ProbabilityOf(link)))
                : live switch
                {
                    [] => 1 - own.Sum(ProbabilityOf),
                    [int only] => ProbabilityOf(only),
                    _ => 0,
                };
        }

        string Ancestors(string user, int world)
        {
            string found = user;
            for (int round = 0; round < Users.Length; round++)
            {
                found += string.Concat(
                    Links.Where((link, index) => ((world >> index) & 1) == 1 && found.Contains(link.From)).Select(link => link.To)
                );
                found = string.Concat(found.Distinct().Order());
            }

            return found;
        }

        (int World, double Chance)[] worlds =
        [
            .. Enumerable
                .Range(0, 1 << Links.Length)
                .Select(world => (World: world, Chance: Users.Aggregate(1.0, (all, user) => all * ChanceOfOwn(user, world))))
                .Where(one => one.Chance > 1e-15),
        ];
        Dictionary<string, KeyValuePair<string, double>[]> byUser = Users.ToDictionary(
            user => user,
            user => worlds.AggregateBy(one => Ancestors(user, one.World), 0.0, (sum, one) => sum + one.Chance).ToArray()
        );
        return (tracker, (seeds, user) => byUser[user].Where(set => seeds.Any(set.Key.Contains)).Sum(set => set.Value));
    }
}
