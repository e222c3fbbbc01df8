using System.Text;
using ImRw.Client;
using OpenQA.Selenium;

namespace ImRw.Web.Tests;

/// <summary>What the dashboard says is true, and what is out of date says so.</summary>
public sealed class TruthfulPageTests : PageTest
{
    /// <summary>For a budget of 10: one who takes all of it, and three cheap ones who together reach more.</summary>
    private static IEnumerable<TestEvent> DearAndCheap =>
        [.. Fans("dear", 20), Named("dear", "Dora", cost: 10), .. Fans("a", 12), .. Fans("b", 11), .. Fans("c", 10)];

    [Fact]
    public async Task A_pin_shows_its_net_effect_first_and_someone_ineligible_adds_nothing()
    {
        Kafka.Send([.. DearAndCheap, .. Fans("barred", 30), TestEvent.SetProfile("barred", new Profile(null, []).Ineligible())]);
        await using TestWorker worker = await OpenAsync();
        TrackerClient api = await ShowCampaign(worker, new Campaign { K = 3, Budget = 10 });
        SeedSet before = await api.GetSeedsAsync("spring", Token);

        Visit("campaign=spring&view=users&search=barred&user=barred");
        await Shows("#user", "is not eligible");
        await Shows("#found", "not eligible");
        Assert.DoesNotContain("add", TextOf("#user"));
        Assert.Empty(All("#pin, #found .include:not([aria-disabled])"));

        await Retype("#find-text", "dora");
        await Press("#found .include", Enter);
        await Shows("#user .leaving", "Would leave: a, b, c");
        string promise = TextOf("#user .pin-effect");
        Assert.Empty((await api.GetCampaignAsync("spring", Token))!.Options.Include);
        await Press("#pin", Enter);
        SeedSet after = await Published("spring", set => set.Seeds is [{ User: "dear" }]);
        Assert.Equal((11.25, 6), (before.Influence, after.Influence));
        Assert.Contains("from 11.3 to 6.0 (−5.25), and the spend from 3 to 10", promise);
        await Shows("#user", "as seed 1");
    }

    [Fact]
    public async Task Under_a_budget_the_curve_is_of_the_best_seeds_for_each_number_and_a_pin_renews_the_explanation()
    {
        Kafka.Send([.. DearAndCheap, .. Fans("dear", 19)]);
        await using TestWorker worker = await OpenAsync();
        TrackerClient api = await ShowCampaign(worker, new Campaign { K = 3, Budget = 10 });
        SeedSet one = await api.WhatIfAsync(new Campaign { K = 1, Budget = 10 }, Token);
        Assert.Equal(("dear", 10.75), (one.Seeds[0].User, one.Influence));
        await Shows("#curve-detail", "the best 1 would reach 10.8");

        await Press("#seeds tbody tr:nth-child(3) .choose", Enter);
        await Shows("#why", "as seed 3");
        await Press("#seeds tbody tr:nth-child(3) .include", Enter);
        await Shows("#seeds tbody tr:first-child .choose", "c");
        await Shows("#why", "c adds 3.50 as seed 1");
    }

    [Fact]
    public async Task A_campaign_that_is_unknown_deleted_or_not_loaded_is_not_replaced_by_another()
    {
        Kafka.Send(Fans("star", 3));
        await using TestWorker worker = await OpenAsync();
        TrackerClient api = await ShowCampaign(worker, new Campaign { K = 1 });
        await api.RemoveCampaignAsync("spring", cancellationToken: Token);
        await Shows("#no-campaign", "There is no campaign “spring”");
        Assert.Empty(All("#seeds, #download, #influence"));
        Assert.Contains("campaign=spring", Page.Url);

        Page.ExecuteCdpCommand(
            "Page.addScriptToEvaluateOnNewDocument",
            new()
            {
                ["source"] = """
                const real = fetch;
                fetch = async (path, init) => (path === 'v1/campaigns' && !window.loaded ? new Response('{}', { status: 503 }) : real(path, init));
                """,
            }
        );
        await Page.Navigate().RefreshAsync();
        await Shows("#no-campaign", "still reading its campaigns");
        await api.SetCampaignAsync("spring", new Campaign { K = 2 }, cancellationToken: Token);
        Page.ExecuteScript("window.loaded = true");
        await Shows("#options", "Up to 2 seeds");
    }

