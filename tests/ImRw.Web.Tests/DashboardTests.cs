using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;
using static ImRw.Web.Tests.Browser;

namespace ImRw.Web.Tests;

[Trait(Suite.Name, Suite.Browser)]
public sealed class DashboardTests
{
    private const string Markup = "<img src=x onerror=\"document.title='run'\">&amp;";

    [Fact]
    public async Task The_page_follows_a_tracker_from_empty_to_live_to_gone()
    {
        using ChromeDriver page = OpenBrowser();
        using var kafka = new TestKafka();
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await page.Navigate().GoToUrlAsync(worker.Http.BaseAddress!);
        await Shows(page, "#state", "No data yet");

        kafka.Send([.. Fans(Markup, 30), .. Fans("second", 20), .. Fans("third", 10)]);
        await Shows(page, "#state", "Live");
        await Shows(page, "#seeds tbody tr:first-child", Markup);
        await Shows(page, "#seeds tbody tr:nth-child(3)", "third");
        await Shows(page, "#users", "63 users");
        await Shows(page, "#curve-detail", "of 3 give 80%");
        kafka.Send(Fans("rising", 60));
        await Shows(page, "#changes", "entered: rising");
        await Shows(page, "#changes", "left: third");
        Assert.Equal(2, page.FindElements(By.CssSelector(".chart canvas")).Count);

        // By keyboard: the focus stays on a seed while sets arrive, and Enter explains it.
        page.FindElement(By.Id("download")).SendKeys(Keys.Tab);
        page.SwitchTo().ActiveElement().SendKeys(Keys.Tab);
        kafka.Send(Fans(Markup, 200));
        await Shows(page, "#seeds tbody tr:first-child", Markup);
        page.SwitchTo().ActiveElement().SendKeys(Keys.Enter);
        await Shows(page, "#why", $"{Markup} adds");
        await Shows(page, "#why", "as seed 1");
        page.FindElement(By.Name("exclude")).SendKeys(Markup);
        page.FindElement(By.Name("k")).SendKeys(Keys.Enter);
        await Shows(page, "#what-if-result tr:first-child", "rising");
        Assert.Empty(page.FindElements(By.TagName("img")));
        Assert.Equal("ImRw seeds", page.Title);

        string Background() => page.FindElement(By.TagName("body")).GetCssValue("background-color");
        string before = Background();
        page.FindElement(By.Id("theme")).SendKeys(Keys.Space);
        Assert.NotEqual(before, Background());

        await FitsAPhone(page);
        Assert.Empty(ErrorsOf(page));

        worker.Status.CaughtUp = false;
        await Shows(page, "#state", "Catching up");
        await worker.DisposeAsync();
        await Shows(page, "#state", "Disconnected");
        await Shows(page, "#notice", "out of date");
    }

    [Fact]
    public async Task Costs_spend_and_warnings_show_for_a_campaign_and_for_a_what_if()
    {
        using ChromeDriver page = OpenBrowser();
        using var kafka = new TestKafka();
        kafka.Send([.. Fans("star", 30), TestEvent.SetProfile("star", new Profile(null, [], 2.5))]);
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Selection:Budget", "4"), ("Selection:Include:0", Markup));
        await page.Navigate().GoToUrlAsync(worker.Http.BaseAddress!);
        await Shows(page, "#seeds tbody tr:first-child .cost", "2.5");
        await Shows(page, "#seeds-detail", "spend 3.5");
        await Shows(page, "#warnings", "not in the network: '<img src=x");
        await Shows(page, "#warnings", "the 0.5 left of the budget buys nobody else");
        page.FindElement(By.Name("budget")).SendKeys("2.75" + Keys.Enter);
        await Shows(page, "#what-if-result", "and cost 2.5.");
        await Shows(page, "#what-if-result .warnings", "Only 1 of k = 10");
        Assert.Empty(page.FindElements(By.TagName("img")));
    }

    [Fact]
    public async Task With_a_token_the_page_asks_for_it()
    {
        using ChromeDriver page = OpenBrowser();
        using var kafka = new TestKafka();
        kafka.Send(Fans("star", 5));
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Http:Token", "0123456789abcdef"));
        await page.Navigate().GoToUrlAsync(worker.Http.BaseAddress!);
        await Shows(page, "#state", "Token needed");
        page.FindElement(By.Id("token")).SendKeys("0123456789abcdef" + Keys.Enter);
        await Shows(page, "#seeds", "star");
    }

    [Fact]
    public async Task Under_a_prefix_in_another_application_the_page_is_live_and_asks_what_ifs()
    {
        using ChromeDriver page = OpenBrowser();
        using var kafka = new TestKafka();
        kafka.Send([.. Fans("star", 9), .. Fans("second", 5)]);
        await using ShopHost host = await ShopHost.StartAsync(kafka, "/tools/influence");
        await page.Navigate().GoToUrlAsync(new Uri(host.Http.BaseAddress!, "tools/influence"));
        await Shows(page, "#seeds tbody tr:first-child", "star");
        kafka.Send(Fans("rising", 30));
        await Shows(page, "#changes", "entered: rising");
        page.FindElement(By.Name("exclude")).SendKeys("rising");
        page.FindElement(By.Name("k")).SendKeys(Keys.Enter);
        await Shows(page, "#what-if-result tr:first-child", "star");
        Assert.Empty(ErrorsOf(page));
    }

    private static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"{star.Length}-{star[0]}-{fan}", star));
}
