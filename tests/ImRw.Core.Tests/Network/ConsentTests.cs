using ImRw.Client;

namespace ImRw.Core.Tests.Network;

public sealed class ConsentTests
{
    private readonly InfluenceTracker _tracker;
    private readonly List<string> _warnings = [];

    public ConsentTests()
    {
        _tracker = new InfluenceTracker(new ModelOptions { WalksPerUser = 64 }) { OnWarning = _warnings.Add };
        _tracker.Apply(InfluenceEvent.OptOut("late"));
        foreach ((string fan, string star) in new[] { ("a", "star"), ("b", "star"), ("c", "star"), ("d", "second"), ("e", "second") })
        {
            _tracker.Apply(InfluenceEvent.Link(fan, star));
        }
    }

    private SeedSet Best => _tracker.Select(new Campaign { K = 1 });

    [Fact]
    public void Only_an_opt_in_undoes_an_opt_out()
    {
        _tracker.Apply(InfluenceEvent.OptOut("star"));
        _tracker.Apply(InfluenceEvent.Profile("star", segments: ["north"]));
        _tracker.Apply(TestEvent.SetProfile("star", new Profile { Eligible = true }).AsEvent);

        Assert.Equal("second", Best.Seeds[0].User);
        Assert.False(_tracker.ProfileOf("star").Eligible);
        Assert.Equal(
            ["Included but left out, as they have opted out: 'star'."],
            _tracker.Select(new Campaign { K = 1, Include = ["star"] }).Warnings
        );
        Assert.All(
            _tracker.CompareWithBaselines(new Campaign { K = 7 }, ["second"], TestContext.Current.CancellationToken).Baselines,
            baseline => Assert.DoesNotContain("star", baseline.Seeds)
        );

        Assert.Equal(EventOutcome.Applied, _tracker.Apply(InfluenceEvent.OptIn("star")));
        Assert.Equal("star", Best.Seeds[0].User);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void An_opt_out_holds_for_a_user_who_comes_later_and_not_for_the_next_to_have_their_number()
    {
        _tracker.Apply(InfluenceEvent.Link("star", "late"));
        Assert.DoesNotContain("late", _tracker.Select(new Campaign { K = 8 }).Seeds.Select(seed => seed.User));

        _tracker.Apply(InfluenceEvent.Unlink("star", "late"));
        _tracker.Apply(InfluenceEvent.Link("star", "other"));
        Assert.Contains("other", _tracker.Select(new Campaign { K = 8 }).Seeds.Select(seed => seed.User));
    }

    [Fact]
    public void A_profile_that_lifts_a_bar_by_omission_warns_until_someone_says_so()
    {
        _tracker.Apply(InfluenceEvent.Profile("star").Ineligible());
        _tracker.Apply(InfluenceEvent.Profile("star", segments: ["north"]));

        Assert.StartsWith("User 'star' was not eligible, and may now be picked", Assert.Single(_warnings));
        Assert.Equal(["Picked, though not eligible until a later profile left out 'eligible': 'star'."], Best.Warnings);

        _tracker.Apply(TestEvent.SetProfile("star", new Profile(segments: ["north"]) { Eligible = true }).AsEvent);
        Assert.Empty(Best.Warnings);
    }

    [Fact]
    public void An_excluded_id_that_nobody_has_is_warned_of_and_an_erased_one_is_never_named()
    {
        _tracker.Apply(InfluenceEvent.Profile("a").Ineligible());
        _tracker.Apply(InfluenceEvent.OptOut("b"));
        _tracker.Apply(InfluenceEvent.Erase("a"));
        _tracker.Apply(InfluenceEvent.Erase("b"));

        Assert.Equal(
            [
                "Included but left out, as erased: 1 user(s).",
                "Excluded, but no user has such an id: 'star,second'. Each id stands alone, and is never read as a list or as the name of a file.",
            ],
            _tracker
                .Select(
                    new Campaign
                    {
                        K = 1,
                        Include = ["a"],
                        Exclude = ["b", "late", "c", "star,second"],
                    }
                )
                .Warnings
        );
        Assert.Empty(_warnings);
        Assert.Equal(["late"], _tracker.Network.Graph.Profiles.OptedOut.All);
    }

    [Fact]
    public void A_part_that_a_row_s_change_left_alone_is_kept_and_one_that_was_never_seen_is_warned_of()
    {
        var update = new Profile(cost: 2) { Unchanged = ProfileParts.Name | ProfileParts.Segments };

        _tracker.Apply((TestEvent.SetProfile("star", new Profile(segments: ["north"]) { Name = "Star" }) with { Row = 1 }).AsEvent);
        _tracker.Apply((TestEvent.SetProfile("star", update) with { Row = 1 }).AsEvent);
        Profile profile = _tracker.ProfileOf("star");
        Assert.Equal(("Star", "north", 2), (profile.Name, Assert.Single(profile.Segments), profile.Cost));
        Assert.Empty(_warnings);

        _tracker.Apply((TestEvent.SetProfile("second", update) with { Row = 2 }).AsEvent);
        Assert.StartsWith("The profile of user 'second' lacks its name, segments", Assert.Single(_warnings));
    }
}
