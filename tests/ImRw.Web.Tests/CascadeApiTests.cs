using System.Net;
using System.Net.Http.Json;
using ImRw.Client;

namespace ImRw.Web.Tests;

/// <summary>The linear threshold through a worker.</summary>
public sealed class CascadeApiTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task A_worker_refuses_what_breaks_the_model_by_name_and_goes_on_once_it_is_mended()
    {
        _kafka.CreateCampaignsTopic();
        await using (TestWorker walking = await TestWorker.StartAsync(_kafka))
        {
            await walking.Ready();
            await new TrackerClient(walking.Http).SetCampaignAsync("books", new() { Category = "books" }, cancellationToken: Token);
        }

        _kafka.Send([
            .. Enumerable.Range(0, 10).Select(fan => TestEvent.Link(fan, "star", 0.6)),
            TestEvent.Link(0, "other", 7),
            TestEvent.Join(0, "tea"),
        ]);
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ("Model:Diffusion", "lt"),
            ("Model:Probability", "given"),
            ("Model:Alpha", "0"),
            ("Model:WalksPerUser", "4096"),
            ("Campaigns:default:K", "1")
        );
        var api = new TrackerClient(worker.Http);

        SeedSet set = await _kafka.CurrentSet();
        Reach reach = await api.GetReachAsync("default", cancellationToken: Token);
        Assert.Equal(7, set.Influence, 3 * set.StandardError);
        Assert.Equal(7, reach.Influence, 4 * reach.StandardError!.Value);
        Assert.NotNull((await api.GetBaselinesAsync("default", Token)).StandardError);
        await worker.Reports("No seed set is published for books, since 'category' has no meaning");
        using HttpResponseMessage refused = await worker.Http.PutAsJsonAsync("v1/campaigns/tea", new { adoptedItem = "tea" }, Token);
        Assert.Equal(HttpStatusCode.BadRequest, refused.StatusCode);
        await worker.Until(() => _kafka.ReadAll(_kafka.DeadLetters).Count == 2, "two dead letters");

        _kafka.Send(TestEvent.Link(0, "other", 0.5));
        await worker.Reports("those of '0' add up to 1.1");
        _kafka.Send(TestEvent.Link(0, "star", 0.1));
        Assert.Equal(6.5, (await _kafka.CurrentSet()).Influence, 0.1);
    }
}
