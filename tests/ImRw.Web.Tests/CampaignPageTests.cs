using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Client;
using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;
using static ImRw.Web.Tests.Browser;

namespace ImRw.Web.Tests;

/// <summary>Running a campaign from the dashboard, by keyboard alone.</summary>
[Trait(Suite.Name, Suite.Browser)]
public sealed class CampaignPageTests : IDisposable
{
    private const string Markup = "<img src=x onerror=document.title='run'>";
    private const string Formula = "=1+cmd|x!A0";
    private const string MarkupName = "<b>Bold</b> &amp; co";
    private const string FormulaName = "@SUM(A1)";

    private static readonly string Enter = Keys.Enter;

    private readonly ChromeDriver _page = OpenBrowser();
    private readonly TestKafka _kafka = new();
    private readonly TempFolder _folder = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose()
    {
        _page.Dispose();
        _kafka.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task On_Last_fm_a_campaign_is_created_narrowed_compared_and_exported()
    {
        await FeedLastFmAsync();
        await using TestWorker worker = await OpenAsync();
        var api = new TrackerClient(worker.Http);
        await Shows(_page, "#users", "1,894 users");

        await Press(_page, "#new", Enter);
        await Press(_page, ":focus", $"spring{Keys.Tab}8{Keys.Tab}12{Keys.Tab}rock{Enter}");
        await Shows(_page, "#options", "Up to 8 seeds · budget 12 · audience rock");
        SeedSet first = await Published("spring", _ => true);
        Assert.Equal([Markup, Formula], first.Seeds.Take(2).Select(seed => seed.User));
        Assert.InRange(first.Spend, 9, 12);
        await Shows(_page, "#spend", $"{first.Spend} of 12");
        await Shows(_page, "#seeds tbody tr:nth-child(1)", $"{FormulaName} {Markup}");
        await Shows(_page, "#seeds tbody tr:nth-child(2)", $"{MarkupName} {Formula}");

        string third = first.Seeds[2].User;
        await Press(_page, "#seeds tbody tr:nth-child(3) .choose", $"{Enter}{Keys.Tab}{Keys.Tab}{Enter}");
        SeedSet second = await Published("spring", set => set.Seeds.All(seed => seed.User != third));
        Assert.Contains(third, second.Left);
        await Shows(_page, "#rules", $"Excluded: Listener {third}");
        await Shows(_page, "#changes", $"left: Listener {third}");
        await Press(_page, "#download", Enter);
        string[] seeds = await Downloaded("spring-seeds.csv");
        Assert.Equal(second.Seeds.Count + 1, seeds.Length);
        Assert.Matches($"^1,\"{Markup}\",.*,\"'@SUM\\(A1\\)\",1,rock$", seeds[1]);
        Assert.StartsWith($"2,\"'{Formula}\",", seeds[2]);

        await Go("compare");
        BaselineComparison comparison = await api.GetBaselinesAsync("spring", Token);
        Assert.All(comparison.Baselines, baseline => Assert.True(baseline.Influence < comparison.Influence && baseline.Spend <= 12));
        await Shows(_page, "#baselines .verdict", "more than the best simpler pick");
        await Shows(_page, "#baselines tbody tr:nth-child(2)", $"{comparison.Baselines[0].Influence:F1}");
        await Shows(_page, "#baselines tbody tr:nth-child(4)", $"{comparison.Baselines[2].SeedsToMatch} seeds");
        await Shows(_page, "#beside", "2 seeds in common");

        await Go("reach");
        await Shows(_page, "#picture-detail", "shared items");
        await Press(_page, "#picture", Keys.ArrowRight);
        await Shows(_page, "#picture-caption", $"{FormulaName} {Markup} is seed 1.");
        await Shows(_page, "#segments", "rock");
        await Press(_page, "#reach-next", Enter);
        await Shows(_page, "#reach", "101 to 200 of");
        await Press(_page, "#download-reach", Enter);
        string[] reached = await Downloaded("spring-reach.csv");
        Assert.Equal(
            comparison.Influence,
            reached.Skip(1).Sum(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)),
            1e-6
        );
        Assert.DoesNotContain(reached.SelectMany(line => line.Split(',')), cell => cell.TrimStart('"') is ['=' or '@', ..]);

        await Go("history");
        await Shows(_page, "#turnover tbody tr:first-child .left", $"Listener {third}");
        await Go("users");
        await Press(_page, "#find-text", "<b>bo");
        await Press(_page, "#found .choose", Enter);
        await Shows(_page, "#user", "as seed 2.");

        foreach (string view in new[] { "campaigns", "users", "history", "compare", "reach", "seeds" })
        {
            await Go(view);
            await FitsAPhone(_page);
        }

        Assert.Empty(_page.FindElements(By.CssSelector("img, b")));
        Assert.Equal("ImRw seeds", _page.Title);
        Assert.Empty(ErrorsOf(_page));
    }

