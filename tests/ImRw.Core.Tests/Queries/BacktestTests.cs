using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Core.Tests.Queries;

public sealed class BacktestTests
{
    private const long Start = 1_600_000_000_000;

    private static readonly BacktestOptions Options = new(TimeSpan.FromSeconds(100)) { K = 1 };
    private static readonly ModelOptions Plain = new() { WalksPerUser = 64 };

    [Fact]
    public void Seeds_are_scored_on_those_who_link_to_them_or_take_up_an_item_after_them()
    {
        BacktestResult result = Run(
            [
                .. "abcde".Select(fan => At(0, TestEvent.Link(fan, "star"))),
                At(1, TestEvent.Join("star", "old")),
                At(0, TestEvent.Join("d", "old")),
                At(2, TestEvent.Link("x", "y")),
                // Drawn: a again, new for the first time, b by an old item, and c by one that the star took within the horizon.
                At(100, TestEvent.Link("a", "star")),
                At(101, TestEvent.Link("new", "star")),
                At(102, TestEvent.Join("a", "old")),
                At(102, TestEvent.Join("b", "old")),
                At(110, TestEvent.Join("star", "fresh")),
                At(111, TestEvent.Join("c", "fresh")),
                // Active but not drawn: the star, one who had the item, one at the same moment, and one who follows no seed.
                At(103, TestEvent.Join("d", "old")),
                At(110, TestEvent.Join("e", "fresh")),
                At(120, TestEvent.Join("x", "old")),
                // Not active: a removal, a low rating, a self-link, and what comes after the horizon.
                At(130, TestEvent.Unlink("p", "star")),
                At(131, new TestEvent(EventType.Rating, "q", "old") { Rating = 1 }),
                At(132, TestEvent.Link("r", "r")),
                At(200, TestEvent.Link("late", "star")),
            ],
            Options with
            {
                At = [Time(100)],
            },
            Plain
        );
        BacktestScore score = Assert.Single(result.Settings[0].Scores);
        Assert.Equal(["star"], score.Seeds);
        Assert.Equal((8, 4 / 8.0, 2 / 8.0, 3 / 8.0), (result.Cuts[0].ActiveUsers, score.Share, score.Linked, score.Adopted));
        Assert.Equal(0.5, result.Baselines[0].Judging.Mean);
        Assert.InRange(result.Baselines[3].Judging.Mean, 0.01, 0.15);
    }

    [Fact]
    public void Each_baseline_picks_by_its_own_rule_and_none_picks_an_ineligible_user()
    {
        TestEvent[] past =
        [
            .. Enumerable.Range(0, 9).Select(fan => At(950, TestEvent.Link($"o{fan}", "opted out"))),
            TestEvent.SetProfile("opted out", new Profile { Eligible = false }),
            .. "abcde".Select(fan => At(0, TestEvent.Link(fan, "old star"))),
            .. "fg".Select(fan => At(950, TestEvent.Link(fan, "rising"))),
            At(0, TestEvent.Link("opted out", "their idol")),
            At(900, TestEvent.Link("busy", "opted out")),
            At(0, TestEvent.Link("o0", "busy")),
        ];
        BacktestResult result = Run([.. past, At(1000, TestEvent.Link("a", "rising"))], Options with { At = [Time(1000)] }, Plain);
        Assert.Equal(
            ["old star", "rising", "their idol", null, "rising", "rising", "f", "busy"],
            result.Baselines.Select(baseline => baseline.Scores[0].Seeds?[0])
        );
    }

    [Fact]
    public void A_cascade_goes_through_the_horizon_s_links_in_their_order_of_time_and_passes_each_half_the_time()
    {
        IEnumerable<TestEvent> Chain(int number) =>
            [
                At(101, TestEvent.Link($"too early{number}", $"first{number}")),
                At(102, TestEvent.Link($"first{number}", "star")),
                At(102, TestEvent.Link($"at once{number}", $"first{number}")),
                At(103, TestEvent.Link($"second{number}", $"first{number}")),
            ];

        BacktestResult result = Run(
            [At(0, TestEvent.Link("a", "b")), .. Enumerable.Range(0, 200).SelectMany(Chain)],
            Options with
            {
                At = [Time(100)],
                Seeds = ["star", "typo"],
            },
            Plain
        );

        Assert.Equal(("given seeds", 0.25), (result.Baselines[^1].Name, result.Baselines[^1].Judging.Mean));
        Assert.Equal((0.5 + 0.25) / 4, result.Baselines[^1].Onward.Mean, 0.005);
        Assert.Contains(result.Warnings, warning => warning.Contains("never in the network: typo"));
    }