    [Fact]
    public async Task Reach_waits_for_the_tracker_pages_through_one_network_and_marks_itself_when_overtaken()
    {
        Kafka.Send([.. Fans("star", 250), Named("fan-250-0", "Zoë", 1, "Île"), Named("fan-250-1", "Ann", 1, "north")]);
        await using TestWorker worker = await OpenAsync();
        await ShowCampaign(worker, new Campaign { K = 1 });
        worker.Status.CaughtUp = false;
        await Shows("#state", "Catching up");
        await Go("compare");
        await Shows("#baselines", "Waiting for the tracker to catch up");
        await Go("reach");
        await Shows("#reach", "Waiting for the tracker to catch up");
        worker.Status.CaughtUp = true;
        await Shows("#reach", "1 to 100 of 250 users");
        await Shows("#picture-detail", "1 seed");

        Kafka.Send([.. Fans("star", 40), Named("fan-40-0", "Bo", 1, "south")]);
        await Shows("#reach .outdated", "There is a newer set");
        await Shows("#segments .outdated", "There is a newer set");
        await Press("#reach-next", Enter);
        await Shows("#reach", "101 to 200 of 250 users");
        await Shows("#users", "291 users");
        await Press("#reach .refresh", Enter);
        await Shows("#reach", "of 290 users");
        Assert.Contains("south", TextOf("#segments"));

        await Holds("document.querySelectorAll('#reach-segment option').length === 4");
        await Press("#reach-segment", Keys.End);
        await Shows("#segments", "Only users in “Île” are counted");
        await Press("#download-reach", Enter);
        Assert.Equal("fan-250-0,0.25,star,Zoë,", Assert.Single((await Downloaded("spring-reach-Île.csv")).Skip(1)));
        Assert.True((await File.ReadAllBytesAsync(Folder["spring-reach-Île.csv"], Token)).AsSpan().StartsWith(Encoding.UTF8.Preamble));
    }

    [Fact]
    public async Task A_download_holds_the_set_on_the_screen_and_an_empty_audience_is_named_as_the_cause()
    {
        Kafka.Send([.. Fans("star", 4), Named("star", "José", 2.5, "north")]);
        await using TestWorker worker = await OpenAsync();
        TrackerClient api = await ShowCampaign(worker, new Campaign { K = 1 });
        await Shows("#seeds", "José");

        // A newer set is published between the click and the file.
        Intercept("v1/profiles", "new Promise((go) => (window.release = go)).then(send)");
        await Press("#download", Enter);
        Kafka.Send(Fans("rising", 9));
        await Published("spring", set => set.Seeds is [{ User: "rising" }]);
        Page.ExecuteScript("window.release()");
        Assert.Equal(["rank,user,gain,name,cost,segments", "1,star,2,José,2.5,north"], await Downloaded("spring-seeds.csv"));

        await api.SetCampaignAsync("spring", new Campaign { Audience = "west" }, cancellationToken: Token);
        await Go("reach");
        await Shows("#segments", "Nobody in the network is in the audience “west”");
        await Shows("#reach", "Nobody in the network is in the audience “west”");
    }

    [Fact]
    public async Task A_what_if_starts_from_its_campaign_follows_its_changes_and_is_kept_whole()
    {
        Kafka.Send([.. DearAndCheap, .. Fans("d", 9), Named("a", "Ann Smith"), Named("fan-9-0", "Finn", 1, "north")]);
        await using TestWorker worker = await OpenAsync();
        var own = new Campaign
        {
            K = 2,
            Budget = 5,
            Audience = "north",
            MinImprovement = 0.01,
            Include = ["yet-to-come"],
        };
        TrackerClient api = await ShowCampaign(worker, own);
        Assert.Equal("2", All("#what-if [name=k]")[0].GetDomProperty("value"));
        await Retype("#what-if [name=budget]", "");
        await Retype("#what-if [name=audience]", "");
        await Press("#what-if [name=exclude]", "smith ann, b,nobody");
        await Press("#select", Enter);
        await Shows("#what-if .picker.exclude", "No single user has the id or name “nobody”");
        Assert.Equal("", TextOf("#what-if-result"));
        await Retype("#what-if [name=exclude]", "");
        await Press("#select", Enter);
        await Shows("#what-if-result tr:first-child", "Dora");
        await Shows("#what-if-result tr:nth-child(2) .person", "c");

        await api.SetCampaignAsync("spring", own with { Exclude = ["c"] }, cancellationToken: Token);
        await Shows("#what-if-result tr:nth-child(2) .person", "d");
        await Page.Navigate().RefreshAsync();
        await Press("#keep", Enter);
        await Press(":focus", $"kept{Enter}");
        await Shows("#toast", "Saved kept");
        Assert.Equivalent(
            own with
            {
                Budget = null,
                Audience = null,
                Exclude = ["c", "a", "b"],
            },
            (await api.GetCampaignAsync("kept", Token))!.Options,
            strict: true
        );
    }
}
