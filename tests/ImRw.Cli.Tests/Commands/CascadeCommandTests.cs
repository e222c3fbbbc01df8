using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

public sealed class CascadeCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ic", "0.01", 72.7)]
    [InlineData("ic", "given", 966)]
    [InlineData("lt", "given", 1298)]
    public async Task On_NetHEPT_replay_and_evaluate_give_the_spread_of_IMM_s_seeds(string model, string probability, double known)
    {
        string[] network =
        [
            "--links",
            Prerequisites.Data("nethept/NetHEPT.txt"),
            "--link-columns",
            probability == "given" ? "to,from,weight" : "to,from,-",
            "--model",
            model,
            "--probability",
            probability,
        ];

        SeedSet set = (await Run.Imrw(["replay", .. network, "--json"])).Sets[0];
        Run evaluated = await Run.Imrw([
            "evaluate",
            .. network,
            "--seeds",
            _folder.Write("seeds.json", set.ToJson()),
            "--cascades",
            "4000",
            "--json",
        ]);

        double spread = evaluated.Json.GetProperty("influence").GetDouble();
        Assert.InRange(spread, 0.99 * known, set.UpperBound);
        Assert.Equal(spread, set.Influence, 3 * set.StandardError);
        Assert.Empty(set.Warnings);
    }

    [Theory]
    [InlineData("--model ic --decay 0.5", 2, "--decay (Model:Decay) has no meaning under model 'ic'")]
    [InlineData("--model ic --alpha 0 --probability given", 0, "")]
    [InlineData("--model sir", 2, "must be walk, ic or lt")]
    [InlineData("--model ic --probability 1.5", 2, "above 0 and at most 1")]
    [InlineData("--model ic --probability often", 2, "given, weighted")]
    [InlineData("--probability 0.1", 2, "Set --model")]
    [InlineData("--model lt --probability given", 2, "those of 'a' add up to 1.3")]
    [InlineData("--model lt --category books", 2, "'category' has no meaning")]
    [InlineData("--alpha 0", 0, "use --model ic --probability given")]
    [InlineData("--alpha 0 --decay 1", 0, "no longer stands for")]
    public async Task A_setting_that_does_not_suit_the_model_or_the_data_is_named(string flags, int exitCode, string words)
    {
        Run run = await Run.Imrw([
            "replay",
            "--links",
            _folder.Write("links.csv", "from,to,weight\na,b,0.5\na,c,0.8\n"),
            "-k",
            "1",
            .. flags.Split(' '),
        ]);

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(words, run.Error);
    }

    [Fact]
    public async Task A_backtest_tunes_a_cascade_and_its_winner_s_flags_run()
    {
        var random = new Random(1);
        string links = _folder.Write(
            "links.csv",
            "from,to,time\n"
                + string.Concat(Enumerable.Range(0, 900).Select(at => $"u{random.Next(60)},star{at / 100},{1_700_000_000 + (at * 3600)}\n"))
        );

        Run tuned = await Run.Imrw(
            "backtest",
            "--links",
            links,
            "--horizon",
            "1d",
            "--tune",
            "--model",
            "ic",
            "--walks-per-user",
            "8",
            "--cuts",
            "6",
            "-k",
            "1",
            "--json"
        );

        string winner = tuned.Json.GetProperty("winner").GetString()!;
        Assert.Matches("^--model ic --probability .* --link-ttl", winner);
        Assert.Equal(
            "star8",
            (await Run.Imrw(["replay", "--links", links, "-k", "1", "--json", .. winner.Split(' ')])).Sets[0].Seeds[0].User
        );
    }
}