    [Fact]
    public void A_campaign_s_options_bind_every_method_and_only_its_audience_is_scored_by_value()
    {
        TestEvent[] events =
        [
            .. "abcdef".Select(fan => At(0, TestEvent.Link(fan, "crowd's star"))),
            .. "xy".SelectMany(fan => "dear barred cheap".Split(' ').Select(star => At(50, TestEvent.Link(fan, star)))),
            TestEvent.SetProfile("x", new Profile(null, ["young"], cost: 9) { Value = 3 }),
            TestEvent.SetProfile("y", new Profile(null, ["young"], cost: 9)),
            TestEvent.SetProfile("dear", new Profile(cost: 9)),
            At(100, TestEvent.Link("x", "cheap")),
            At(100, TestEvent.Link("y", "dear")),
            At(100, TestEvent.Link("a", "cheap")),
        ];
        var campaign = new Campaign
        {
            K = 1,
            Audience = "young",
            Budget = 2,
            Exclude = ["barred"],
        };

        BacktestResult result = Run(events, Options with { At = [Time(100)], Campaign = campaign }, Plain);

        Assert.Equal((2, 0.75, 0.75), (result.Cuts[0].ActiveUsers, result.Settings[0].Judging.Mean, result.Baselines[0].Judging.Mean));
        Assert.DoesNotContain(result.Baselines.SelectMany(method => method.Scores[0].Seeds ?? []), seed => seed is "dear" or "barred");
    }

    [Fact]
    public void Tuning_finds_that_fashions_pass_keeps_what_it_is_told_to_and_sees_no_judging_cut()
    {
        // In each horizon the crowd writes to the last one's idol, and a part of it finds a new one.
        IEnumerable<TestEvent> Horizon(int number, string whom) =>
            [
                .. Enumerable.Range(0, 20 - number).Select(fan => At((100 * number) + fan, TestEvent.Link(fan, $"{whom}{number - 1}"))),
                .. Enumerable.Range(0, 10).Select(fan => At((100 * number) + 90, TestEvent.Link(fan, $"{whom}{number}"))),
            ];
        (BacktestResult Result, ModelOptions Winner) Tune(string later)
        {
            var batch = new EventBatch();
            Enumerable
                .Range(0, 9)
                .SelectMany(number => Horizon(number, number < 5 ? "idol" : later))
                .ToList()
                .ForEach(e => batch.Add(e.AsEvent));
            BacktestOptions options = Options with { At = [.. Enumerable.Range(2, 6).Select(number => Time(100 * number))] };
            return Backtest.Tune(batch, Plain with { Decay = 0.45 }, options, [nameof(Plain.Decay)], TestContext.Current.CancellationToken);
        }

        (BacktestResult result, ModelOptions winner) = Tune("idol");

        Assert.Equal((1, 0), (result.Settings[0].Judging.Mean, result.Baselines[0].Judging.Mean));
        Assert.InRange(winner.HalfLife!.Value, TimeSpan.Zero, Options.Horizon);
        Assert.All(result.Tried!.Keys, name => Assert.Contains("--alpha 0 --decay 0.45 ", name));
        Assert.Equal(result.Tried, Tune("stranger").Result.Tried);
    }

    [Fact]
    public void PageRank_solves_its_equations()
    {
        Hypergraph graph = TestEvent.Network([TestEvent.Link("a", "b"), TestEvent.Link("a", "c"), TestEvent.Link("b", "c")]).Graph;

        // With x for what each gets alike: a = x, b = x + 0.85 a / 2, and c = x + 0.85 (a / 2 + b).
        double[] expected = [1, 1.425, 1.425 + (0.85 * 1.425)];
        Assert.Equal(
            expected.Select(rank => rank / expected.Sum()),
            Baselines.PageRank(graph, cancellation: TestContext.Current.CancellationToken)[1..],
            (x, y) => Math.Abs(x - y) < 1e-9
        );
    }

    [Fact]
    public void Nothing_from_a_cut_on_can_change_what_was_picked_there()
    {
        var stream = new RandomStream(60, 12)
        {
            Timed = true,
            Late = 0.05,
            Removals = 0.1,
        };
        List<TestEvent> past = [.. stream.Take(900, seed: 1).Where(e => e.TimeMs < Start + 600_000)];
        ModelOptions[] models = [.. Ageing.All.Where(model => !model.Undirected).Select(model => model with { WalksPerUser = 8 })];
        string[] Picked(int seed)
        {
            List<TestEvent> events = [.. past];
            var random = new Random(seed);
            foreach (TestEvent e in stream.Take(2000, seed))
            {
                events.Insert(random.Next(events.Count), At(600 + Math.Max(0, random.Next(-50, 300)), e));
            }

            BacktestResult result = Run(events, Options with { K = 5, At = [Time(400), Time(600)] }, models);
            return
            [
                .. result
                    .Settings.Concat(result.Baselines)
                    .SelectMany(method => method.Scores)
                    .Select(score => $"{string.Join(' ', score.Seeds ?? [])} {score.Network}"),
                result.Winner,
            ];
        }

        Assert.Equal(Picked(2), Picked(3));
    }

