using CsCheck;
using ImRw.Client;
using static ImRw.OutcomeStatus;

namespace ImRw.Core.Tests.Queries;

public sealed class WaveTests
{
    private static readonly Campaign Spring = new() { Name = "spring", K = 2 };
    private static readonly DateTimeOffset Start = new(2026, 3, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly InfluenceTracker _tracker = Stars(14);

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void The_seeds_are_the_next_wave_and_the_budget_is_the_whole_campaign_s()
    {
        Campaign campaign = Spring with { Budget = 3, Include = ["star14"] };
        Assert.Equal((null, null), (_tracker.Select(campaign).Reached, _tracker.Select(campaign).Committed));
        Record(("star14", Invited), ("star13", Accepted), ("star12", Adopted), ("star11", HeldOut), ("fan10.0", Adopted));
        SeedSet set = _tracker.Select(campaign);
        Assert.Equal(["star10"], Users(set));
        Assert.Equal((5.5, 23.5, 2.0, 1.0), (set.Influence, set.Reached, set.Committed, set.Spend));

        Record(("star14", Declined), ("star13", Adopted));
        set = _tracker.Select(campaign);
        Assert.Equal((1.0, 2), (set.Committed, set.Seeds.Count));
        Assert.DoesNotContain("star14", Users(set));

        Record(("star14", None));
        Assert.Equal(["star14", "star10"], Users(_tracker.Select(campaign)));
        Assert.Equal(["star14", "star13"], Users(_tracker.Select(Spring with { Name = "other" })));
    }

    [Fact]
    public void Reach_baselines_and_explanations_are_of_what_the_wave_adds()
    {
        _tracker.Apply(InfluenceEvent.Link("star13", "star14"));
        Record(("star14", Invited), ("fan13.0", Adopted));
        SeedSet set = _tracker.Select(Spring);
        string[] seeds = Users(set);
        Reach reach = _tracker.ListReach(seeds, new ReachOptions { Beside = Spring }, Token);
        BaselineComparison compared = _tracker.CompareWithBaselines(Spring, seeds, Token);
        double added = Influence([.. seeds, "star14", "fan13.0"]) - Influence(["star14", "fan13.0"]);

        Assert.Equal(["star12", "star11"], seeds);
        Assert.All([set.Influence, reach.Influence, compared.Influence], figure => Assert.Equal(added, figure, 1e-9));
        Assert.Equal(["star13", "star12"], compared.Baselines[0].Seeds);
        Assert.Equal(3.5, _tracker.Explain("star13", Spring).Gain, 1e-9);
        Assert.Equal(0.25, _tracker.ListReach(["star13"], new ReachOptions { Beside = Spring }, Token).Users[1].Probability, 1e-9);
        Assert.DoesNotContain(_tracker.SketchReachOf(Spring, ["star13"]).Nodes, node => node.Id == "fan13.0");
    }

    [Fact]
    public void An_activity_can_mean_adoption_and_a_campaign_can_keep_to_a_segment_and_clear_of_others()
    {
        Assert.Contains("Nobody has an activity on 'shoe'", Assert.Single(_tracker.Select(Spring with { AdoptedItem = "shoe" }).Warnings));
        _tracker.Apply(InfluenceEvent.Join("star14", "shoe").InCategory("wear"));
        _tracker.Apply(InfluenceEvent.Join("star13", "hat").InCategory("wear"));
        Assert.Equal(["star13", "star12"], Users(_tracker.Select(Spring with { AdoptedItem = "shoe" })));
        Assert.Equal(["star12", "star11"], Users(_tracker.Select(Spring with { AdoptedCategory = "wear" })));
        _tracker.Apply(InfluenceEvent.Leave("star14", "shoe"));
        Assert.Equal(["star14", "star12"], Users(_tracker.Select(Spring with { AdoptedCategory = "wear" })));

        _tracker.Apply(InfluenceEvent.Profile("star3", segments: ["north"]));
        SeedSet northern = _tracker.Select(Spring with { SeedsFrom = "north" });
        Assert.Equal(["star3"], Users(northern));
        Assert.Contains("all other users of the segment 'north'", Assert.Single(northern.Warnings));

        _tracker.Apply(InfluenceEvent.Outcome("winter", "star14", Invited));
        _tracker.Apply(InfluenceEvent.Outcome("winter", "star13", Declined));
        Assert.Contains(
            "'winter' has already invited or holds out 1 of these seeds: 'star14'",
            Assert.Single(_tracker.Select(Spring).Warnings)
        );
        Assert.Equal(["star13", "star12"], Users(_tracker.Select(Spring with { AvoidInvited = true })));
    }

    [Fact]
    public void Outcomes_come_to_the_same_in_any_order_and_through_a_snapshot() => Gen.Int.ForAll(30, seed =>
        {
            var random = new Random(seed);
            Wave wave = Stars(6).PlanWave(Spring, ["star6", "star5", "star4", "star3"], holdOut: 0.5, Token);
            InfluenceEvent[] events =
            [
                .. wave.Events.Select(e => e.At(Start.AddSeconds(2))),
                .. Enumerable
                    .Range(0, 20)
                    .Select(_ =>
                        InfluenceEvent
                            .Outcome("spring", $"star{random.Next(2, 8)}", (OutcomeStatus)random.Next(6))
                            .At(Start.AddSeconds(random.Next(5)))
                    ),
                InfluenceEvent.Erase(random.Next(2) == 0 ? "fan6.0" : "star3"),
            ];
            byte[] Saved()
            {
                InfluenceTracker tracker = Stars(6);
                random.Shuffle(events);
                Array.ForEach([.. events, .. events[..5]], e => tracker.Apply(e));
                return BytesOf(tracker);
            }

            byte[] saved = Saved();
            Assert.Equal(saved, Saved());
            Assert.Equal(saved, BytesOf(InfluenceTracker.Load(new MemoryStream(saved), _tracker.Model)));
        });

    [Fact]
    public void A_wave_is_exactly_its_users_holds_out_one_of_each_group_and_can_be_repeated_or_completed()
    {
        string[] users = Users(_tracker.Select(Spring with { K = 12 }));
        Wave wave = _tracker.PlanWave(Spring, users, holdOut: 0.25, Token);
        Assert.Equal(users.Order(), wave.Invited.Concat(wave.HeldOut).Select(member => member.User).Order());
        Assert.All(users.Chunk(4), group => Assert.Single(wave.HeldOut, member => group.Contains(member.User)));

        Apply(wave.Events.Take(5));
        Wave completed = _tracker.PlanWave(Spring, users, holdOut: 0.25, Token);
        Assert.Equal(7, completed.Events.Count);
        Apply(completed.Events);
        Record((wave.Invited[0].User, Accepted), (wave.Invited[1].User, None));
        Wave repeated = _tracker.PlanWave(Spring, users, holdOut: 0.25, Token);
        Assert.Equal((true, 1, 0, 8), (repeated.Repeated, repeated.Number, repeated.Events.Count, repeated.Invited.Count));
        Assert.Equal(wave.HeldOut.Select(member => member.User), repeated.HeldOut.Select(member => member.User));

        string Refusal(Campaign campaign, params string[] some) =>
            Assert.Throws<UsageException>(() => _tracker.PlanWave(campaign, some, 0, Token)).Message;
        Assert.Contains($"outcome in this campaign already: '{wave.HeldOut[0].User}'", Refusal(Spring, "star1", wave.HeldOut[0].User));
        Assert.Contains("the wave costs 2, but 1 is left", Refusal(Spring with { Budget = 9 }, "star1", "star2"));
        Assert.Contains("nobody", Refusal(Spring, "nobody"));
        _tracker.Apply(InfluenceEvent.OptOut("star1"));
        Assert.Contains("not eligible: 'star1'", Refusal(Spring, "star1"));
    }

    [Fact]
    public void The_report_counts_each_wave_finds_a_clear_lift_and_says_when_it_cannot_tell()
    {
        Record(("fan1.0", Adopted), ("star1", Invited));
        Wave first = _tracker.PlanWave(Spring, Users(_tracker.Select(Spring with { K = 12 })), holdOut: 0.5, Token);
        Apply(first.Events);
        Assert.Contains("cannot tell yet: only 0", _tracker.Report(Spring).Waves[1].Verdict);

        // Each of the invited brings about what the model expects: themselves, and half of their fans.
        string[] brought =
        [
            .. first.Invited.SelectMany(member =>
                Fans(int.Parse(member.User[4..], null)).Where((_, fan) => fan % 2 == 0).Append(member.User)
            ),
        ];
        Record((first.Invited[0].User, Accepted));
        Record([.. brought.Select(user => (user, Adopted))]);
        Apply(_tracker.PlanWave(Spring, ["star2"], holdOut: 0, Token).Events);
        Record(("star2", Declined), ("fan2.0", Adopted));

        CampaignReport report = _tracker.Report(Spring);
        Assert.Equal(
            [(0, 1, 0, 0, 0, 1.0, null), (1, 6, 1, 0, 6, 6.0, brought.Length), (2, 1, 0, 1, 0, 0.0, 1)],
            report.Waves.Select(wave => (wave.Number, wave.Invited, wave.Accepted, wave.Declined, wave.HeldOut, wave.Spend, wave.Observed))
        );
        Lift lift = report.Waves[1].Lift!;
        Assert.InRange(brought.Length, lift.Low, lift.High);
        Assert.Equal(6 / lift.Estimate, lift.CostPerAdoption);
        Assert.Equal(first.Invited.Sum(member => 1 + (int.Parse(member.User[4..], null) / 2.0)), report.Waves[1].Predicted!.Value, 1e-9);
        Assert.Equal(
            (null, "It cannot tell what the wave added, since nobody was held out."),
            (report.Waves[2].Lift, report.Waves[2].Verdict)
        );
        Assert.Equal((brought.Length + 2, 7.0), (report.Adopters, report.Spend));
    }

    [Fact]
    public void An_erasure_takes_a_user_out_of_every_outcome_and_wave()
    {
        Wave wave = _tracker.PlanWave(Spring, ["star14", "star13"], holdOut: 0, Token);
        Apply([.. wave.Events, InfluenceEvent.Erase("star14"), InfluenceEvent.Erase("fan13.7"), .. wave.Events]);
        Assert.Equal("star13", Assert.Single(_tracker.ListOutcomes(Spring)).User);
        Assert.All(["star14", "fan13.7"], id => Assert.DoesNotContain(id, System.Text.Encoding.UTF8.GetString(BytesOf(_tracker))));
    }

    [Fact]
    public void An_outcome_of_today_does_not_age_a_network_of_the_past()
    {
        var tracker = new InfluenceTracker(new ModelOptions { LinkTtl = TimeSpan.FromDays(1) });
        tracker.Apply(InfluenceEvent.Link("fan", "star").At(Start.AddYears(-9)));
        Array.ForEach(["a", "b", "c"], user => tracker.Apply(InfluenceEvent.Outcome("spring", user, Adopted).At(Start.AddYears(-2))));
        Assert.Equal(1, tracker.Size.Links);
    }

    [Fact]
    public void The_snapshot_fixture_with_outcomes_opens_whole()
    {
        string path = Path.Combine(Prerequisites.RepositoryRoot, "tests", "ImRw.Core.Tests", "Snapshots", "version-3-outcomes.snapshot");
        byte[] fixture = File.ReadAllBytes(path);
        var tracker = InfluenceTracker.Load(new MemoryStream(fixture), _tracker.Model);
        Assert.Equal(
            [("star4", 1), ("star3", 1), ("fan2.0", null)],
            tracker.ListOutcomes(Spring).Select(outcome => (outcome.User, outcome.Wave))
        );
        Assert.Equal((1, 1, 1), tracker.Report(Spring).Waves.Select(wave => (wave.Invited, wave.HeldOut, wave.Observed ?? 0)).Single());
        Assert.Equal(fixture, BytesOf(tracker));
    }

    /// <summary>Star n has n fans, each of whom it reaches with a chance of a half.</summary>
    private static InfluenceTracker Stars(int count)
    {
        var tracker = new InfluenceTracker(ModelOptions.WithRatingShare(0) with { WalksPerUser = 8, Threads = 1 });
        for (int star = 1; star <= count; star++)
        {
            Fans(star).ToList().ForEach(fan => tracker.Apply(InfluenceEvent.Link(fan, $"star{star}")));
        }

        return tracker;
    }

    private static IEnumerable<string> Fans(int star) => Enumerable.Range(0, star).Select(fan => $"fan{star}.{fan}");

    private static string[] Users(SeedSet set) => [.. set.Seeds.Select(seed => seed.User)];

    private static byte[] BytesOf(InfluenceTracker tracker)
    {
        using var file = new MemoryStream();
        tracker.Save(file);
        return file.ToArray();
    }

    private double Influence(string[] seeds) => _tracker.Evaluate(seeds, cancellationToken: Token).Influence;

    private void Apply(IEnumerable<InfluenceEvent> events) => events.ToList().ForEach(e => _tracker.Apply(e));

    private void Record(params (string User, OutcomeStatus Status)[] outcomes) =>
        Apply(outcomes.Select(outcome => InfluenceEvent.Outcome("spring", outcome.User, outcome.Status)));
}
