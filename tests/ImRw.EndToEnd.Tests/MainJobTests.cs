using System.Globalization;
using System.Text;
using System.Text.Json;
using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

public sealed class MainJobTests : WorkerTest
{
    [Fact]
    public async Task The_top_seed_leaves_when_its_links_and_activities_are_removed()
    {
        RunningProgram worker = Host("-k", "1");
        IEnumerable<int> fans = Enumerable.Range(0, 12);
        Kafka.Send([
            .. fans.SelectMany(fan =>
                new[] { TestEvent.Link(fan, "top"), TestEvent.Join(fan, $"book{fan}"), TestEvent.Join("top", $"book{fan}") }
            ),
            .. fans.Select(fan => TestEvent.Link(fan + 100, "next")),
        ]);
        await Wait.Until(() => Kafka.Sets is [.., { Seeds: [{ User: "top" }] } set] && Kafka.IsCurrent(set), () => worker.Log);

        // By tombstone and by event alike.
        fans.ToList().ForEach(fan => Kafka.SendText(Kafka.Links, TestEvent.Link(fan, "top").Key, null));
        Kafka.Send(fans.Select(fan => TestEvent.Leave("top", $"book{fan}")));
        SeedSet after = await CurrentSet();
        Assert.Equal(("next", 25), (after.Seeds[0].User, after.Network.Users));
        Assert.Contains(Kafka.Sets, set => set is { Entered: ["next"], Left: ["top"] });
        await worker.Stop();
    }

    [Fact]
    public async Task Campaigns_are_reloaded_from_the_file_and_a_broken_file_removes_none()
    {
        ChildProcess worker = Start("--config", State.Write("imrw.json", """{"Campaigns":{"one":{"K":1}}}"""));
        Send(200);
        await Kafka.CurrentSet("one");
        State.Write("imrw.json", """{"Campaigns":{"one":""");
        await worker.Logs("the settings stay as they were.*not valid JSON");
        Assert.DoesNotContain(Kafka.SeedRecords, record => record.Value is null);

        State.Write("imrw.json", """{"Campaigns":{"two":{"K":2}}}""");
        Assert.Equal(2, (await Kafka.CurrentSet("two")).Seeds.Count);
        await Wait.Until(
            () => Kafka.SeedRecords.Any(record => record.Value is null && Encoding.UTF8.GetString(record.Key!) == "one"),
            () => "the tombstone"
        );
    }

    [Fact]
    public async Task Broker_feed_run_and_watch_work_together_with_input_from_a_pipe()
    {
        string port = $"{Loopback.FreePort()}";
        string[] kafka = ["--bootstrap-servers", $"127.0.0.1:{port}"];
        using var broker = ChildProcess.Imrw(["broker", "--port", port]);
        await broker.Logs("Kafka is at");
        using var feed = ChildProcess.Imrw(["feed", .. kafka, "--links", "-"], input: "a,star\nb,star\n");
        Assert.Equal(0, await feed.Exit());
        using var worker = ChildProcess.Imrw(["run", .. kafka, "--urls", "http://127.0.0.1:0", "--json-logs"]);
        using var watch = ChildProcess.Imrw(["watch", .. kafka, "--json"]);
        await Wait.Until(() => watch.OutLines.Count > 0, () => worker.Log);
        Assert.Equal("star", SeedSet.Parse(Encoding.UTF8.GetBytes(watch.OutLines[0])).Seeds[0].User);
        await Task.WhenAll(watch.Stop(), worker.Stop());
        await broker.Stop();
        Assert.Equal([kafka[1]], broker.OutLines);
        Assert.Contains("\"State\":{\"Role\":\"leader\"", worker.Log);
    }

