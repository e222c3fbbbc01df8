using System.Text.Json;

namespace ImRw.Cli.Tests.Commands;

public sealed class CampaignCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string[] Evaluate =>
        [
            .. new[] { "evaluate", "--decay", "0.5", "--alpha", "rating=0", "--seeds", _folder.Write("seeds", "ann") },
            .. new[] { "--links", _folder.Write("links.csv", "follower,followee\nbob,ann\ncy,bob\n") },
            .. new[] { "--profiles", _folder.Write("profiles.csv", "user,name,segments\nann,=Ann,\ncy,Cy,north\n") },
        ];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Set_changes_only_what_is_given_unless_it_replaces_and_list_and_remove_go_with_it()
    {
        using var kafka = new TestKafka();
        kafka.CreateCampaignsTopic();
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await worker.Ready();
        Task<Run> Campaign(params string[] arguments) => Run.Imrw(["campaign", .. arguments, "--url", $"{worker.Http.BaseAddress}"]);

        Assert.Equal("Created c: k 5; exclude a, b\n", (await Campaign("set", "c", "-k", "5", "--exclude", "a", "b")).Succeeded.Out);
        Assert.Equal("Changed c: k 5; budget 4; exclude a, b\n", (await Campaign("set", "c", "--budget", "4")).Out);
        Assert.Equal("Changed c: k 5; budget 4\n", (await Campaign("set", "c", "--exclude")).Out);
        Assert.Equal("Changed c: k 50; audience x\n", (await Campaign("set", "c", "--replace", "--audience", "x")).Out);
        Assert.Matches("\nc +stored .* k 50; audience x\ndefault +configuration .* k 3\n", (await Campaign("list")).Out);
        Assert.Contains("configuration", (await Campaign("set", "default", "-k", "1")).Error);
        Assert.Equal(2, (await Campaign("set", "c", "--include", "a", "--exclude", "a")).ExitCode);
        Assert.Contains("See 'imrw campaign set --help'", (await Campaign("set", "--replce")).Error);
        Assert.Equal("Removed c.\n", (await Campaign("remove", "c")).Out);
        Assert.Equal(1, (await Campaign("remove", "c")).ExitCode);
        Assert.Equal(1, (await Campaign("list", "--json")).Json.GetArrayLength());
    }

    [Fact]
    public async Task With_no_tracker_at_the_address_it_says_so() =>
        Assert.Contains(
            "No tracker answers",
            (await Run.Imrw("campaign", "list", "--url", $"http://127.0.0.1:{Loopback.FreePort()}")).Error
        );

    [Fact]
    public async Task Evaluate_lists_whom_the_seeds_reach_with_the_names_of_a_profiles_table()
    {
        Assert.Equal(
            "user,probability,seed,name,seed_name\nann,1,ann,\"'=Ann\",\"'=Ann\"\nbob,0.5,ann,,\"'=Ann\"\ncy,0.25,ann,Cy,\"'=Ann\"\n",
            (await Run.Imrw([.. Evaluate, "--csv"])).Succeeded.Out
        );
        Assert.Matches(@"(?s)bob +0.500000  ann \(=Ann\)\n\n.*north +0.25 +1\n", (await Run.Imrw([.. Evaluate, "--reach", "2"])).Out);
        JsonElement north = (await Run.Imrw([.. Evaluate, "--reach", "9", "--segment", "north", "--json"])).Json;
        Assert.Equal(
            (1.75, 0.25),
            (north.GetProperty("influence").GetDouble(), north.GetProperty("reach").GetProperty("influence").GetDouble())
        );
    }

    [Theory]
    [InlineData("--segment north", "goes with --reach")]
    [InlineData("--csv --segment nroth", "Nobody is in segment")]
    [InlineData("--csv --cascades 10", "cannot go with")]
    public async Task Evaluate_ignores_no_flag(string flags, string cause) =>
        Assert.Contains(cause, (await Run.Imrw([.. Evaluate, .. flags.Split(' ')])).Error);
}
