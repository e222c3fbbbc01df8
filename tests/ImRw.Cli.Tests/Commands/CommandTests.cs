using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Client;
using ImRw.Core.Network;
using Spectre.Console;

namespace ImRw.Cli.Tests.Commands;

public sealed class CommandTests : IDisposable
{
    private static readonly RandomStream Stream = new(40, 10);
    private static readonly List<TestEvent> Events = Stream.Take(900, 5);

    private readonly TempFolder _folder = new();
    private readonly string[] _input;

    public CommandTests() =>
        _input = [
            "--events",
            _folder.Write("events.jsonl", string.Join('\n', Events.Select(e => e.ToJson()))),
            "--alpha",
            "0.3",
            "--alpha",
            "group=0.2",
        ];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("", "Start with", 0)]
    [InlineData("replay --help", "--min-rating <X>.*default: 3", 0)]
    [InlineData("replai", "replai", 2)]
    [InlineData("replay", "There is no input", 2)]
    [InlineData("replay --links missing.csv", "missing.csv: there is no such file", 2)]
    [InlineData("replay --links . --every 0", "--every is '0'", 2)]
    [InlineData("replay --links x -k 0 --decay 7 --alpha 2", "(?s)alpha.*decay.*-k", 2)]
    [InlineData("replay --activities likes=x", "Kind 'likes' is not configured.*--alpha likes=", 2)]
    [InlineData("replay --links x --exclude a --jsno", "'--jsno'", 2)]
    [InlineData("run", "--bootstrap-servers", 2)]
    [InlineData("generate --users 3 --links 7 --items 1 --ratings 1 --out x", "--links must be from 0 to 6", 2)]
    public async Task Usage_is_explained_with_the_right_exit_code(string line, string message, int exitCode)
    {
        Run run = await Run.Imrw(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Equal(exitCode, run.ExitCode);
        Assert.Matches(message, exitCode == 0 ? run.Out : run.Error);
    }

    [Fact]
    public async Task Replay_gives_a_set_after_every_N_events_and_one_at_the_end()
    {
        IReadOnlyList<SeedSet> sets = (
            await Run.Imrw(["replay", .. _input, "--every", "400", "--json", "-k", "4", "--walks-per-user", "50"])
        ).Sets;
        Assert.Equal([(1, 400), (2, 400), (3, 100)], sets.Select(set => (set.Sequence, set.Work.Events)));
        Assert.Equal(
            sets[2].Seeds.Select(seed => seed.User).Order(),
            sets[1].Seeds.Select(seed => seed.User).Except(sets[2].Left).Concat(sets[2].Entered).Order()
        );
    }

    [Fact]
    public async Task Links_and_ratings_that_share_no_user_get_a_warning()
    {
        using var folder = new TempFolder();
        string[] replay = ["replay", "--walks-per-user", "4", "--links", folder.Write("links", "1,2\n"), "--ratings"];
        Assert.Contains("share no user", (await Run.Imrw([.. replay, folder.Write("apart", "u1,i,5\n")])).Error);
        Assert.DoesNotContain("Warning", (await Run.Imrw([.. replay, folder.Write("joined", "2,i,5\n")])).Error);
    }

    [Fact]
    public async Task Campaigns_come_from_the_file_and_flags_override_its_model()
    {
        string config = _folder.Write(
            "c.json",
            """{"Model":{"WalksPerUser":9,"Alpha":{"other":0.9}},"Campaigns":{"a":{"K":2,"Include":["u7"]},"b":{"Audience":"young","Budget":3}}}"""
        );
        IReadOnlyList<SeedSet> sets = (
            await Run.Imrw(["replay", .. _input, "--config", config, "--json", "--explain", "--exclude", "u0", "u1"])
        ).Sets;
        Assert.Equal([("a", 2), ("b", 50)], sets.Select(set => (set.Campaign, set.K)));
        Assert.Equal(("u7", 9 * sets[0].Network.Users), (sets[0].Seeds[0].User, sets[0].Work.Walks));
        Assert.InRange(sets[1].Seeds.Sum(seed => new PlainModel(Events, Stream.Settings).ProfileOf(seed.User).Cost), 1, 3);
        Assert.All(
            sets.SelectMany(set => set.Seeds),
            seed =>
            {
                Assert.False(seed.User is "u0" or "u1");
                Assert.Equal(seed.Gain, seed.Explanation!.Self + seed.Explanation.Links + seed.Explanation.Kinds.Values.Sum(), 1e-9);
            }
        );
    }

    [Fact]
    public async Task Evaluate_takes_a_list_or_replays_own_output_and_names_an_unknown_seed()
    {
        Run replay = await Run.Imrw(["replay", .. _input, "--every", "500", "--json", "-k", "3", "--walks-per-user", "50"]);
        string[] seeds = [.. replay.Sets[^1].Seeds.Select(seed => seed.User)];
        var model = new PlainModel(Events, Stream.Settings);
        foreach (string text in new[] { replay.Out, string.Join("\r\n", seeds) })
        {
            Run run = await Run.Imrw([
                "evaluate",
                .. _input,
                "--seeds",
                _folder.Write("seeds", text),
                "--json",
                "--explain",
                "--user",
                seeds[0],
                "--epsilon",
                "0.1",
            ]);
            Assert.Equal(model.Influence(seeds), run.Json.GetProperty("influence").GetDouble(), 1e-9);
            Assert.Equal(model.Influence(seeds[..1]), run.Json.GetProperty("seeds")[0].GetProperty("gain").GetDouble(), 1e-9);
            Assert.Equal(
                (1, 4),
                (
                    run.Json.GetProperty("hitting").GetProperty("probability").GetDouble(),
                    run.Json.GetProperty("hitting").GetProperty("walkLength").GetInt32()
                )
            );
        }

        Run unknown = await Run.Imrw(["evaluate", .. _input, "--seeds", _folder.Write("seeds", $"{seeds[0]}\nghost\n")]);
        Assert.Equal(
            (2, true),
            (unknown.ExitCode, unknown.Error.Contains("Unknown seeds, with no link or activity in this network: ghost."))
        );
    }

    [Fact]
    public async Task Evaluate_simulates_both_models_which_differ_where_two_seeds_act_on_one_user()
    {
        // Each seed has the weight 0.5 on the fan: together they reach any threshold, but both coins may fail.
        string[] line = ["evaluate", "--links", _folder.Write("l", "fan,a\nfan,b\n"), "--seeds", _folder.Write("s", "a\nb\n")];
        line = [.. line, .. "--alpha 0 --decay 1 --cascades 20000".Split(' ')];
        Run run = await Run.Imrw([.. line, "--json"]);
        Assert.Equal(2.75, run.Json.GetProperty("cascadeSpread").GetDouble(), 0.015);
        Assert.Equal(
            (3, 0),
            (run.Json.GetProperty("thresholdSpread").GetDouble(), run.Json.GetProperty("thresholdStandardError").GetDouble())
        );
        Assert.Contains("Linear threshold spread: 3.000 ± 0.000", (await Run.Imrw(line)).Out);
    }

    [Fact]
    public async Task Replay_shows_costs_spend_and_warnings_and_never_picks_an_ineligible_user()
    {
        string profiles = _folder.Write(
            "p.jsonl",
            """
            {"type":"profile","user":"star","cost":2.5}
            {"type":"profile","user":"staff","eligible":false}
            """
        );
        string[] line = ["replay", "--links", _folder.Write("l", "a,staff\nb,staff\nstaff,star\n"), "--events", profiles];
        line = [.. line, .. "--alpha 0 -k 3 --budget 3 --include ghost --exclude a b typo".Split(' ')];
        Run text = (await Run.Imrw(line)).Succeeded;
        Assert.Matches(
            @"(?s)1 seeds, influence 2\.00 ± 0\.00 .*spend 2\.5\n.*Warning: Included .* 'ghost'\.\nWarning: Excluded, but no user has such an id: 'typo'\.\nWarning: Only 1 of k = 3 .*gain +cost\n +1 +star +2\.000 +2\.5\n",
            text.Out
        );

        Run json = await Run.Imrw([.. line, "--json"]);
        Assert.Equal((2.5, 2.5, 3), (json.Sets[0].Seeds[0].Cost, json.Sets[0].Spend, json.Sets[0].Warnings.Count));
        Assert.Contains($"Warning: campaign default: {json.Sets[0].Warnings[0]}", json.Error);
    }

    [Fact]
    public async Task Flatten_prints_who_activates_whom_and_quotes_an_id_that_could_be_misread()
    {
        Run run = await Run.Imrw(
            "flatten",
            "--links",
            _folder.Write("l", "fan,a star\nfan,other\n"),
            "--ratings",
            _folder.Write("r", "fan,i,5\nother,i,5\n")
        );
        Assert.Equal(
            ["\"a star\" fan 0.125", "fan other 0.25", "other fan 0.375"],
            run.Succeeded.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries).Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData(3000, 30_000, 700, 9000)]
    [InlineData(5, 20, 2, 10)]
    public async Task Generate_writes_exactly_the_asked_network_and_the_same_for_the_same_seed(int users, int links, int items, int ratings)
    {
        async Task<string> Generate(string name, int seed)
        {
            Run run = await Run.Imrw([
                .. $"generate --users {users} --links {links} --items {items} --ratings {ratings} --random-seed {seed}".Split(' '),
                "--out",
                _folder[name],
            ]);
            Assert.Equal(0, run.ExitCode);
            return File.ReadAllText(Path.Combine(_folder[name], "ratings.csv"));
        }

        Assert.Equal(await Generate("a", 1), await Generate("b", 1));
        Assert.NotEqual(await Generate("a", 1), await Generate("c", 2));
        NetworkSize size = (
            await Run.Imrw(
                "replay",
                "--links",
                _folder["a/links.csv"],
                "--ratings",
                _folder["a/ratings.csv"],
                "--json",
                "--walks-per-user",
                "1"
            )
        )
            .Sets[0]
            .Network;
        Assert.Equal(new NetworkCounts(users, links, items, ratings), new((int)size.Users, size.Links, (int)size.Items, size.Activities));
        int mostFollowed = File.ReadLines(_folder["a/links.csv"])
            .Skip(1)
            .CountBy(line => int.Parse(line.Split(',')[1], CultureInfo.InvariantCulture))
            .Max(pair => pair.Value);
        Assert.True(mostFollowed >= Math.Min(users - 1, 20 * links / users));
    }

    [Fact]
    public void The_live_table_marks_who_entered_and_left_and_shows_ids_as_text()
    {
        var screen = new StringWriter();
        var set = new SeedSet
        {
            Campaign = "c",
            Sequence = 2,
            Seeds =
            [
                new()
                {
                    User = "[red]x[/]",
                    Gain = 2,
                    Cost = 7.5,
                },
                new() { User = "\u001b[2J", Gain = 1 },
            ],
            Entered = ["[red]x[/]"],
            Left = ["gone"],
            Warnings = ["[blue]short\u001b"],
        };
        AnsiConsole
            .Create(
                new AnsiConsoleSettings
                {
                    Out = new AnsiConsoleOutput(screen),
                    Ansi = AnsiSupport.No,
                    ColorSystem = ColorSystemSupport.NoColors,
                    Enrichment = new() { UseDefaultEnrichers = false },
                }
            )
            .Write(LiveTable.Draw([set], "Replaying", 0.5, 80, 24));
        Assert.Matches(@"(?s)\+  1 \[red\]x\[/\] +2\.00.*  2 \\u001b\[2J.*entered: \[red\]x\[/\].*left: +gone.*50%", screen.ToString());
        Assert.Matches(@"(?s)Warning: \[blue\]short\\u001b.*cost.*2\.00 +7\.5", screen.ToString());
        Assert.DoesNotContain('\u001b', screen.ToString());
    }
}