    [Theory]
    [InlineData("ciao/trust.txt", "ciao/rating.txt", "user,item,-,rating,-,time", 93_609, 2375, 57_544, 32_989)]
    [InlineData("epinions/trust.txt.gz", "epinions/ratings.txt.gz", "user,item,rating", 1_152_007, 49_289, 487_002, 570_918)]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task The_demo_streams_real_networks_through_Kafka_without_losing_an_event(
        string links,
        string ratings,
        string columns,
        long events,
        long users,
        long linkCount,
        long activities
    )
    {
        using var demo = ChildProcess.Imrw([
            "demo",
            "--links",
            Prerequisites.Data(links),
            "--ratings",
            Prerequisites.Data(ratings),
            "--rating-columns",
            columns,
            "--exit-when-done",
            "--json",
            "--urls",
            "http://127.0.0.1:0",
        ]);
        Assert.Equal(0, await demo.Exit(TimeSpan.FromMinutes(5)));
        SeedSet last = SeedSet.Parse(Encoding.UTF8.GetBytes(demo.OutLines[^1]));
        Assert.Equal(
            (events, users, linkCount, activities),
            (last.Offsets.Sum(next => next.Offset), last.Network.Users, last.Network.Links, last.Network.Activities)
        );
    }

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task Evaluate_confirms_three_campaigns_on_Ciao_through_Kafka_and_replay_ends_the_same_however_often_it_publishes()
    {
        string trust = Prerequisites.Data("ciao/trust.txt");
        IEnumerable<TestEvent> profiles = File.ReadLines(trust)
            .CountBy(line =>
                (int)double.Parse(line.Split((char[])[' ', '\t'], StringSplitOptions.RemoveEmptyEntries)[1], CultureInfo.InvariantCulture)
            )
            .Select(user =>
                TestEvent.SetProfile(
                    user.Key,
                    new Profile(null, user.Key % 40 == 0 ? ["few"] : [], 1 + user.Value) { Eligible = user.Key != 248 }
                )
            );
        string[] input =
        [
            .. new[]
            {
                "--links",
                trust,
                "--ratings",
                Prerequisites.Data("ciao/rating.txt"),
                "--rating-columns",
                "user,item,-,rating,-,time",
            },
            .. new[] { "--events", State.Write("profiles.jsonl", string.Join('\n', profiles.Select(e => e.ToJson()))), "--json" },
        ];
        string config = State.Write(
            "campaigns.json",
            """{"Campaigns":{"default":{},"budget":{"K":20,"Budget":300},"few":{"K":10,"Audience":"few"}}}"""
        );
        async Task<IReadOnlyList<string>> Output(string command, params string[] flags)
        {
            using var process = ChildProcess.Imrw([command, .. input, .. flags]);
            Assert.True(await process.Exit(TimeSpan.FromMinutes(3)) == 0, process.Log);
            return process.OutLines;
        }

        async Task<SeedSet[]> LastSets(string command, params string[] flags) =>
            [
                .. (await Output(command, ["--config", config, .. flags]))
                    .Select(line => SeedSet.Parse(Encoding.UTF8.GetBytes(line)))
                    .Reverse()
                    .DistinctBy(set => set.Campaign),
            ];

        SeedSet[] published = await LastSets("demo", "--exit-when-done", "--urls", "http://127.0.0.1:0");
        Assert.Equal([("budget", 20), ("default", 50), ("few", 10)], published.Select(set => (set.Campaign, set.Seeds.Count)).Order());
        foreach (SeedSet set in published)
        {
            string[] audience = set.Campaign == "few" ? ["--audience", "few"] : [];
            JsonElement exact = JsonElement.Parse(
                (await Output("evaluate", ["--seeds", State.Write("seeds.json", set.ToJson()), .. audience]))[0]
            );
            Assert.Equal(exact.GetProperty("influence").GetDouble(), set.Influence, (3 * set.StandardError) + 1e-9);
            Assert.DoesNotContain(set.Seeds, seed => seed.User == "248");
            Assert.True(set.Campaign != "budget" || set.Spend <= 300);
        }

        static string Figures(SeedSet set) =>
            JsonSerializer.Serialize(
                new
                {
                    set.Campaign,
                    set.Seeds,
                    set.Influence,
                    set.UpperBound,
                }
            );
        Assert.Equal((await LastSets("replay")).Select(Figures), (await LastSets("replay", "--every", "1000")).Select(Figures));
    }

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task Results_are_the_same_at_every_vector_width_and_thread_count()
    {
        string events = State.Write("events.jsonl", string.Join('\n', new RandomStream(3000, 100).Take(20_000, 2).Select(e => e.ToJson())));
        (string Variable, string Value)[] widths =
        [
            ("EnableHWIntrinsic", "0"),
            ("MaxVectorTBitWidth", "128"),
            ("MaxVectorTBitWidth", "256"),
            ("MaxVectorTBitWidth", "512"),
        ];
        string config = State.Write("campaigns.json", """{"Campaigns":{"default":{},"narrow":{"K":9,"Audience":"young","Budget":15}}}""");
        var results = new List<string>();
        foreach ((int index, (string variable, string value)) in widths.Index())
        {
            using var replay = ChildProcess.Imrw(
                [
                    "replay",
                    "--events",
                    events,
                    "--alpha",
                    "rating=0.3,group=0.2",
                    "--config",
                    config,
                    "--walks-per-user",
                    "7",
                    "--every",
                    "300",
                    "--threads",
                    $"{index + 1}",
                    "--json",
                ],
                [new($"DOTNET_{variable}", value)]
            );
            Assert.Equal(0, await replay.Exit());
            results.Add(
                System.Text.RegularExpressions.Regex.Replace(
                    string.Join('\n', replay.OutLines),
                    "\"(computedAt|repairMs|selectMs)\":[^,}]+",
                    ""
                )
            );
        }

        Assert.Contains("\"sequence\":67", Assert.Single(results.Distinct()));
    }
}
