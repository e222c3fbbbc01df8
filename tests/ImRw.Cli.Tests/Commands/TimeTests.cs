using System.Globalization;
using System.IO.Compression;
using System.Text.Json;
using System.Xml.Linq;
using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

/// <summary>Times to live, repeats and backtests, from the command line.</summary>
public sealed class TimeTests : IDisposable
{
    private const long Day = 86_400;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("replace")]
    [InlineData("add")]
    public async Task On_CollegeMsg_the_live_counts_and_the_scores_equal_an_independent_count_and_the_future_changes_no_seed(string repeats)
    {
        string path = Prerequisites.Data("collegemsg/CollegeMsg.txt.gz");
        using var text = new StreamReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
        long[][] rows = Numbers(text.ReadToEnd().Split('\n').Skip(1));
        string[] flags = ["--link-ttl", "3d", "--repeats", repeats, "--alpha", "0", "--walks-per-user", "32", "--horizon", "1d", "--json"];
        JsonElement result = (await Run.Imrw(["backtest", "--links", path, "--cuts", "6", .. flags])).Json;
        (long Cut, JsonElement Score)[] cuts = ScoresOf(result);
        Assert.Equal(6, cuts.Length);
        foreach ((long cut, JsonElement score) in cuts)
        {
            long newest = rows.Where(row => row[2] < cut).Max(row => row[2]);
            HashSet<(long From, long To)> live =
            [
                .. rows.Where(row => row[2] < cut && row[2] > newest - (3 * Day)).Select(row => (row[0], row[1])),
            ];
            Assert.Equal(
                (live.Count, live.SelectMany(link => new[] { link.From, link.To }).Distinct().Count()),
                (Size(score, "links"), Size(score, "users"))
            );

            long[][] next = [.. rows.Where(row => row[2] >= cut && row[2] < cut + Day)];
            int drawn = next.Where(row => SeedsOf(score).Contains($"{row[1]}")).DistinctBy(row => row[0]).Count();
            Assert.Equal((double)drawn / next.DistinctBy(row => row[0]).Count(), score.GetProperty("share").GetDouble(), 1e-12);
        }

        // The same seeds come from a file that simply ends at the cut.
        string past = _folder.Write(
            "past.csv",
            string.Concat(rows.Where(row => row[2] < cuts[3].Cut).Select(row => $"{string.Join(',', row)}\n"))
        );
        SeedSet set = Assert.Single(
            (await Run.Imrw(["replay", "--links", past, "--link-columns", "from,to,time", .. flags[..^3], "--json"])).Sets
        );
        Assert.Equal(set.Seeds.Select(seed => seed.User), SeedsOf(cuts[3].Score));
    }

    [Fact]
    public async Task On_Ciao_the_live_counts_equal_an_independent_count_and_the_future_changes_no_seed()
    {
        string path = Prerequisites.Data("ciao/rating.txt");
        long[][] rows = [.. Numbers(File.ReadLines(path)).OrderBy(row => row[5])];
        string[] flags =
        [
            "--links",
            Prerequisites.Data("ciao/trust.txt"),
            "--rating-columns",
            "user,item,-,rating,-,time",
            "--activity-ttl",
            "rating=1y",
            "--walks-per-user",
            "32",
            "--json",
        ];
        Run run = await Run.Imrw(["backtest", "--ratings", path, "--horizon", "90d", "--cuts", "5", .. flags]);
        Assert.Contains("57,544 events have no time, and count as known at every cut", run.Error);
        (long Cut, JsonElement Score)[] cuts = ScoresOf(run.Json);
        Assert.Equal(5, cuts.Length);
        foreach ((long cut, JsonElement score) in cuts)
        {
            long[][] before = [.. rows.Where(row => row[5] < cut)];
            long[][] live =
            [
                .. before
                    .GroupBy(row => (row[0], row[1]), (_, ratings) => ratings.Last())
                    .Where(row => row[3] >= 3 && row[5] > before[^1][5] - (365 * Day)),
            ];
            Assert.Equal(
                (live.Length, live.DistinctBy(row => row[1]).Count(), 57_544),
                (Size(score, "activities"), Size(score, "items"), Size(score, "links"))
            );
        }

        string past = _folder.Write(
            "past.txt",
            string.Concat(rows.Where(row => row[5] < cuts[2].Cut).Select(row => $"{string.Join(' ', row)}\n"))
        );
        SeedSet set = Assert.Single((await Run.Imrw(["replay", "--ratings", past, .. flags])).Sets);
        Assert.Equal(set.Seeds.Select(seed => seed.User), SeedsOf(cuts[2].Score));
    }

    [Fact]
    public async Task Links_without_times_never_expire_and_an_unnamed_column_of_times_gets_a_flag_that_works()
    {
        string[] replay =
        [
            "replay",
            "--json",
            "--link-ttl",
            "1h",
            "--links",
            _folder.Write("links.txt", "1 2 1 1600000000\n3 4 1 1600009000\n"),
            "--ratings",
            _folder.Write("ratings.csv", "user,item,time\n1,x,1500000000\n1,y,1600009000\n"),
        ];
        Run unnamed = await Run.Imrw(replay);
        Assert.Equal(2, unnamed.Sets[0].Network.Links);
        Assert.Matches(
            "(?s)column 4 of .* looks like times.*use --link-columns from,to,-,time\\..*2 links in .* never expire",
            unnamed.Error
        );
        Run named = await Run.Imrw([.. replay, "--link-columns", "from,to,-,time"]);
        Assert.Equal(1, named.Sets[0].Network.Links);
        Assert.DoesNotMatch("Hint|never expire", named.Error);
    }

    [Theory]
    [InlineData(3, "view=1d", "purchase=1y")]
    [InlineData(2, "1d")]
    [InlineData(3, "1d", "purchase=none")]
    [InlineData(4, "none")]
    public async Task Each_kind_has_its_own_time_to_live(int activities, params string[] lives)
    {
        string table = _folder.Write("both.csv", "user,item,time\na,x,2020-01-01\nb,x,2020-06-01\n");
        Run run = await Run.Imrw(
            [
                "replay",
                "--json",
                "--alpha",
                "view=0.2",
                "--alpha",
                "purchase=0.3",
                "--activities",
                $"view={table}",
                "--activities",
                $"purchase={table}",
                .. lives.SelectMany(life => new[] { "--activity-ttl", life }),
            ]
        );
        Assert.Equal(activities, run.Sets[0].Network.Activities);
    }

    [Theory]
    [InlineData("replace", "many")]
    [InlineData("add", "busy")]
    public async Task Repeats_that_add_outweigh_single_links(string repeats, string seed)
    {
        string links = _folder.Write(
            "links.csv",
            "from,to\na,many\nb,many\n" + string.Concat(Enumerable.Repeat("a,busy\n", 9)) + "b,other\n"
        );
        Run run = await Run.Imrw("replay", "--json", "--links", links, "--repeats", repeats, "-k", "1", "--alpha", "0");
        Assert.Equal(seed, run.Sets[0].Seeds[0].User);
    }

    [Fact]
    public async Task A_grid_is_ranked_judged_and_drawn()
    {
        string[] backtest = ["backtest", "--links", Chatter(), "--horizon", "1h", "--cuts", "6", "-k", "2", "--walks-per-user", "8"];
        Run run = await Run.Imrw(
            [.. backtest, "--link-ttl", "none,1h", "--decay", "0.3", "0.6", "--alpha", "0", "--plot", _folder["plot.svg"]]
        );
        Assert.Matches(
            @"(?s)Choosing on 3 cut.*\n--decay 0.3 --link-ttl 1h .*--link-ttl none.*Judging the winner on 3 cut.*"
                + @"most followers.*most recent followers.*PageRank.*random.*prediction, not cause",
            run.Succeeded.Out
        );
        Assert.Contains("most recent followers", XDocument.Load(_folder["plot.svg"]).Root!.Value);

        Run kinds = await Run.Imrw([.. backtest, "--json", "--alpha", "view=0.2,0.8", "--alpha", "<b>=0.1", "--alpha", "<b>=0.5"]);
        Assert.Contains("Left out 1 setting", kinds.Error);
        Assert.Equal(
            ["--alpha view=0.2 --alpha <b>=0.1", "--alpha view=0.2 --alpha <b>=0.5", "--alpha view=0.8 --alpha <b>=0.1"],
            kinds.Json.GetProperty("settings").EnumerateArray().Select(setting => setting.GetProperty("name").GetString())
        );
    }

    [Theory]
    [InlineData("--horizon is '7'", "backtest", "--horizon", "7")]
    [InlineData("is '5', but must be", "backtest", "--horizon", "1h", "--decay", "0.5,5")]
    [InlineData("must end in .svg", "backtest", "--horizon", "1h", "--plot", "plot.png")]
    [InlineData("--at is 'noon'", "backtest", "--horizon", "1h", "--at", "noon")]
    [InlineData("names kind 'veiw', which has no share", "replay", "--activity-ttl", "veiw=1d")]
    [InlineData("must be given once", "replay", "--activity-ttl", "1d", "--activity-ttl", "2d")]
    [InlineData("--link-ttl (Model:LinkTtl) is '6'", "replay", "--link-ttl", "6")]
    [InlineData("must be replace or add", "replay", "--repeats", "1")]
    public async Task A_wrong_value_is_named(string cause, params string[] arguments)
    {
        Run run = await Run.Imrw([.. arguments, "--links", Chatter()]);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }

    private static long[][] Numbers(IEnumerable<string> lines) =>
        [
            .. lines
                .Select(line =>
                    line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                        .Select(cell => (long)double.Parse(cell, CultureInfo.InvariantCulture))
                        .ToArray()
                )
                .Where(row => row.Length > 0),
        ];

    private static (long Cut, JsonElement Score)[] ScoresOf(JsonElement result) =>
        [
            .. result
                .GetProperty("cuts")
                .EnumerateArray()
                .Select(cut => cut.GetProperty("time").GetDateTimeOffset().ToUnixTimeSeconds())
                .Zip(result.GetProperty("settings")[0].GetProperty("scores").EnumerateArray()),
        ];

    private static int Size(JsonElement score, string part) => score.GetProperty("network").GetProperty(part).GetInt32();

    private static IEnumerable<string> SeedsOf(JsonElement score) =>
        score.GetProperty("seeds").EnumerateArray().Select(seed => seed.GetString()!);

    /// <summary>A message a minute, to whoever is in fashion for five hours.</summary>
    private string Chatter() =>
        _folder.Write(
            "chatter.csv",
            "from,to,time\n"
                + string.Concat(
                    Enumerable.Range(0, 3000).Select(minute => $"u{minute % 97},star{minute / 300},{1_600_000_000 + (60 * minute)}\n")
                )
        );
}
