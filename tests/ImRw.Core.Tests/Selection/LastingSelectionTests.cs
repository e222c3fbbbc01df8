using CsCheck;
using ImRw.Client;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Selection;

/// <summary>What selection keeps from round to round must leave no trace in its results.</summary>
public sealed class LastingSelectionTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void After_every_batch_each_campaign_gets_the_figures_of_a_cold_selection(bool valued, bool fading) => Gen.Int.ForAll(3, seed =>
        {
            var random = new Random(seed);
            var stream = new RandomStream(Users: 250, Items: 40)
            {
                Commercial = valued,
                Timed = fading,
                Removals = 0.2,
            };
            ModelOptions model = stream.Settings with
            {
                HalfLife = fading ? TimeSpan.FromMinutes(10) : null,
                IgnoreSelf = random.Next(3) == 0,
            };
            var network = new LiveNetwork(model);
            WalkSettings settings = WalkSettings.Of(model) with
            {
                WalkLength = random.Next(1, 6),
                WalksPerUser = random.Next(30, 90),
                Threads = 2,
                WorkOfThread = 100,
                MostWalksInStore = random.Next(3) == 0 ? 9000 : 0,
            };
            var tolerance = new Tolerance(random.Next(4) == 0 ? 0.001 : 1, 1);
            var lasting = new StoredWalks(network.Graph, settings);
            lasting.Keep([new("young"), new(null, "c0")]);
            var selector = new SeedSelector(lasting, tolerance);
            List<TestEvent> events = stream.Take(2400, seed);
            foreach (TestEvent[] batch in events[1800..].Chunk(25).Prepend([.. events[..1800]]))
            {
                Array.ForEach(batch, e => network.Apply(e.AsEvent));
                foreach (TestEvent e in random.GetItems([.. events], 6))
                {
                    network.Apply(InfluenceEvent.Outcome("waves", e.User, (OutcomeStatus)random.Next(6)).ToUtf8());
                }

                lasting.Refresh(RefreshMode.Repair);
                var cold = new SeedSelector(WalkAssert.Sampled(network.Graph, settings), tolerance);
                foreach (
                    Campaign campaign in new[]
                    {
                        new Campaign { K = 5 },
                        AnyCampaign(random, events),
                        AnyCampaign(random, events) with
                        {
                            Name = "waves",
                            AdoptedCategory = random.Next(2) == 0 ? "c1" : null,
                        },
                    }
                )
                {
                    SelectedSeeds expected = cold.Select(campaign);
                    SelectedSeeds actual = selector.Select(campaign);
                    Assert.Equal(expected.Picks, actual.Picks);
                    Assert.Equal(
                        (expected.StandardError, expected.UpperBound, expected.Reached),
                        (actual.StandardError, actual.UpperBound, actual.Reached)
                    );
                }
            }
        });

    [Fact]
    public void The_leaders_give_the_search_what_a_look_at_all_users_would_and_spare_it_that_look() => Gen.Int.ForAll(6, seed =>
        {
            var random = new Random(seed);
            var network = new LiveNetwork(ModelOptions.WithRatingShare(0));
            var walks = new StoredWalks(network.Graph, new WalkSettings { WalksPerUser = 4, Threads = 1 });
            for (int round = 0; round < 8; round++)
            {
                // Each round has other stars.
                for (int link = 0; link < 3000; link++)
                {
                    network.Apply(
                        TestEvent.Link(random.Next(5000), (round * 300) + (int)(2500 * Math.Pow(random.NextDouble(), 5))).AsEvent
                    );
                }

                walks.Refresh(RefreshMode.Repair);
                var facilities = new WalkFacilities(walks.Everyone.View());
                int[] excluded = [.. facilities.Leaders(6).Numbers.Where(_ => random.Next(2) == 0)];
                var constraints = new Constraints([], excluded, Places: random.Next(1, 12), double.PositiveInfinity);
                var byLeaders = new Observed(facilities, knowsLeaders: true);
                var byAll = new Observed(facilities, knowsLeaders: false);

                Assert.Equal(Search(byAll, constraints), Search(byLeaders, constraints));
                Assert.Equal((false, true), (byLeaders.WasScanned, byAll.WasScanned));
            }
        });

    [Fact]
    public void A_leaderboard_s_rest_bounds_all_that_it_leaves_out_and_it_seldom_looks_at_all() => Gen.Int.ForAll(20, seed =>
        {
            var random = new Random(seed);
            long[] values = [.. Enumerable.Range(0, 2000).Select(_ => (long)random.Next(100_000))];
            int scans = 0;
            var board = new Leaderboard(number =>
            {
                scans += number == 0 ? 1 : 0;
                return values[number];
            });
            values[0] = 0;
            for (int round = 0; round < 100; round++)
            {
                foreach (int number in Enumerable.Range(0, 100).Select(_ => random.Next(1, values.Length)))
                {
                    if ((values[number] = random.Next(100_000 + (round % 50 * 200))) >= board.Threshold)
                    {
                        board.Note(number);
                    }
                }

                board.Unrank();
                Leaders top = board.Top(random.Next(20, 30), values.Length, floor: 0);

                Assert.InRange(top.Numbers.Length, 20, 29);
                Assert.InRange(
                    top.Rest,
                    values.Where((_, number) => !top.Numbers.Contains(number)).Max(),
                    top.Numbers.Min(number => values[number])
                );
            }

            Assert.InRange(scans, 1, 15);
        });

    [Fact]
    public void The_error_from_a_panel_is_near_that_from_all_the_walks() => Gen.Int.ForAll(4, seed =>
        {
            var random = new Random(seed);
            var network = new LiveNetwork(ModelOptions.WithRatingShare(0));
            for (int link = 0; link < 30_000; link++)
            {
                network.Apply(TestEvent.Link(random.Next(10_000), (int)(10_000 * Math.Pow(random.NextDouble(), 4))).AsEvent);
            }

            StoredWalks walks = WalkAssert.Sampled(network.Graph, new WalkSettings { WalksPerUser = 32, WalkLength = 4 });
            SelectedSeeds selected = new SeedSelector(walks, new Tolerance(1, 1)).Select(new Campaign { K = 10 });
            SeedScore whole = selected.Walks.Reader.Score(selected.Users, panelFraction: 1);

            Assert.InRange(selected.Score.Panel.Squares, 1, whole.Panel.Squares / 10);
            Assert.InRange(walks.Everyone.StandardErrorOf(selected.Score) / walks.Everyone.StandardErrorOf(whole), 0.85, 1.15);
        });

    [Fact]
    public void What_one_large_question_left_is_dropped_once_nobody_asks_for_it()
    {
        var random = new Random(1);
        var network = new LiveNetwork(ModelOptions.WithRatingShare(0));
        var walks = new StoredWalks(network.Graph, new WalkSettings { WalksPerUser = 16 });
        var selector = new SeedSelector(walks, new Tolerance(1, 1));
        int WatchedAfter(int links, int k)
        {
            for (int link = 0; link < links; link++)
            {
                network.Apply(TestEvent.Link(random.Next(2000), (int)(2000 * Math.Pow(random.NextDouble(), 2))).AsEvent);
            }

            walks.Refresh(RefreshMode.Repair);
            selector.Select(new Campaign { K = k });
            return walks.Everyone.Store().Watchlist.Users.Count;
        }

        Assert.InRange(WatchedAfter(links: 10_000, k: 200), 300, 2000);
        int[] watched = [.. Enumerable.Range(0, 12).Select(_ => WatchedAfter(links: 1, k: 2))];

        Assert.InRange(watched[0], 300, 2000);
        Assert.InRange(watched[^1], 2, 30);
    }

    private static Campaign AnyCampaign(Random random, List<TestEvent> events) =>
        new()
        {
            K = random.Next(1, 25),
            Exclude = [.. Enumerable.Range(0, random.Next(20)).Select(_ => events[random.Next(events.Count)].User)],
            Audience = random.Next(3) == 0 ? "young" : null,
            Category = random.Next(4) == 0 ? "c0" : null,
            Budget = random.Next(4) == 0 ? 9 : null,
        };

    private static string Search(IFacilities facilities, Constraints constraints)
    {
        var search = new SeedSearch(new SearchSpace(), facilities, constraints);
        search.Finish();
        return $"{string.Join(' ', search.Seeds)}: {search.Total} of {search.Bound(closeEnough: 0)}";
    }

    private sealed class Observed(IFacilities inner, bool knowsLeaders) : IFacilities
    {
        public bool WasScanned { get; private set; }

        public int Limit => inner.Limit;

        public long MostTotal => inner.MostTotal;

        public ReadOnlySpan<double> Prices => inner.Prices;

        public BonusKind Bonuses => inner.Bonuses;

        public int Compare(int one, int other) => inner.Compare(one, other);

        public Leaders Leaders(int count) => knowsLeaders ? inner.Leaders(count) : new([], Rest: long.MaxValue);

        public long[] GainsAlone(int[] facilities) => inner.GainsAlone(facilities);

        public long BonusOf(int facility) => inner.BonusOf(facility);

        public void Split(int[] facilities, ClientRows into) => inner.Split(facilities, into);

        public void WriteCaps(Span<double> caps)
        {
            WasScanned = true;
            inner.WriteCaps(caps);
        }
    }
}
