using System.Text.Json;
using CsCheck;
using ImRw.Client;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Queries;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Walks;

/// <summary>However the work is divided, every figure is the same to the last bit.</summary>
public sealed class DivisionTests
{
    /// <summary>The tolerances send a selection down each of its paths.</summary>
    [Theory]
    [InlineData(1e9)]
    [InlineData(0.03)]
    [InlineData(0)]
    public void Walks_that_outgrow_one_store_give_what_one_store_would(double noise) =>
        Gen.Select(Gen.Int, Gen.Int[20, 90], Gen.Int[1, 7], Gen.Int[1, 12])
            .ForAll(12, scenario =>
            {
                (int seed, int users, int walkLength, int walksPerUser) = scenario;
                var stream = new RandomStream(users, users / 3);
                var settings = new WalkSettings
                {
                    WalkLength = walkLength,
                    WalksPerUser = walksPerUser,
                    RandomSeed = seed,
                };
                LiveNetwork[] networks = [new(stream.Settings), new(stream.Settings)];
                StoredWalks[] samples =
                [
                    new(networks[0].Graph, settings),
                    new(networks[1].Graph, settings with { MostWalksInStore = 9 * walksPerUser, Threads = 3, WorkOfThread = 1 }),
                ];
                SeedSelector[] selectors = [.. samples.Select(walks => new SeedSelector(walks, new Tolerance(noise, noise)))];
                foreach ((int round, TestEvent[] batch) in stream.Take(480, seed).Chunk(40).Index())
                {
                    var campaign = new Campaign
                    {
                        K = 4,
                        Audience = round % 3 == 0 ? "young" : null,
                        Budget = round % 2 == 0 ? 5 : null,
                    };
                    string Figures(int side)
                    {
                        Array.ForEach(batch, e => networks[side].Apply(e.AsEvent));
                        samples[side].Refresh(RefreshMode.Repair);
                        SelectedSeeds found = selectors[side].Select(campaign);
                        IEnumerable<GainExplanation> why = new GainSplitter(found).Split(null).Select(networks[side].Graph.ToExplanation);
                        return JsonSerializer.Serialize<object>(
                            new
                            {
                                found.Picks,
                                found.Influence,
                                found.StandardError,
                                found.UpperBound,
                                why,
                            }
                        );
                    }

                    Assert.Equal(Figures(0), Figures(1));
                }

                Assert.InRange(samples[1].Everyone.Stores.Length, 2, users);
            });

    [Fact]
    public void Many_campaigns_at_once_get_the_sets_that_each_would_alone()
    {
        var stream = new RandomStream(1500, 300) { Removals = 0.1 };
        ModelOptions model = stream.Settings with { WalksPerUser = 8, Threads = 3 };
        var together = new InfluenceTracker(model);
        var random = new Random(1);
        foreach (TestEvent[] batch in stream.Take(12_000, 1).Chunk(6000))
        {
            Array.ForEach(batch, e => together.Apply(e.AsEvent));
            string[] best = [.. together.Select(new Campaign { K = 20 }).Seeds.Select(seed => seed.User)];
            Campaign[] campaigns =
            [
                .. Enumerable
                    .Range(1, 30)
                    .Select(k => new Campaign
                    {
                        K = k,
                        Exclude = random.GetItems(best, 2),
                        Audience = k % 5 == 0 ? "young" : null,
                        Budget = k % 7 == 0 ? 9 : null,
                    }),
            ];
            IReadOnlyList<SeedSet> sets = together.SelectAll(campaigns.Select(campaign => (campaign, new SelectOptions())));
            foreach ((Campaign campaign, SeedSet set) in campaigns.Zip(sets))
            {
                SelectedSeeds alone = new SeedSelector(((WalkSampler)together.SeedSetMaker.Sampler).Walks).Select(campaign);
                Assert.Equal(alone.Users.Select(together.Network.Graph.Users.NameOf), set.Seeds.Select(seed => seed.User));
                Assert.Equal((alone.Influence, alone.StandardError, alone.UpperBound), (set.Influence, set.StandardError, set.UpperBound));
            }
        }
    }
}
