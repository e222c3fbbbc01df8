using OpenQA.Selenium;

namespace ImRw.Web.Tests;

public sealed class DashboardTests : PageTest
{
    private const string Markup = "<img src=x onerror=\"document.title='run'\">&amp;";

    [Fact]
    public async Task The_page_follows_a_tracker_from_empty_to_live_to_gone()
    {
        await using TestWorker worker = await OpenAsync();
        await Shows("#state", "No data yet");

        Kafka.Send([.. Fans(Markup, 30), .. Fans("second", 20), .. Fans("third", 10)]);
        await Shows("#state", "Live");
        await Shows("#seeds tbody tr:first-child", Markup);
        await Shows("#seeds tbody tr:nth-child(3)", "third");
        await Shows("#users", "63 users");
        await Shows("#curve-detail", "of 3 give 80%");
        Kafka.Send(Fans("rising", 60));
        await Shows("#changes", "entered: rising");
        await Shows("#changes", "left: third");
        Assert.Equal(2, Page.FindElements(By.CssSelector(".chart canvas")).Count);

        // By keyboard: the focus stays on a seed while sets arrive, and Enter explains it.
        await Press("#seeds tbody tr:first-child .exclude", Keys.Tab);
        Kafka.Send(Fans(Markup, 200));
        await Shows("#seeds tbody tr:first-child", Markup);
        Page.SwitchTo().ActiveElement().SendKeys(Enter);
        await Shows("#why", $"{Markup} adds");
        await Shows("#why", "as seed 1");
        await Press("#what-if [name=exclude]", Markup);
        await Press("#select", Enter);
        await Shows("#what-if-result tr:first-child", "rising");
        Assert.Empty(Page.FindElements(By.TagName("img")));
        Assert.Equal("ImRw seeds", Page.Title);

        string Background() => Page.FindElement(By.TagName("body")).GetCssValue("background-color");
        string before = Background();
        Page.FindElement(By.Id("theme")).SendKeys(Keys.Space);
        Assert.NotEqual(before, Background());

        await FitsAPhone();
        Assert.Empty(Errors);

        worker.Status.CaughtUp = false;
        await Shows("#state", "Catching up");
        await worker.DisposeAsync();
        await Shows("#state", "Disconnected");
        await Shows("#notice", "out of date");
    }

    [Fact]
    public async Task Costs_spend_and_warnings_show_for_a_campaign_and_for_a_what_if()
    {
        Kafka.Send([.. Fans("star", 30), TestEvent.SetProfile("star", new Profile(null, [], 2.5))]);
        await using TestWorker worker = await OpenAsync(("Selection:Budget", "4"), ("Selection:Include:0", Markup));
        await Shows("#seeds tbody tr:first-child .cost", "2.5");
        await Shows("#seeds-detail", "spend 3.5");
        await Shows("#warnings", "not in the network: '<img src=x");
        await Shows("#warnings", "the 0.5 left of the budget buys nobody else");
        await Retype("#what-if [name=budget]", "2.75" + Enter);
        await Shows("#what-if-result", "and cost 2.5.");
        await Shows("#what-if-result .warnings", "Only 1 of 3");
        Assert.Empty(Page.FindElements(By.TagName("img")));
    }

    [Fact]
    public async Task Under_a_prefix_in_another_application_the_page_is_live_and_asks_what_ifs()
    {
        Kafka.Send([.. Fans("star", 9), .. Fans("second", 5)]);
        await using ShopHost host = await ShopHost.StartAsync(Kafka, "/tools/influence");
        await Page.Navigate().GoToUrlAsync(new Uri(host.Http.BaseAddress!, "tools/influence"));
        await Shows("#seeds tbody tr:first-child", "star");
        Kafka.Send(Fans("rising", 30));
        await Shows("#changes", "entered: rising");
        Page.FindElement(By.Name("exclude")).SendKeys("rising");
        Page.FindElement(By.Name("k")).SendKeys(Enter);
        await Shows("#what-if-result tr:first-child", "star");
        Assert.Empty(Errors);
    }
}