    [Fact]
    public async Task A_what_if_is_kept_then_edited_copied_and_deleted_and_nobodys_change_is_lost()
    {
        const string Awkward = " two\nlines ";
        _kafka.Send([
            .. Fans("star", 9),
            .. Fans("second", 5),
            .. Fans(Awkward, 3),
            TestEvent.SetProfile("second", new(null, []) { Name = "Sam" }),
        ]);
        await using TestWorker worker = await OpenAsync();
        var api = new TrackerClient(worker.Http);
        async Task<Campaign> Stored(string name) => (await api.GetCampaignAsync(name, Token))!.Options;
        await Shows(_page, "#seeds", "Sam second");

        await Press(_page, "#what-if [name=exclude]", $"star{Keys.Tab}{Enter}");
        await Press(_page, "#keep", Enter);
        await Press(_page, ":focus", $"kept{Enter}");
        await Shows(_page, "#options", "Up to 10 seeds · no budget · for everyone · 1 excluded");
        await Shows(_page, "#seeds tbody tr:first-child", "second");
        await Press(_page, "#seeds tbody tr:nth-child(2) .include", Enter);
        await Shows(_page, "#options", "1 pinned");

        await Press(_page, "#edit", Enter);
        await api.SetCampaignAsync("kept", await Stored("kept") with { Budget = 7 }, cancellationToken: Token);
        await Press(_page, ":focus", $"2{Enter}");
        await Shows(_page, "#editor-error", "Someone else has changed");
        await Press(_page, "#save", Keys.Escape);
        await Shows(_page, "#options", "budget 7");
        await Press(_page, "#edit", Enter);
        await Press(_page, "#editor [name=exclude]", $"{Enter}Sam");
        await Press(_page, "#save", Enter);
        await Shows(_page, "#editor-error", "No user has the id “Sam”");
        await Press(_page, "#save", Enter);
        await Shows(_page, "#options", "2 excluded");
        Assert.Equivalent(
            new Campaign
            {
                K = 10,
                Budget = 7,
                Include = [Awkward],
                Exclude = ["star", "Sam"],
            },
            await Stored("kept"),
            strict: true
        );

        await Press(_page, "#copy", Enter);
        await Press(_page, ":focus", Enter);
        await Shows(_page, "#toast", "Saved kept-copy");
        Assert.Equivalent(await Stored("kept"), await Stored("kept-copy"), strict: true);
        await Press(_page, "#delete", Enter);
        await Press(_page, "#confirm-delete", Enter);
        await Shows(_page, "#options", "from the configuration");
        Assert.Null(await api.GetCampaignAsync("kept-copy", Token));

        await Shows(_page, "#seeds tbody tr:first-child", "star");
        await Press(_page, "#seeds tbody tr:first-child .exclude", Enter);
        await Shows(_page, "#editor-note", "comes from the worker's configuration");
        await Press(_page, ":focus", Enter);
        await Shows(_page, "#toast", "Saved default-copy");
        Assert.Equal(["star"], (await Stored("default-copy")).Exclude);

        await Shows(_page, "#seeds", "Sam second");
        _kafka.Send(TestEvent.Erase("second"));
        await Wait.Until(() => _page.ExecuteScript("return document.body.textContent.includes('Sam')") is false, () => "the name to go");
    }

