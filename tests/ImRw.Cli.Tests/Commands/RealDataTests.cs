using System.Text.Json;
using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

/// <summary>The research networks, held to values that independent programs computed from the paper's equations.</summary>
[Trait(Suite.Name, Suite.Trials)]
public sealed class RealDataTests : IDisposable
{
    private static readonly string[] Selections = ["exactGreedy", "linksOnlyGreedy", "imm"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ciao", 8000)]
    [InlineData("filmtrust", 8000)]
    [InlineData("epinions", 1000)]
    public async Task Evaluate_reproduces_the_reference_influence_and_cascade_spread(string name, int cascades)
    {
        foreach (string selection in Selections.Where(selection => Reference(name).TryGetProperty(selection, out _)))
        {
            JsonElement expected = Reference(name).GetProperty(selection);
            JsonElement result = await Evaluate(Input(name), expected.GetRawText(), "--cascades", $"{cascades}");
            Assert.Equal(expected.GetProperty("influence").GetDouble(), result.GetProperty("influence").GetDouble(), 1e-6);
            Assert.InRange(result.GetProperty("cascadeSpread").GetDouble() / expected.GetProperty("cascadeSpread").GetDouble(), 0.99, 1.01);
        }
    }

    [Theory]
    [InlineData("ciao")]
    [InlineData("filmtrust")]
    [InlineData("epinions")]
    public async Task Replay_finds_seeds_as_good_as_exact_greedy_and_ends_the_same_however_often_it_publishes(string name)
    {
        SeedSet once = Assert.Single((await Run.Imrw(["replay", .. Input(name), "--json"])).Sets);
        Assert.True(
            JsonElement.DeepEquals(Reference(name).GetProperty("network"), JsonElement.Parse(once.ToJson()).GetProperty("network"))
        );
        double exact = (await Evaluate(Input(name), once.ToJson())).GetProperty("influence").GetDouble();
        Assert.True(exact >= 0.995 * Reference(name).GetProperty("exactGreedy").GetProperty("influence").GetDouble());
        Assert.InRange(once.Influence / exact, 0.98, 1.02);

        IReadOnlyList<SeedSet> often = (await Run.Imrw(["replay", .. Input(name), "--json", "--every", "1000"])).Sets;
        Assert.Equal(once.Seeds.Select(seed => (seed.User, seed.Gain)), often[^1].Seeds.Select(seed => (seed.User, seed.Gain)));
        Assert.Equal(once.Influence, often[^1].Influence);
        Assert.All(name == "epinions" ? often.TakeLast(200) : [], set => Assert.True(set.Work.WalksResampled < 0.02 * set.Work.Walks));
    }

    [Theory]
    [InlineData("ciao")]
    [InlineData("filmtrust")]
    public async Task Flatten_gives_the_reference_number_of_pairs(string name) =>
        Assert.Equal(
            Reference(name).GetProperty("flattenedPairs").GetInt32(),
            (await Run.Imrw(["flatten", .. Input(name)])).Succeeded.Out.Count(letter => letter == '\n')
        );

    [Fact]
    public async Task The_worked_example_gives_its_expected_values_and_the_walks_converge_to_them()
    {
        JsonElement expected = JsonElement.Parse(File.ReadAllText(Prerequisites.Data("worked-example/expected.json")));
        string[] input = ["--events", Prerequisites.Data("worked-example/events.jsonl"), "--alpha", "rating=0.3", "--alpha", "group=0.2"];
        foreach (JsonElement example in expected.GetProperty("influence").EnumerateArray())
        {
            JsonElement result = await Evaluate(input, example.GetRawText());
            double value = example.GetProperty("value").GetDouble();
            Assert.True(JsonElement.DeepEquals(expected.GetProperty("network"), result.GetProperty("network")));
            Assert.Equal(value, result.GetProperty("influence").GetDouble(), 1e-8);
            string[] seeds = [.. example.GetProperty("seeds").EnumerateArray().Select(seed => seed.GetString()!)];
            foreach (int walks in new[] { 64, 1024, 16_384 })
            {
                SeedSet set = (
                    await Run.Imrw([
                        "replay",
                        .. input,
                        "--json",
                        "--walks-per-user",
                        $"{walks}",
                        "-k",
                        $"{seeds.Length}",
                        "--include",
                        .. seeds,
                    ])
                ).Sets[0];
                Assert.Equal(value, set.Influence, 3 / Math.Sqrt(walks));
            }
        }
    }

    [Fact]
    public async Task Last_fm_runs_with_weighted_listening_and_tagging_and_NetHEPT_with_no_flag()
    {
        string[] lastFm =
        [
            "--links",
            Prerequisites.Data("lastfm/user_friends.dat"),
            "--alpha",
            "listening=0.3",
            "--alpha",
            "tagging=0.2",
            "--activities",
            $"listening={Prerequisites.Data("lastfm/user_artists.dat")}",
            "--activities",
            $"tagging={Prerequisites.Data("lastfm/user_taggedartists.dat.gz")}",
        ];
        foreach (
            (string[] input, long users, long links) in new[]
            {
                (lastFm, 1892, 25_434),
                (["--links", Prerequisites.Data("nethept/NetHEPT.txt")], 15_229, 62_752),
            }
        )
        {
            Run run = await Run.Imrw(["replay", .. input, "--json"]);
            Assert.Equal(
                (users, links, input == lastFm),
                (run.Sets[0].Network.Users, run.Sets[0].Network.Links, run.Error.Contains("weight = 'weight'"))
            );
            Assert.InRange(run.Sets[0].Influence / (await Evaluate(input, run.Out)).GetProperty("influence").GetDouble(), 0.98, 1.02);
        }
    }

    private static JsonElement Reference(string name) =>
        JsonElement.Parse(File.ReadAllText(Prerequisites.Data("reference.json"))).GetProperty(name);

    private static string[] Input(string name) =>
        name switch
        {
            "ciao" =>
            [
                "--links",
                Prerequisites.Data("ciao/trust.txt"),
                "--ratings",
                Prerequisites.Data("ciao/rating.txt"),
                "--rating-columns",
                "user,item,-,rating,-,time",
            ],
            "epinions" =>
            [
                "--links",
                Prerequisites.Data("epinions/trust.txt.gz"),
                "--ratings",
                Prerequisites.Data("epinions/ratings.txt.gz"),
            ],
            _ => ["--links", Prerequisites.Data("filmtrust/trust.txt"), "--ratings", Prerequisites.Data("filmtrust/ratings.txt")],
        };

    private async Task<JsonElement> Evaluate(string[] input, string seeds, params string[] more) =>
        (await Run.Imrw(["evaluate", .. input, "--seeds", _folder.Write("seeds.json", seeds), "--json", .. more])).Json;
}
