using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Client;
using OpenQA.Selenium;

namespace ImRw.Web.Tests;

/// <summary>Running a campaign from the dashboard, by keyboard alone.</summary>
public sealed class CampaignPageTests : PageTest
{
    private const string Markup = "<img src=x onerror=document.title='run'>";
    private const string Formula = "=1+cmd|x!A0";
    private const string MarkupName = "<b>Bold</b> &amp; co";
    private const string FormulaName = "@SUM(A1)";

    [Fact]
    public async Task On_Last_fm_a_campaign_is_created_narrowed_compared_and_exported()
    {
        await FeedLastFmAsync();
        await using TestWorker worker = await OpenAsync();
        var api = new TrackerClient(worker.Http);
        await Shows("#users", "1,894 users");

        await Press("#new", Enter);
        await Press(":focus", $"spring{Keys.Tab}8{Keys.Tab}12{Keys.Tab}rock{Enter}");
        await Shows("#options", "Up to 8 seeds · budget 12 · audience rock");
        SeedSet first = await Published("spring", _ => true);
        Assert.Equal([Markup, Formula], first.Seeds.Take(2).Select(seed => seed.User));
        Assert.InRange(first.Spend, 9, 12);
        await Shows("#spend", $"{first.Spend} of 12");
        await Shows("#seeds tbody tr:nth-child(1)", $"{FormulaName} {Markup}");
        await Shows("#seeds tbody tr:nth-child(2)", $"{MarkupName} {Formula}");

        string third = first.Seeds[2].User;
        await Press("#seeds tbody tr:nth-child(3) .choose", $"{Enter}{Keys.Tab}{Keys.Tab}{Enter}");
        SeedSet second = await Published("spring", set => set.Seeds.All(seed => seed.User != third));
        Assert.Contains(third, second.Left);
        await Shows("#rules", $"Excluded: Listener {third}");
        await Shows("#changes", $"left: Listener {third}");
        await Press("#download", Enter);
        string[] seeds = await Downloaded("spring-seeds.csv");
        Assert.Equal(second.Seeds.Count + 1, seeds.Length);
        Assert.Matches($"^1,\"{Markup}\",.*,\"'@SUM\\(A1\\)\",1,rock$", seeds[1]);
        Assert.StartsWith($"2,\"'{Formula}\",", seeds[2]);

        await Go("compare");
        BaselineComparison comparison = await api.GetBaselinesAsync("spring", Token);
        Assert.All(comparison.Baselines, baseline => Assert.True(baseline.Influence < comparison.Influence && baseline.Spend <= 12));
        await Shows("#baselines .verdict", "more than the best simpler pick");
        await Shows("#baselines tbody tr:nth-child(2)", $"{comparison.Baselines[0].Influence:F1}");
        await Shows("#baselines tbody tr:nth-child(4)", $"{comparison.Baselines[2].SeedsToMatch} seeds");
        await Shows("#beside", "2 seeds in common");

        await Go("reach");
        await Shows("#picture-detail", "shared items");
        await Press("#picture", Keys.ArrowRight);
        await Shows("#picture-caption", $"{FormulaName} {Markup} is seed 1.");
        await Shows("#segments", "rock");
        await Press("#reach-next", Enter);
        await Shows("#reach", "101 to 200 of");
        await Press("#download-reach", Enter);
        string[] reached = await Downloaded("spring-reach.csv");
        Assert.Equal(
            comparison.Influence,
            reached.Skip(1).Sum(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)),
            1e-6
        );
        Assert.DoesNotContain(reached.SelectMany(line => line.Split(',')), cell => cell.TrimStart('"') is ['=' or '@', ..]);

        await Go("history");
        await Shows("#turnover tbody tr:first-child .left", $"Listener {third}");
        await Go("users");
        await Press("#find-text", "<b>bo");
        await Press("#found .choose", Enter);
        await Shows("#user", "as seed 2.");

        foreach (string view in new[] { "campaigns", "users", "history", "compare", "reach", "seeds" })
        {
            await Go(view);
            await FitsAPhone();
        }

