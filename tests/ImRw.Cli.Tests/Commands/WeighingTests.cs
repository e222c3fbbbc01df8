using System.Text.Json;
using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

/// <summary>Values, categories, fading and tuning, from the command line.</summary>
public sealed class WeighingTests : IDisposable
{
    private const string CiaoColumns = "user,item,category,rating,-,time";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Values_come_from_a_table_of_profiles_or_from_events_and_a_bad_one_is_named()
    {
        string[] links = ["--alpha", "0", "--links", _folder.Write("links.csv", "from,to\na,crowd\nb,crowd\nc,crowd\nrich,advisor\n")];
        string[] table = ["--profiles", _folder.Write("people.csv", "user,Value (EUR)\nrich,€90\nadvisor,0\n")];
        string[] events =
        [
            "--events",
            _folder.Write(
                "people.jsonl",
                """{"type":"profile","user":"rich","value":90}""" + "\n" + """{"type":"profile","user":"advisor","value":"0"}"""
            ),
        ];

        foreach (string[] values in new[] { table, events })
        {
            Run run = await Run.Imrw(["replay", .. links, .. values, "-k", "1", "--exclude", "rich", "--json"]);
            Assert.Equal(("advisor", 45), (run.Sets[0].Seeds[0].User, Math.Round(run.Sets[0].Influence, 9)));
            Assert.Equal(values == table, run.Error.Contains("no value for 4 users"));
        }

        Assert.Contains(
            "'value' is -3",
            (await Run.Imrw(["replay", .. links, "--profiles", _folder.Write("bad.csv", "user,value\nrich,-3\n")])).Error
        );
        Assert.Contains(
            "If it holds 'value'",
            (await Run.Imrw(["replay", .. links, "--profiles", _folder.Write("ltv.csv", "user,cost,ltv\nrich,1,3\n")])).Error
        );
    }

    [Fact]
    public async Task A_category_comes_from_a_column_or_a_field_and_one_that_is_no_name_loses_no_activity()
    {
        string[] rows = ["ann,tea,drinks", "bob,tea,", "ann,saw,7", "cy,saw,7", "di,saw,7"];
        string Event(string[] cells) =>
            $$"""{"user":"{{cells[0]}}","item":"{{cells[1]}}","category":{{(cells[2] switch { "" => """{"id":[1]}""", "7" => "7.0", string name => $"\"{name}\"" })}}}""";
        string[][] inputs =
        [
            ["--ratings", _folder.Write("joins.csv", $"user,item,category\n{string.Join('\n', rows)}\n")],
            ["--events", _folder.Write("joins.jsonl", string.Join('\n', rows.Select(row => Event(row.Split(',')))))],
        ];

        foreach (string[] input in inputs)
        {
            async Task<double> InfluenceIn(string category) =>
                (
                    await Run.Imrw([
                        "evaluate",
                        .. input,
                        "--seeds",
                        _folder.Write("seeds.txt", "ann"),
                        "--walk-length",
                        "1",
                        "--category",
                        category,
                        "--json",
                    ])
                )
                    .Json.GetProperty("influence")
                    .GetDouble();

            Assert.Equal((1.25, 1.25), (await InfluenceIn("drinks"), await InfluenceIn("7")));
            Assert.Equal(
                ["ann", "bob"],
                (await Run.Imrw(["replay", .. input, "--category", "drinks", "--json"])).Sets[0].Seeds.Select(seed => seed.User).Order()
            );
            Assert.Contains(
                "No item is in category 'food'",
                (await Run.Imrw(["evaluate", .. input, "--seeds", _folder["seeds.txt"], "--category", "food"])).Error
            );
        }
    }

    [Theory]
    [InlineData("2020-06-01", true)]
    [InlineData("2020-01-01", false)]
    [InlineData("2020-06-01", false, "--half-life", "30d")]
    [InlineData("2020-06-01", false, "--link-ttl", "30d")]
    public async Task Replay_points_to_tuning_where_events_differ_in_age_and_nothing_ages(string later, bool points, params string[] flags)
    {
        Run run = await Run.Imrw([
            "replay",
            "--links",
            _folder.Write("links.csv", $"from,to,time\na,b,2020-01-01\nc,b,{later}\n"),
            .. flags,
        ]);
        Assert.Equal(points, run.Succeeded.Error.Contains("--tune"));
    }

