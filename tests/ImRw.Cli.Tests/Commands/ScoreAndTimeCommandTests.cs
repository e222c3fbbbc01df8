using System.Text.Json;
using Parquet.Serialization;

namespace ImRw.Cli.Tests.Commands;

public sealed class ScoreAndTimeCommandTests : IDisposable
{
    private const string Timed =
        "from,to,time\na,early,2024-05-01T09:00:00Z\nb,late,2024-05-09\nc,late,2024-05-10\nd,last,2024-06-20\ne,last,2024-06-20\nf,last,2024-06-21\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private string[] Links => ["--alpha", "0", "--links", _folder.Write("links.csv", Timed)];

    [Fact]
    public async Task Scores_are_the_same_in_each_format()
    {
        Assert.Matches(@"last +2\.500 +1", (await Run.Imrw(["scores", .. Links])).Succeeded.Out);
        Assert.Equal("user,score,rank\nlast,2.5,1\nlate,2,2\n", (await Run.Imrw(["scores", .. Links, "--csv", "--top", "2"])).Out);
        Assert.Equal(2.5, (await Run.Imrw(["scores", .. Links, "--json", "--top", "1"])).Json.GetProperty("score").GetDouble());
        _ = (await Run.Imrw(["scores", .. Links, "--parquet", _folder["scores.parquet"]])).Succeeded;
        using FileStream file = File.OpenRead(_folder["scores.parquet"]);
        var rows = (await ParquetSerializer.DeserializeUntypedAsync(file, cancellationToken: TestContext.Current.CancellationToken)).Data;
        Assert.Equal((9, """{"user":"last","score":2.5,"rank":1}"""), (rows.Count, JsonSerializer.Serialize(rows[0])));
        Assert.Contains("only one of", (await Run.Imrw(["scores", .. Links, "--csv", "--json"])).Error);
        Assert.Contains("only under model 'walk'", (await Run.Imrw(["scores", .. Links, "--model", "ic"])).Error);
    }

    [Fact]
    public async Task Replay_gives_a_set_for_each_period_that_had_events_and_none_from_after_the_moment()
    {
        static IEnumerable<string> Rows(Run run) => run.Succeeded.Out.TrimEnd().Split('\n').Select(line => line[..line.LastIndexOf(',')]);

        Assert.Equal(
            [
                "campaign,sequence,time,rank,user",
                "default,1,2024-05-08T00:00:00Z,1,early",
                "default,2,2024-05-15T00:00:00Z,1,late",
                "default,3,2024-06-21T00:00:00Z,1,last",
            ],
            Rows(await Run.Imrw(["replay", .. Links, "-k", "1", "--every", "7d", "--csv"]))
        );
        Run until = await Run.Imrw(["replay", .. Links, "-k", "1", "--until", "2024-06-01", "--json"]);
        Assert.Equal(("late", new DateTime(2024, 6, 1)), (until.Sets[0].Seeds[0].User, until.Sets[0].AsOf));
        Assert.Contains("Left out 3 events", until.Error);
        Assert.Contains(
            "none has one",
            (await Run.Imrw("replay", "--links", _folder.Write("plain.csv", "from,to\na,b\n"), "--every", "7d")).Error
        );
        Assert.Contains("a duration such as 7d", (await Run.Imrw(["replay", .. Links, "--every", "weekly"])).Error);
    }

    [Fact]
    public async Task The_help_lists_every_command_under_a_task_and_a_command_s_own_help_has_its_options()
    {
        string help = (await Run.Imrw("--help")).Succeeded.Out;

        Assert.All(Imrw.Root(new(TextWriter.Null, TextWriter.Null)).Subcommands, command => Assert.Contains($"\n  {command.Name} ", help));
        Assert.Matches("Pick seeds from files:\n  inspect", help);
        Assert.Contains("--parquet", (await Run.Imrw("scores", "--help")).Succeeded.Out);
    }
}