        Assert.Empty(Page.FindElements(By.CssSelector("img, b")));
        Assert.Equal("ImRw seeds", Page.Title);
        Assert.Empty(Errors);
    }

    [Fact]
    public async Task A_what_if_is_kept_then_edited_copied_and_deleted_and_nobodys_change_is_lost()
    {
        const string Awkward = " two\nlines ";
        Kafka.Send([
            .. Fans("star", 9),
            .. Fans("second", 5),
            .. Fans(Awkward, 3),
            TestEvent.SetProfile("second", new(null, []) { Name = "Sam" }),
        ]);
        await using TestWorker worker = await OpenAsync();
        var api = new TrackerClient(worker.Http);
        async Task<Campaign> Stored(string name) => (await api.GetCampaignAsync(name, Token))!.Options;
        await Shows("#seeds", "Sam second");

        await Press("#what-if [name=exclude]", "star");
        await Press("#select", Enter);
        await Press("#keep", Enter);
        await Press(":focus", $"kept{Enter}");
        await Shows("#options", "Up to 3 seeds · no budget · for everyone · 1 excluded");
        await Shows("#seeds tbody tr:first-child", "second");
        await Press("#seeds tbody tr:nth-child(2) .include", Enter);
        await Shows("#options", "1 pinned");

        await Press("#edit", Enter);
        await api.SetCampaignAsync("kept", await Stored("kept") with { Budget = 7 }, cancellationToken: Token);
        await Press(":focus", $"2{Enter}");
        await Shows("#editor-error", "Someone else has changed");
        await Press("#save", Keys.Escape);
        await Shows("#options", "budget 7");
        await Press("#edit", Enter);
        await Press("#editor [name=exclude]", "Newcomer");
        await Press("#save", Enter);
        await Shows("#editor .picker.exclude", "No single user has the id or name “Newcomer”");
        await Press("#editor .as-id", Enter);
        await Press("#save", Enter);
        await Shows("#options", "2 excluded");
        Assert.Equivalent(
            new Campaign
            {
                K = 3,
                Budget = 7,
                Include = [Awkward],
                Exclude = ["star", "Newcomer"],
            },
            await Stored("kept"),
            strict: true
        );

        await Press("#copy", Enter);
        await Press(":focus", Enter);
        await Shows("#toast", "Saved kept-copy");
        Assert.Equivalent(await Stored("kept"), await Stored("kept-copy"), strict: true);
        await Press("#delete", Enter);
        await Press("#confirm-delete", Enter);
        await Shows("#options", "from the configuration");
        Assert.Null(await api.GetCampaignAsync("kept-copy", Token));

        await Shows("#seeds tbody tr:first-child", "star");
        await Press("#seeds tbody tr:first-child .exclude", Enter);
        await Shows("#editor-note", "comes from the worker's configuration");
        await Press(":focus", Enter);
        await Shows("#toast", "Saved default-copy");
        Assert.Equal(["star"], (await Stored("default-copy")).Exclude);

        await Shows("#seeds", "Sam second");
        Kafka.Send(TestEvent.Erase("second"));
        await Wait.Until(() => Page.ExecuteScript("return document.body.textContent.includes('Sam')") is false, () => "the name to go");
    }

    [Fact]
    public async Task A_token_that_may_not_write_gets_aPage_that_says_so_and_takes_another()
    {
        Kafka.Send(Fans("star", 3));
        await using TestWorker worker = await OpenAsync(
            ("Http:Token", "0123456789abcdef"),
            ("Http:Tokens:ops:Secret", "fedcba9876543210"),
            ("Http:Tokens:ops:Scopes", "manage")
        );
        await Press("#token", $"0123456789abcdef{Enter}");
        await Shows("#seeds", "star");
        Assert.All(All("#new, #edit, .rule"), control => Assert.Equal("true", control.GetDomAttribute("aria-disabled")));
        await Press("#change-token", Enter);
        await Press("#token", $"fedcba9876543210{Enter}");
        await Press("#new", Enter);
        await Press(":focus", $"mine{Enter}");
        await Go("campaigns");
        await Shows("#campaigns", "by ops");
    }

    [Fact]
    public async Task A_category_is_stored_an_unknown_one_is_doubted_and_the_page_shows_what_users_count_for()
    {
        Kafka.Send([
            TestEvent.Join("rich", "book") with
            {
                Category = "c7",
            },
            TestEvent.Join("poor", "book"),
            TestEvent.SetProfile("rich", new Profile(null, ["north"]) { Value = 2.5 }),
        ]);
        await using TestWorker worker = await OpenAsync();
        await Shows("#users", "2 users");
        await Press("#new", Enter);
        await Press(":focus", $"seven{Keys.Tab}1{Keys.Tab}{Keys.Tab}{Keys.Tab}c77{Enter}");
        await Shows("#editor-error", "No item is in category “c77”");
        await Press("#editor [name=category]", Keys.Backspace + Enter);
        await Shows("#options", "category c7");
        await Shows("#seeds tbody tr:nth-child(1)", "rich");
        await Go("reach");
        await Shows("#reach", "Counts for");
        await Shows("#segments", "100");
        await Go("users");
        await Press("#find-text", $"rich{Enter}");
        await Shows("#found", "value 2.5");
        Assert.Empty(Errors);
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
                Kafka.BootstrapServers,
                "--links-topic",
                Kafka.Links,
                "--ratings-topic",
                Kafka.Ratings,
            },
            .. new[] { "--links", friends, "--ratings", Prerequisites.Data("lastfm/user_artists.dat") },
            .. new[] { "--profiles", Folder.Write("profiles.csv", string.Join("\r\n", profiles)) },
            .. new[] { "--events", Folder.Write("fans.jsonl", string.Join('\n', fans.Select(fan => fan.ToJson()))) },
        ];
        Assert.True(await Cli.Imrw.RunAsync(arguments, new Terminal(said, said), Token) == 0, said.ToString());
    }
}
