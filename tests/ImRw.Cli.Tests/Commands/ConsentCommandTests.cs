namespace ImRw.Cli.Tests.Commands;

public sealed class ConsentCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Links => _folder.Write("links.csv", "from,to\n1,248\n2,248\n3,248\n4,201\n5,201\n6,7\n");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("248,201")]
    [InlineData("@declined.txt")]
    public async Task An_excluded_id_that_is_a_list_or_a_file_is_warned_of_with_the_right_flag(string id)
    {
        Run run = await Run.Imrw("replay", "--links", Links, "-k", "1", "--exclude", id, "--json");

        Assert.StartsWith($"Excluded, but no user has such an id: '{id}'.", Assert.Single(run.Sets[0].Warnings));
        Assert.Contains("--exclude-file", run.Error);
    }

    [Theory]
    [InlineData("248\r\n# asked by phone\r\n201\r\n")]
    [InlineData("name;User ID\n\"Lee; Ann\";248\nBob;201\n")]
    [InlineData("""["248", 201]""")]
    public async Task Ids_can_come_from_a_file(string declined)
    {
        Run run = await Run.Imrw(
            "replay",
            "--links",
            Links,
            "-k",
            "2",
            "--exclude-file",
            _folder.Write("declined", declined),
            "--include-file",
            _folder.Write("signed", "5"),
            "--json"
        );

        Assert.Equal(["5", "7"], run.Sets[0].Seeds.Select(seed => seed.User));
        Assert.Empty(run.Sets[0].Warnings);
    }

    [Fact]
    public async Task A_file_of_ids_that_is_missing_stops_the_run()
    {
        Run run = await Run.Imrw("replay", "--links", Links, "--exclude-file", _folder["nothing.txt"]);

        Assert.Equal(2, run.ExitCode);
        Assert.Matches("--exclude-file.*nothing.txt", run.Error);
    }

    [Fact]
    public async Task A_worker_follows_its_file_of_ids_and_keeps_the_last_list_if_the_file_goes()
    {
        using var kafka = new TestKafka();
        kafka.Send(TestEvent.Link("a", "b"), TestEvent.Link("c", "b"), TestEvent.Link("d", "e"));
        string declined = _folder.Write("declined", "");
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Selection:K", "1"), ("Selection:ExcludeFile", declined));
        Assert.Equal("b", (await kafka.CurrentSet()).Seeds[0].User);

        _folder.Write("declined", "b\n");
        await worker.Until(() => kafka.Sets[^1].Seeds[0].User == "e", "another seed");

        File.Delete(declined);
        await worker.Reports("The campaigns stay as they were.*--exclude-file");
        Assert.Equal(["b"], worker.Get<Streaming.LiveTracker>().Campaigns["default"].Exclude);
    }

    [Fact]
    public async Task An_upload_of_segments_warns_that_it_lifts_a_bar_and_leaves_an_opt_out_alone()
    {
        using var kafka = new TestKafka();
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Selection:K", "1"));
        async Task Feed(params string[] input) =>
            _ = (
                await Run.Imrw([
                    "feed",
                    "--bootstrap-servers",
                    kafka.BootstrapServers,
                    "--links-topic",
                    kafka.Links,
                    "--ratings-topic",
                    kafka.Ratings,
                    .. input,
                ])
            ).Succeeded;

        await Feed(
            "--links",
            Links,
            "--events",
            _folder.Write(
                "e.jsonl",
                """
                {"type":"opt-out","user":248}
                {"type":"profile","user":201,"eligible":false}
                """
            )
        );
        await Feed("--profiles", _folder.Write("p.csv", "user,segments\n248,north\n201,north\n"));

        await worker.Logs("User '201' was not eligible, and may now be picked");
        await worker.Until(
            () =>
                kafka.Sets is [.., { Seeds: [{ User: "201" }], Warnings: [var warning] }]
                && warning.StartsWith("Picked, though", StringComparison.Ordinal),
            "the warning in a set"
        );
        Assert.Contains(
            """{"type":"opt-out","user":"248"}""",
            kafka.ReadAll(kafka.Ratings).Select(record => System.Text.Encoding.UTF8.GetString(record.Key!))
        );
    }

    [Fact]
    public async Task A_table_of_ids_whose_column_of_users_is_empty_stops_the_run()
    {
        Run run = await Run.Imrw("replay", "--links", Links, "--exclude-file", _folder.Write("declined", "user,reason\n,asked\n,left\n"));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("has rows, but its column 'user' is empty", run.Error);
    }
}