    [Fact]
    public async Task A_token_that_may_not_write_gets_a_page_that_says_so_and_takes_another()
    {
        _kafka.Send(Fans("star", 3));
        await using TestWorker worker = await OpenAsync(
            ("Http:Token", "0123456789abcdef"),
            ("Http:Tokens:ops:Secret", "fedcba9876543210"),
            ("Http:Tokens:ops:Scopes", "manage")
        );
        await Press(_page, "#token", $"0123456789abcdef{Enter}");
        await Shows(_page, "#seeds", "star");
        Assert.All(_page.FindElements(By.CssSelector("#new, #edit, .rule")), control => Assert.False(control.Enabled));
        await Press(_page, "#change-token", Enter);
        await Press(_page, "#token", $"fedcba9876543210{Enter}");
        await Press(_page, "#new", Enter);
        await Press(_page, ":focus", $"mine{Enter}");
        await Go("campaigns");
        await Shows(_page, "#campaigns", "by ops");
    }

    private static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"fan-{count}-{fan}", star));

    private async Task<TestWorker> OpenAsync(params (string, string?)[] settings)
    {
        _kafka.CreateCampaignsTopic();
        TestWorker worker = await TestWorker.StartAsync(_kafka, settings);
        _page.ExecuteCdpCommand("Browser.setDownloadBehavior", new() { ["behavior"] = "allow", ["downloadPath"] = _folder.Path });
        await _page.Navigate().GoToUrlAsync(worker.Http.BaseAddress!);
        return worker;
    }

    private async Task Go(string view)
    {
        await Press(_page, $"nav [data-view={view}]", Enter);
        await Wait.Until(() => _page.FindElement(By.Id($"{view}-view")).Displayed, () => $"the view {view}");
    }

    private async Task<SeedSet> Published(string campaign, Func<SeedSet, bool> wanted)
    {
        SeedSet? Find() => _kafka.Sets.FirstOrDefault(set => set.Campaign == campaign && wanted(set));
        await Wait.Until(() => Find() is not null, () => $"a set of {campaign} on the topic");
        return Find()!;
    }

    private async Task<string[]> Downloaded(string file)
    {
        await Wait.Until(() => new FileInfo(_folder[file]) is { Exists: true, Length: > 0 }, () => $"the download of {file}");
        return await File.ReadAllLinesAsync(_folder[file], Token);
    }

    /// <summary>With profiles as a spreadsheet saves them, and two much followed users whose ids and names are meant to do harm.</summary>
    private async Task FeedLastFmAsync()
    {
        string friends = Prerequisites.Data("lastfm/user_friends.dat");
        KeyValuePair<int, int>[] users =
        [
            .. File.ReadLines(friends).Skip(1).CountBy(line => int.Parse(line.Split('\t')[0], CultureInfo.InvariantCulture)),
        ];
        string[] profiles =
        [
            "User,Name,Cost,Segments",
            $"{Markup},{FormulaName},1,rock",
            $"{Formula},{MarkupName},1,rock",
            .. users.Select(user =>
                $"{user.Key},Listener {user.Key},{1 + (user.Value / 20)},{(user.Key % 3 == 0 ? "\"rock, jazz\"" : "pop")}"
            ),
        ];
        IEnumerable<TestEvent> fans = users.Take(900).Select((user, index) => TestEvent.Link(user.Key, index < 600 ? Markup : Formula));
        var said = new StringWriter();
        string[] arguments =
        [
            .. new[]
            {
                "feed",
                "--bootstrap-servers",
                _kafka.BootstrapServers,
                "--links-topic",
                _kafka.Links,
                "--ratings-topic",
                _kafka.Ratings,
            },
            .. new[] { "--links", friends, "--ratings", Prerequisites.Data("lastfm/user_artists.dat") },
            .. new[] { "--profiles", _folder.Write("profiles.csv", string.Join("\r\n", profiles)) },
            .. new[] { "--events", _folder.Write("fans.jsonl", string.Join('\n', fans.Select(fan => fan.ToJson()))) },
        ];
        Assert.True(await Cli.Imrw.RunAsync(arguments, new Terminal(said, said), Token) == 0, said.ToString());
    }
}
