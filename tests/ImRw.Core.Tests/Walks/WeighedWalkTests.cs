using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Walks;

/// <summary>The walks under values, a half-life, reverse links and categories.</summary>
public sealed class WeighedWalkTests
{
    private static readonly SampleKey[] Keys = [default, new("young"), new(null, "c0"), new("young", "c1")];

    [Fact]
    public void Repaired_walks_equal_rebuilt_ones_cell_for_cell_and_so_do_a_campaign_s_figures() =>
        Weighing.ForEach(
            1,
            (model, seed) =>
            {
                var random = new Random(seed);
                int users = random.Next(4, 50);
                var stream = new RandomStream(users, 1 + (users / 3))
                {
                    Timed = true,
                    Late = random.Next(2) * 0.1,
                    Commercial = true,
                    Removals = 0.2,
                };
                var network = new LiveNetwork(model);
                WalkSettings settings = WalkSettings.Of(model) with
                {
                    WalkLength = random.Next(1, 6),
                    WalksPerUser = random.Next(1, 20),
                    Threads = 1,
                };
                var repaired = new StoredWalks(network.Graph, settings);
                repaired.Keep(Keys);
                var tolerance = new Tolerance(random.Next(2), 1);
                var selector = new SeedSelector(repaired, tolerance);
                foreach ((int index, TestEvent e) in stream.Take(1500, seed).Index())
                {
                    // Now and then an item changes its category, and the clock leaps so far in all that the weights are halved back.
                    long leapMs = e.TimeMs == Utf8Event.NoTime ? 0 : index / 200 * 330_000;
                    network.Apply((e with { Category = random.Next(30) == 0 ? "c1" : e.Category, TimeMs = e.TimeMs + leapMs }).AsEvent);
                    if (random.Next(8) == 0)
                    {
                        repaired.Refresh(RefreshMode.Repair);
                    }

                    if (random.Next(60) == 0)
                    {
                        repaired.Refresh(RefreshMode.Repair);
                        StoredWalks rebuilt = WalkAssert.Sampled(network.Graph, settings);
                        Assert.All(Keys, key => Assert.Equal(CellsOf(rebuilt.Of(key)), CellsOf(repaired.Of(key))));
                        SampleKey asked = Keys[random.Next(Keys.Length)];
                        var campaign = new Campaign
                        {
                            K = 4,
                            Audience = asked.Segment,
                            Category = asked.Category,
                            Budget = random.Next(2) == 0 ? 5 : null,
                        };
                        SelectedSeeds expected = new SeedSelector(rebuilt, tolerance).Select(campaign);
                        SelectedSeeds actual = selector.Select(campaign);
                        Assert.Equal(expected.Picks, actual.Picks);
                        Assert.Equal((expected.StandardError, expected.UpperBound), (actual.StandardError, actual.UpperBound));
                    }
                }
            }
        );

    /// <summary>The network is old enough for each half-life to drop links, from lists long and short.</summary>
    [Theory]
    [InlineData(0, Repeats.Replace)]
    [InlineData(0.5, Repeats.Add)]
    public void Time_passing_alone_moves_next_to_no_walk_and_halves_the_influence_in_each_half_life(double reverse, Repeats repeats)
    {
        const int Minute = 60_000;
        var tracker = new InfluenceTracker(
            new ModelOptions
            {
                HalfLife = TimeSpan.FromMinutes(1),
                ReverseWeight = reverse,
                Repeats = repeats,
                WalksPerUser = 64,
            }
        );
        var random = new Random(1);
        for (int number = 0; number < 60_000; number++)
        {
            int target = (int)(3000 * Math.Pow(random.NextDouble(), 4));
            TestEvent e = number % 2 == 0 ? TestEvent.Link(random.Next(2000), target) : TestEvent.Join(random.Next(2000), target / 10);
            tracker.Apply((e with { TimeMs = number * 15 }).AsEvent);
        }

        var before = tracker.Select(new Campaign { K = 10 });
        foreach (int nobody in Enumerable.Range(0, 2))
        {
            tracker.Apply((TestEvent.Unlink("nobody", nobody) with { TimeMs = (59_999 * 15) + (3 * Minute) }).AsEvent);
        }

        var after = tracker.Select(new Campaign { K = 10 });

        Assert.InRange(after.Network.Links, 1, 0.85 * before.Network.Links);
        Assert.InRange(after.Work.WalksResampled, 0, 0.02 * after.Work.Walks);
        Assert.Equal(before.Influence / 8, after.Influence, before.Influence / 800);
    }

    [Fact]
    public void Under_a_half_life_an_endless_stream_of_new_users_takes_no_more_memory()
    {
        var tracker = new InfluenceTracker(
            new ModelOptions
            {
                HalfLife = TimeSpan.FromSeconds(1),
                Repeats = Repeats.Add,
                ReverseWeight = 0.5,
                WalksPerUser = 4,
                Threads = 1,
            }
        );
        var random = new Random(1);
        List<long> bytes = [];
        for (int number = 1; number <= 200_000; number++)
        {
            int Anyone() => (number / 10) + random.Next(500);

            TestEvent e =
                number % 3 == 0
                    ? TestEvent.Join(Anyone(), Anyone()) with
                    {
                        Category = $"{number / 5000}",
                    }
                    : TestEvent.Link(Anyone(), number % 2 == 0 ? "star" : Anyone());
            tracker.Apply((e with { TimeMs = number }).AsEvent);
            if (number % 2500 == 0)
            {
                tracker.Refresh();
                bytes.Add(tracker.MemoryBytes);
            }
        }

        Assert.InRange(bytes[^20..].Max(), 0, 1.1 * bytes[20..40].Max());
        Assert.InRange(tracker.CountCategories().Count, 1, 5);
    }

    /// <summary>Each walk by its start and name, with its steps; and what each user's visits are worth.</summary>
    private static string[] CellsOf(WalkSample sample)
    {
        WalkTable table = sample.Store().Table;
        int[] buffer = [];
        string Walk(int start) =>
            $"{table.NameOf(start)}: {string.Join(' ', table.Row(table.WalkOf(start)).ToArray().Select(step => $"{step.Visit}/{step.Item}"))}";

        return
        [
            .. Enumerable
                .Range(1, sample.Graph.Users.Limit - 1)
                .Select(user =>
                    $"{user} worth {sample.Store().Index.VisitWorth[user]}; {string.Join(", ", table.StartCellsOf(user, ref buffer).ToArray().Select(Walk))}"
                ),
        ];
    }
}
