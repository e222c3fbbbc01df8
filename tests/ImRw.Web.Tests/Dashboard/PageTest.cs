using System.Collections.ObjectModel;
using ImRw.Client;
using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace ImRw.Web.Tests;

/// <summary>A test of the dashboard: a browser, a broker, and the things that a user does.</summary>
[Trait(Suite.Name, Suite.Browser)]
public abstract class PageTest : IDisposable
{
    private protected static string Enter => Keys.Enter;

    private protected static CancellationToken Token => TestContext.Current.CancellationToken;

    private protected ChromeDriver Page { get; } = Browser.Open();

    private protected TestKafka Kafka { get; } = new();

    private protected TempFolder Folder { get; } = new();

    private protected IEnumerable<string> Errors =>
        Page.Manage().Logs.GetLog(LogType.Browser).Where(entry => entry.Level == LogLevel.Severe).Select(entry => entry.Message);

    public void Dispose()
    {
        Page.Dispose();
        Kafka.Dispose();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"fan-{count}-{fan}", star));

    private protected static TestEvent Named(string user, string name, double cost = 1, params string[] segments) =>
        TestEvent.SetProfile(user, new Profile(null, segments, cost) { Name = name });

    private protected async Task<TestWorker> OpenAsync(params (string, string?)[] settings)
    {
        Kafka.CreateCampaignsTopic();
        TestWorker worker = await TestWorker.StartAsync(Kafka, settings);
        Page.ExecuteCdpCommand("Browser.setDownloadBehavior", new() { ["behavior"] = "allow", ["downloadPath"] = Folder.Path });
        await Page.Navigate().GoToUrlAsync(worker.Http.BaseAddress!);
        return worker;
    }

    /// <summary>Stores the campaign "spring", and waits until the page has its seeds.</summary>
    private protected async Task<TrackerClient> ShowCampaign(TestWorker worker, Campaign options)
    {
        var api = new TrackerClient(worker.Http);
        await worker.Ready();
        await api.SetCampaignAsync("spring", options, cancellationToken: Token);
        Visit("campaign=spring");
        await Shows("#options", $"Up to {options.K} seed");
        await Shows("#seeds-detail", "computed at");
        return api;
    }

    private protected void Visit(string choices) => Page.ExecuteScript("location.hash = arguments[0]", choices);

    private protected async Task Go(string view)
    {
        await Press($"nav [data-view={view}]", Enter);
        await Holds($"document.getElementById('{view}-view') !== null");
    }

    private protected ReadOnlyCollection<IWebElement> All(string selector) => Page.FindElements(By.CssSelector(selector));

    private protected string TextOf(string selector) =>
        Page.ExecuteScript("return document.querySelector(arguments[0])?.innerText", selector) as string ?? "";

    private protected Task Shows(string selector, string text) => Until(() => TextOf(selector).Contains(text), $"'{text}' in {selector}");

    private protected Task Holds(string script) => Until(() => Page.ExecuteScript($"return {script}") is true, script);

    /// <summary>Types into the first match, once there is one that takes keys. A row may be replaced at any moment.</summary>
    private protected Task Press(string selector, string keys) =>
        Until(
            () =>
            {
                try
                {
                    IWebElement? target = All(selector).FirstOrDefault(found => found.GetDomAttribute("aria-disabled") is null);
                    target?.SendKeys(keys);
                    return target is not null;
                }
                catch (WebDriverException early) when (early is StaleElementReferenceException or ElementNotInteractableException)
                {
                    return false;
                }
            },
            $"{selector} to take keys"
        );

    private protected Task Retype(string selector, string keys) => Press(selector, $"{Keys.Control}a{Keys.Null}{Keys.Backspace}{keys}");

    /// <summary>Clicks the place where the element is now. A count of 2 is the second half of a double click.</summary>
    private protected Action<int> PointAt(string selector)
    {
        var place =
            (ReadOnlyCollection<object>)
                Page.ExecuteScript(
                    """
                    const target = document.querySelector(arguments[0]);
                    target.scrollIntoView({ block: 'center' });
                    const { x, y, width, height } = target.getBoundingClientRect();
                    return [x + width / 2, y + height / 2];
                    """,
                    selector
                )!;
        return count =>
        {
            foreach (string type in new[] { "mousePressed", "mouseReleased" })
            {
                Page.ExecuteCdpCommand(
                    "Input.dispatchMouseEvent",
                    new()
                    {
                        ["type"] = type,
                        ["x"] = place[0],
                        ["y"] = place[1],
                        ["button"] = "left",
                        ["clickCount"] = count,
                    }
                );
            }
        };
    }

    /// <summary>
    /// The page's next request whose method and address match goes to this script, which gets <c>send</c> and gives a response's promise.
    /// </summary>
    private protected void Intercept(string pattern, string script) =>
        Page.ExecuteScript(
            $$"""
            const [real, pattern] = [window.fetch, new RegExp(arguments[0])];
            window.fetch = (path, init) => {
              const send = () => real(path, init);
              if (!pattern.test(`${init.method} ${path}`)) return send();
              window.fetch = real;
              return {{script}};
            };
            """,
            pattern
        );

    private protected async Task FitsAPhone()
    {
        Page.ExecuteCdpCommand(
            "Emulation.setDeviceMetricsOverride",
            new()
            {
                ["width"] = 360,
                ["height"] = 740,
                ["deviceScaleFactor"] = 1,
                ["mobile"] = false,
            }
        );
        await Holds("document.documentElement.scrollWidth <= 360");
    }

    private protected async Task<SeedSet> Published(string campaign, Func<SeedSet, bool> wanted)
    {
        SeedSet? Find() => Kafka.Sets.FirstOrDefault(set => set.Campaign == campaign && wanted(set));
        await Until(() => Find() is not null, $"a set of {campaign} on the topic");
        return Find()!;
    }

    private protected async Task<string[]> Downloaded(string file)
    {
        await Until(() => new FileInfo(Folder[file]) is { Exists: true, Length: > 0 }, $"the download of {file}");
        return await File.ReadAllLinesAsync(Folder[file], Token);
    }

    private Task Until(Func<bool> condition, string what) =>
        Wait.Until(condition, () => $"{what}. The page:\n{TextOf("body")}\n{string.Join('\n', Errors)}");
}
