using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using ImRw.Client;

namespace ImRw.Web.Tests;

public sealed class ReachApiTests : IAsyncLifetime
{
    private readonly TestKafka _kafka = new();
    private TestWorker _worker = null!;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private TrackerClient Api => new(_worker.Http);

    /// <summary>Twelve users follow ann, and half as many bob. Each even one is in the north.</summary>
    public async ValueTask InitializeAsync()
    {
        _kafka.CreateCampaignsTopic();
        _kafka.Send([
            .. Enumerable.Range(0, 18).Select(fan => TestEvent.Link($"fan{fan}", fan < 12 ? "ann" : "bob")),
            .. Enumerable.Range(0, 9).Select(half => TestEvent.SetProfile($"fan{2 * half}", new(null, ["north"]))),
            TestEvent.SetProfile("ann", new(null, [], 3) { Name = "=Ann, Esq." }),
        ]);
        _worker = await TestWorker.StartAsync(_kafka, ("Selection:K", "2"), ("Model:Decay", "0.5"), ("Model:Alpha", "rating=0"));
        await _worker.Ready();
        await Wait.Until(async () => !(await Api.ListCampaignsAsync(Token))[0].Pending, () => "a set");
    }

    public async ValueTask DisposeAsync()
    {
        await _worker.DisposeAsync();
        _kafka.Dispose();
    }

    [Fact]
    public async Task Pages_of_reach_hold_everyone_once_and_add_up_to_the_influence()
    {
        List<ReachedUser> all = [];
        for (int offset = 0; offset < 25; offset += 7)
        {
            all.AddRange((await Api.GetReachAsync(limit: 7, offset: offset, cancellationToken: Token)).Users);
        }

        Assert.Equal(20, all.DistinctBy(user => user.User).Count());
        Assert.Equal([1.0, 1.0, .. Enumerable.Repeat(0.5, 18)], all.Select(user => Math.Round(user.Probability, 9)));
        Assert.Equal([("ann", 13), ("bob", 7)], all.CountBy(user => user.Seed).Select(pair => (pair.Key, pair.Value)));
        Assert.Equal(7, (await Get("v1/campaigns/default/reach?limit=7")).GetProperty("next").GetInt32());

        Reach north = await Api.GetReachAsync(segment: "north", cancellationToken: Token);
        Assert.Equal((9, 4.5), (north.Total, Math.Round(north.Influence, 9)));
        string[] csv = (await _worker.Http.GetStringAsync("v1/campaigns/default/reach?format=csv", Token)).TrimEnd().Split("\r\n");
        Assert.Equal((21, "ann,1,ann,\"'=Ann, Esq.\",\"'=Ann, Esq.\""), (csv.Length, csv[1]));
    }

    [Fact]
    public async Task Straight_after_a_write_reach_and_baselines_are_for_the_new_options()
    {
        await Api.SetCampaignAsync("c", new() { K = 1 }, cancellationToken: Token);
        await _kafka.CurrentSet("c");
        await Api.SetCampaignAsync(
            "c",
            new()
            {
                K = 2,
                Budget = 1,
                Audience = "north",
            },
            cancellationToken: Token
        );
        BaselineComparison found = await Api.GetBaselinesAsync("c", Token);
        Assert.Equal(["bob"], found.Seeds);
        Assert.Equal(["followers", "pagerank", "random"], found.Baselines.Select(baseline => baseline.Method));
        Assert.Equal(["bob"], found.Baselines[0].Seeds);
        Assert.Equal(1.5, (await Api.GetReachAsync("c", cancellationToken: Token)).Influence, 9);
    }

    [Theory]
    [InlineData("campaigns/none/reach", HttpStatusCode.NotFound)]
    [InlineData("campaigns/default/reach?limit=-1", HttpStatusCode.BadRequest)]
    [InlineData("campaigns/default/reach?segment=nroth", HttpStatusCode.BadRequest)]
    [InlineData("users?q=", HttpStatusCode.BadRequest)]
    public async Task A_slip_in_a_question_is_refused_and_not_answered_with_nobody(string path, HttpStatusCode status) =>
        Assert.Equal(status, (await _worker.Http.GetAsync($"v1/{path}", Token)).StatusCode);

    [Fact]
    public async Task An_erased_users_id_and_name_leave_every_answer()
    {
        string[] paths =
        [
            "users?q=esq",
            "campaigns/default/changes",
            "campaigns/default/graph",
            "campaigns/default/reach",
            "campaigns/default/seeds?format=csv&details=true",
        ];
        async Task<int> Mentions() =>
            (await Task.WhenAll(paths.Select(path => _worker.Http.GetStringAsync($"v1/{path}", Token)))).Count(text =>
                text.Contains("ann", StringComparison.OrdinalIgnoreCase)
            );

        Assert.Equal(paths.Length, await Mentions());
        _kafka.Send(TestEvent.Erase("ann"));
        await Wait.Until(async () => await Mentions() == 0, () => "ann to be gone");
    }

    private Task<JsonElement> Get(string path) => _worker.Http.GetFromJsonAsync<JsonElement>(path, Token);
}