    [Fact]
    public void The_winner_is_chosen_on_the_earlier_cuts_though_it_loses_on_the_later_ones()
    {
        // A new user is in fashion in each horizon. At first the crowd goes back to the last one, and later to the old star.
        List<TestEvent> events = [.. Enumerable.Range(0, 50).Select(fan => At(0, TestEvent.Link($"f{fan}", "star")))];
        for (int period = 2; period <= 7; period++)
        {
            events.AddRange(
                Enumerable.Range(0, 6).Select(fan => At((100 * period) + 50, TestEvent.Link($"{period}.{fan}", $"new{period}")))
            );
            events.AddRange(
                Enumerable
                    .Range(0, period < 5 ? 2 : 4)
                    .Select(fan => At(100 * period, TestEvent.Link($"f{fan}", period < 5 ? $"new{period - 1}" : "star")))
            );
        }

        BacktestResult result = Run(
            events,
            Options with
            {
                At = [Time(300), Time(400), Time(500), Time(600)],
            },
            Plain,
            Plain with
            {
                LinkTtl = TimeSpan.FromSeconds(40),
            }
        );
        Assert.Equal(("1", 2), (result.Winner, result.ChoosingCuts));
        Assert.Equal([(0, 0.4), (0.25, 0)], result.Settings.Select(setting => (setting.Choosing!.Value.Mean, setting.Judging.Mean)));
        Assert.Equal(-0.4, result.Baselines[0].WinnersLead.Mean);
    }

    [Fact]
    public void Cuts_follow_the_events_and_not_a_stray_date_and_their_horizons_are_whole_and_apart()
    {
        TestEvent[] events =
        [
            .. Enumerable.Range(0, 3050).Select(second => At(second, TestEvent.Link(second % 7, second % 11))),
            TestEvent.Link("a", "b") with
            {
                TimeMs = 0,
            },
        ];
        DateTimeOffset[] Cuts(int most) => [.. Run(events, Options with { Cuts = most }, Plain).Cuts.Select(cut => cut.Time)];

        Assert.Equal([Time(700), Time(1200), Time(1800), Time(2400)], Cuts(4));
        Assert.Equal(Enumerable.Range(7, 23).Select(horizon => Time(100 * horizon)), Cuts(500));
    }

    [Fact]
    public void The_variation_is_the_sample_deviation()
    {
        var share = BacktestShare.Of([0.1, 0.3, 0.5]);
        Assert.Equal(0.2, share.StandardDeviation!.Value, 1e-12);
        Assert.Equal(0.2 / Math.Sqrt(3), share.StandardError!.Value, 1e-12);
        Assert.Null(BacktestShare.Of([0.1]).StandardDeviation);
    }

    [Fact]
    public void What_cannot_be_tested_is_refused_with_its_cause()
    {
        TestEvent[] links = [.. Enumerable.Range(0, 400).Select(second => At(second, TestEvent.Link(second % 7, "star")))];
        string Refusal(IEnumerable<TestEvent> events, BacktestOptions options, params ModelOptions[] models) =>
            Assert.Throws<UsageException>(() => Run(events, options, [Plain, .. models])).Message;

        Assert.Contains("no event has one", Refusal([TestEvent.Link("a", "b")], Options));
        Assert.Contains("Give a shorter one", Refusal(links[..90], Options));
        Assert.Contains("needs links", Refusal(links.Select(e => e with { Type = EventType.Join }), Options));
        Assert.Contains("less than a horizon apart", Refusal(links, Options with { At = [Time(100), Time(150)] }));
        Assert.Contains("lacks a past or a future", Refusal(links, Options with { At = [Time(0)] }));
        Assert.Contains("at least two cuts", Refusal(links, Options with { Cuts = 1 }, Plain with { Decay = 1 }));
        Assert.Contains("must agree", Refusal(links, Options, Plain with { Undirected = true }));
        Assert.Contains("not configured", Refusal([.. links, TestEvent.Join("a", "x") with { Kind = "tag" }], Options));
    }

    private static DateTimeOffset Time(int second) => DateTimeOffset.FromUnixTimeMilliseconds(Start + (1000L * second));

    private static TestEvent At(int second, TestEvent e) => e with { TimeMs = Start + (1000L * second) };

    private static BacktestResult Run(IEnumerable<TestEvent> events, BacktestOptions options, params ModelOptions[] models)
    {
        var batch = new EventBatch();
        foreach (TestEvent e in events)
        {
            batch.Add(e.AsEvent);
        }

        return Backtest.Run(
            batch,
            [.. models.Select((model, index) => ($"{index}", model))],
            options,
            TestContext.Current.CancellationToken
        );
    }
}