    [Theory]
    [InlineData("Unrecognized option '--tnue'", "--decay", "0.5", "--tnue")]
    [InlineData("--tune searches the settings itself", "--tune", "--half-life", "1d,2d")]
    [InlineData("has no meaning with", "--undirected", "--reverse-weight", "0.5")]
    [InlineData("0, or from 0.001 to 1", "--reverse-weight", "2")]
    public async Task A_backtest_refuses_what_it_cannot_do(string cause, params string[] flags)
    {
        Run run = await Run.Imrw([
            "backtest",
            "--links",
            _folder.Write("links.csv", "from,to,time\na,b,2020-01-01\n"),
            "--horizon",
            "1d",
            .. flags,
        ]);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task On_Ciao_each_category_has_the_figure_of_a_network_with_only_its_ratings()
    {
        string ratings = Prerequisites.Data("ciao/rating.txt");
        string[] flags = ["--links", Prerequisites.Data("ciao/trust.txt"), "--rating-columns", CiaoColumns, "--json"];
        foreach (IGrouping<double, string> rows in File.ReadLines(ratings).GroupBy(line => Cell(line, 2)))
        {
            string[] alone = [.. flags, "--ratings", _folder.Write("alone.txt", string.Join('\n', rows))];
            SeedSet expected = (await Run.Imrw(["replay", .. alone, "-k", "20"])).Sets[0];
            SeedSet set = (await Run.Imrw(["replay", .. flags, "--ratings", ratings, "--category", $"{rows.Key}", "-k", "20"])).Sets[0];
            double there = (await Run.Imrw(["evaluate", .. alone, "--seeds", _folder.Write("seeds.json", set.ToJson())]))
                .Json.GetProperty("influence")
                .GetDouble();

            Assert.InRange(set.Influence / expected.Influence, 0.995, 1.005);
            Assert.InRange(there / expected.Influence, 0.995, 1.005);
            Assert.True(rows.Key != 2 || Math.Abs(set.Influence - 79.9) < 0.1);
        }
    }

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task On_Ciao_the_tuned_winner_beats_the_most_followed_and_its_name_gives_replay_the_same_seeds()
    {
        string ratings = Prerequisites.Data("ciao/rating.txt");
        string[] flags = ["--links", Prerequisites.Data("ciao/trust.txt"), "--rating-columns", CiaoColumns, "--json"];

        JsonElement result = (
            await Run.Imrw(["backtest", .. flags, "--ratings", ratings, "--horizon", "90d", "--cuts", "8", "--tune"])
        ).Json;

        JsonElement winner = result.GetProperty("settings")[0];
        static double Share(JsonElement method) => method.GetProperty("judging").GetProperty("mean").GetDouble();
        Assert.True(Share(winner) > 1.5 * Share(result.GetProperty("baselines")[0]));
        long cut = result.GetProperty("cuts")[7].GetProperty("time").GetDateTimeOffset().ToUnixTimeSeconds();
        string past = _folder.Write(
            "past.txt",
            string.Join('\n', File.ReadLines(ratings).Where(line => Cell(line, 5) < cut).OrderBy(line => Cell(line, 5)))
        );
        SeedSet set = (await Run.Imrw(["replay", .. flags, "--ratings", past, .. winner.GetProperty("name").GetString()!.Split(' ')])).Sets[
            0
        ];
        Assert.Equal(
            winner.GetProperty("scores")[7].GetProperty("seeds").EnumerateArray().Select(seed => seed.GetString()),
            set.Seeds.Select(seed => seed.User)
        );
    }

    private static double Cell(string line, int column) =>
        double.Parse(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[column], System.Globalization.CultureInfo.InvariantCulture);
}
