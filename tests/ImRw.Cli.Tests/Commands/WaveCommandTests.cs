using System.Net;
using System.Net.Http.Json;
using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

public sealed class WaveCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static IEnumerable<TestEvent> Stars =>
        Enumerable
            .Range(1, 6)
            .SelectMany(star => Enumerable.Range(0, star).Select(fan => TestEvent.Link($"fan{star}.{fan}", $"=star{star}")));

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_wave_is_seen_invited_answered_in_its_own_export_and_reported()
    {
        using var kafka = new TestKafka();
        kafka.CreateCampaignsTopic();
        kafka.Send(Stars);
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await worker.Ready();
        Task<Run> Campaign(params string[] arguments) => Run.Imrw(["campaign", .. arguments, "--url", $"{worker.Http.BaseAddress}"]);

        Assert.Contains(
            "avoid invited; adopted item shoe",
            (await Campaign("set", "spring", "-k", "2", "--avoid-invited", "--adopted-item", "shoe")).Out
        );
        string wave = _folder.Write("wave.json", (await Campaign("seeds", "spring")).Succeeded.Out);
        string export = (await Campaign("invite", "spring", "--seeds", wave)).Succeeded.Out;
        Assert.Equal("campaign,user,status,name,wave,cost\nspring,\"'=star6\",invited,,1,1\nspring,\"'=star5\",invited,,1,1\n", export);
        Assert.Contains("invited before", (await Campaign("invite", "spring", "--seeds", wave)).Error);
        Assert.Contains("Nobody was invited", (await Campaign("invite", "spring", "--seeds", wave, "--hold-out", "0.5")).Error);
        Assert.Contains("=star4", (await Campaign("seeds", "spring")).Out);

        string answers = _folder.Write("answers.csv", $"{export.Replace("invited", "Accepted")}spring,typo,adopted\n");
        Assert.Contains("no user has such an id: 'typo'", (await Campaign("record", "spring", "--outcomes", answers)).Succeeded.Error);
        Assert.Contains(
            "line 2: it is of campaign 'spring', not 'default'",
            (await Campaign("record", "default", "--outcomes", answers)).Error
        );
        Assert.Matches("\n1 +2 +2 +0 +0 +2 +[0-9.]+ +1\n(?s).*nobody was held out", (await Campaign("report", "spring")).Out);

        Assert.Equal(["=star4", "=star3"], (await new TrackerClient(worker.Http).GetBaselinesAsync("spring", Token)).Seeds);
        HttpResponseMessage refused = await worker.Http.PostAsJsonAsync(
            "v1/campaigns/spring/outcomes",
            new { outcomes = new[] { new { user = "a" } } },
            Token
        );
        Assert.Equal(HttpStatusCode.BadRequest, refused.StatusCode);
        kafka.SendText(kafka.Ratings, null, """{"type":"outcome","campaign":"sprng","user":"a","status":"adopted"}""");
        await worker.Logs("Outcomes name campaigns that do not exist: sprng");
    }

    [Fact]
    public async Task Replay_builds_on_a_file_of_outcomes_and_says_when_it_is_of_another_campaign()
    {
        string[] replay =
        [
            .. new[]
            {
                "replay",
                "-k",
                "1",
                "--alpha",
                "0",
                "--events",
                _folder.Write("links.jsonl", string.Join('\n', Stars.Select(e => e.ToJson()))),
            },
            "--outcomes",
            _folder.Write("outcomes.csv", "campaign;user;status;time\nspring;=star6;none;2026-01-01\nspring;=star6;INVITED;2026-01-02\n"),
        ];
        Assert.Contains("add --campaign spring", (await Run.Imrw(replay)).Succeeded.Error);
        string next = (await Run.Imrw([.. replay, "--campaign", "spring"])).Succeeded.Out;
        Assert.Matches("(?s)spring #1: 1 seeds, influence 3.50 .*beside 4.00 reached and 1 spent so far.*=star5", next);
        Assert.Contains(
            "needs a header with the columns campaign, user and status",
            (await Run.Imrw([.. replay[..^1], _folder.Write("bare.csv", "a,b\n")])).Error
        );
    }

    [Fact]
    public async Task A_mapped_topic_and_a_table_s_changes_give_outcomes_that_outlast_their_rows()
    {
        using var kafka = new TestKafka();
        kafka.Send(Stars);
        string crm = kafka.CreateTopic("crm", 1);
        kafka.SendText(crm, """{"id":1}""", """{"op":"c","after":{"id":1,"contact":"=star6","stage":"STATUS_HELD_OUT"}}""");
        kafka.SendText(crm, """{"id":1}""", """{"op":"d","before":{"id":1,"contact":"=star6","stage":"STATUS_HELD_OUT"}}""");
        kafka.SendText(crm, """{"id":1}""", null);
        kafka.SendText(kafka.Links, """{"type":"outcome","user":"=star5","campaign":"default","status":"adopted"}""", null);
        (string Key, string? Value)[] mapping =
        [
            ("type", "outcome"),
            ("campaign", "default"),
            ("user", "$.contact"),
            ("status", "$.stage"),
        ];
        await using TestWorker worker = await TestWorker.StartAsync(
            kafka,
            [($"Inputs:{kafka.Links}", null), .. mapping.Select(field => ($"Inputs:{crm}:{field.Key}", field.Value))]
        );
        await worker.Ready();
        UserOutcome only = Assert.Single(await new TrackerClient(worker.Http).ListOutcomesAsync("default", Token));
        Assert.Equal(("=star6", OutcomeStatus.HeldOut), (only.User, only.Status));
        Assert.Empty(kafka.ReadAll(kafka.DeadLetters));
    }
}
