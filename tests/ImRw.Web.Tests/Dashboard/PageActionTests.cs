using ImRw.Client;
using OpenQA.Selenium;

namespace ImRw.Web.Tests;

/// <summary>Nothing that a user does on the dashboard is lost, doubled or ignored.</summary>
public sealed class PageActionTests : PageTest
{
    [Fact]
    public async Task A_bad_token_is_explained_a_reader_sees_no_error_and_signing_out_leaves_nothing()
    {
        const string Secret = "0123456789abcdef";
        Kafka.Send(Fans("star", 5));
        await using TestWorker worker = await OpenAsync(("Http:Tokens:wall:Secret", Secret), ("Http:Tokens:wall:Scopes", "read"));
        await Shows("#state", "Token needed");
        await Press("#token", $"wrong{Enter}");
        await Shows("#token-error", "not accepted");
        await Press("#token", $"“{Secret}”{Enter}");
        await Shows("#token-error", "the character “ at place 1");
        await Press("#token", $"{Secret}\u200b{Enter}");
        await Shows("#token-error", "an invisible character at place 17");

        Page.ExecuteScript("sessionStorage.setItem('imrw-token', '“kept by an earlier release”')");
        await Page.Navigate().RefreshAsync();
        await Press("#token", Secret + Enter);
        await Shows("#seeds", "star");
        foreach (string view in new[] { "reach", "compare", "users", "seeds" })
        {
            await Go(view);
            await Shows(".view", "This token can look, but not ask");
            Assert.Empty(All(".error"));
        }

        await Press("#sign-out", Enter);
        await Shows("#state", "Token needed");
        Assert.DoesNotContain("star", TextOf("body"));
        await Holds("sessionStorage.length === 0");
    }

    [Fact]
    public async Task A_double_click_excludes_one_user_and_paging_neither_skips_nor_passes_the_end()
    {
        Kafka.Send([.. Fans("first", 1300), .. Fans("second", 1150), .. Fans("third", 5)]);
        await using TestWorker worker = await OpenAsync();
        TrackerClient api = await ShowCampaign(worker, new Campaign { K = 2, Exclude = ["fan-5-0"] });
        Action<int> click = PointAt("#seeds tbody tr:first-child .exclude");
        click(1);
        await Shows("#seeds tbody tr:first-child", "second");
        click(2);
        await Press("#seeds tbody tr:nth-child(2) .include", Enter);
        await Shows("#options", "1 pinned");
        Assert.Equal(["fan-5-0", "first"], (await api.GetCampaignAsync("spring", Token))!.Options.Exclude);

        Visit("campaign=spring&view=reach&page=10");
        await Shows("#reach", "901 to 1,000 of 1,155");
        Intercept("/reach", """Promise.resolve(new Response('{"detail": "It takes too long."}', { status: 422 }))""");
        await Press("#reach-next", Enter);
        await Shows("#reach .error", "It takes too long.");
        await Press("#reach-next", Enter);
        await Press("#reach .error button", Enter);
        await Shows("#reach", "1,001 to 1,100 of 1,155");

        click = PointAt("#reach-next");
        click(1);
        click(2);
        await Shows("#reach", "1,101 to 1,155 of 1,155");
        await Holds("document.activeElement.id === 'reach-next' && location.hash.includes('page=12')");
    }

    [Fact]
    public async Task A_cancelled_save_is_undone_the_next_edit_holds_and_a_conflict_keeps_what_was_typed()
    {
        Kafka.Send([.. Fans("star", 9), .. Fans("second", 5), Named("second", "José Müller")]);
        await using TestWorker worker = await OpenAsync();
        TrackerClient api = await ShowCampaign(worker, new Campaign { K = 2 });
        async Task<Campaign> Stored() => (await api.GetCampaignAsync("spring", Token))!.Options;

        Intercept("^PUT", "new Promise((go) => (window.release = go)).then(send)");
        await Press("#edit", Enter);
        await Press(":focus", $"7{Enter}");
        await Holds("window.release !== undefined");
        await Press("#cancel", Enter);
        await Press("#edit", Enter);
        await Press("#editor [name=budget]", "4");
        Page.ExecuteScript("window.release()");
        await Shows("#toast", "has been undone");
        Assert.Equal(2, (await Stored()).K);
        await Press("#save", Enter);
        await Shows("#options", "Up to 2 seeds · budget 4");

        await Press("#edit", Enter);
        await Press("#editor [name=exclude]", "mull");
        await Press("#editor .matches button", Enter);
        await api.SetCampaignAsync("spring", await Stored() with { K = 5 }, cancellationToken: Token);
        await Retype("#editor [name=budget]", $"6{Enter}");
        await Shows("#editor-error", "Someone else has changed this campaign to: Up to 5 seeds");
        await Press("#save", Enter);
        await Shows("#options", "Up to 5 seeds · budget 6 · for everyone · 1 excluded");
        Assert.Equal(["second"], (await Stored()).Exclude);

        await Press("#edit", Enter);
        await Press("#editor [name=include]", "star; fan-9-0");
        await Retype("#editor [name=k]", $"1{Enter}");
        await Shows("#editor-error", "2 users would be pinned, but there is room for only 1 seed.");
        await Press("#save", Keys.Escape);
        await Holds("document.activeElement.id === 'edit'");
    }
}
