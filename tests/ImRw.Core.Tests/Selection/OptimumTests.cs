using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Tests.Selection;

/// <summary>Small random networks at the default settings, against brute force on the exact influence.</summary>
public sealed class OptimumTests(ITestOutputHelper output)
{
    private const int Networks = 25;

    [Flags]
    private enum Options
    {
        Exclude = 1,
        Include = 2,
        Audience = 4,
        Budget = 8,
        Ineligible = 16,
        All = 31,
    }

    [Fact]
    public void With_every_combination_of_options_the_optimum_lies_under_the_bound_and_is_all_but_reached()
    {
        List<double> shares = [];
        for (int seed = 0; seed < Networks; seed++)
        {
            for (Options options = 0; options <= Options.All; options++)
            {
                var random = new Random((seed * 100) + (int)options);
                (Hypergraph graph, Campaign campaign) = Instance(seed, options, random);
                SelectedSeeds selected = new SeedSelector(WalkAssert.Sampled(graph, new WalkSettings { RandomSeed = seed })).Select(
                    campaign
                );
                double ExactOf(int[] seeds) => new ExactInfluence(graph, new()).Of(seeds, new WalkStarts(graph, campaign.Audience));
                double optimum = Subsets(graph).Where(seeds => Allows(graph, campaign, seeds)).Max(ExactOf);
                Assert.True(Allows(graph, campaign, selected.Users), $"Seed {seed} with {options} breaks the campaign's rules.");
                Assert.Equal(ExactOf(selected.Users), selected.Influence, 1e-9);
                Assert.Equal(selected.Influence, selected.Picks.Sum(pick => pick.Gain), 1e-9);
                Assert.True(optimum <= selected.UpperBound + 1e-9, $"Seed {seed} with {options}: {optimum} over {selected.UpperBound}.");

                // Where all that can be had is a thousandth of a user, no walk need show it.
                shares.Add(optimum < 1e-3 ? 1 : selected.Influence / optimum);
            }
        }

        output.WriteLine($"{shares.Count} instances: {shares.Average():P3} of the optimum on average, and {shares.Min():P2} at worst.");
        Assert.InRange(shares.Average(), 0.999, 1 + 1e-9);
        Assert.InRange(shares.Min(), 0.97, 1);
    }

    private static (Hypergraph, Campaign) Instance(int seed, Options options, Random random)
    {
        var stream = new RandomStream(12, 4);
        List<TestEvent> events = stream.Take(random.Next(40, 200), seed);
        var model = new PlainModel(events, stream.Settings);
        string[] users = [.. model.Users];
        random.Shuffle(users);
        events.AddRange(
            users.Select(user =>
                TestEvent.SetProfile(
                    user,
                    new Profile(
                        model.ProfileOf(user).Alpha,
                        random.Next(2) == 0 ? ["young"] : [],
                        Math.Round(0.5 + (4 * random.NextDouble()), 1)
                    )
                    {
                        Eligible = !options.HasFlag(Options.Ineligible) || user == users[0] || random.Next(4) != 0,
                    }
                )
            )
        );
        var campaign = new Campaign
        {
            K = random.Next(1, 7),
            Include = options.HasFlag(Options.Include) ? [users[0]] : [],
            Exclude = options.HasFlag(Options.Exclude) ? users[1..3] : [],
            Audience = options.HasFlag(Options.Audience) ? "young" : null,
            Budget = options.HasFlag(Options.Budget) ? 4.5 + random.Next(6) : null,
        };
        return (TestEvent.Network(events, stream.Settings).Graph, campaign);
    }

    private static IEnumerable<int[]> Subsets(Hypergraph graph)
    {
        int[] users = [.. Enumerable.Range(1, graph.Users.Limit - 1).Where(graph.Users.IsUsed)];
        return Enumerable.Range(0, 1 << users.Length).Select(bits => users.Where((_, index) => ((bits >> index) & 1) == 1).ToArray());
    }

    private static bool Allows(Hypergraph graph, Campaign campaign, int[] seeds) =>
        seeds.Length <= campaign.K
        && campaign.Include.All(id => seeds.Contains(graph.Users.Find(id)))
        && !campaign.Exclude.Any(id => seeds.Contains(graph.Users.Find(id)))
        && seeds.All(seed => graph.Profiles.Of(seed).Eligible)
        && !(seeds.Sum(seed => graph.Profiles.Of(seed).Cost) > campaign.Budget + 1e-9);
}
