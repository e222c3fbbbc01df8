using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using ImRw.Client;

namespace ImRw.Web.Tests;

/// <summary>
/// Categories, values and fading through a worker. In each of 30 categories, an expert shares an item with each of three fans.
/// </summary>
public sealed class CategoryTests : IDisposable
{
    private const int Categories = 30;
    private const long Start = 1_700_000_000_000;

    private readonly TestKafka _kafka = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task One_worker_serves_thirty_categories_and_follows_an_item_to_another()
    {
        await using TestWorker worker = await StartAsync([
            .. Enumerable
                .Range(0, Categories)
                .SelectMany(number => new[] { ($"Campaigns:c{number}:Category", (string?)$"c{number}"), ($"Campaigns:c{number}:K", "1") }),
        ]);

        for (int number = 0; number < Categories; number++)
        {
            Assert.Equal($"expert{number}", (await _kafka.CurrentSet($"c{number}")).Seeds[0].User);
        }

        await worker.Logs("--tune");
        _kafka.Send(Enumerable.Range(0, 9).SelectMany(fan => Shared("upstart", $"new{fan}", "c0", Start + 1)));
        _kafka.Send(
            Enumerable
                .Range(0, 3)
                .Select(fan => TestEvent.Join("expert1", $"expert1/fan1.{fan}") with { Category = "c2", TimeMs = Start + 9_000_000_000 })
        );
        Assert.Equal("upstart", (await _kafka.CurrentSet("c0")).Seeds[0].User);
        Assert.Contains("No item is in the category 'c1'", (await _kafka.CurrentSet("c1")).Warnings[0]);
    }

    [Fact]
    public async Task A_stored_campaign_keeps_its_category_and_every_answer_agrees_with_its_set_under_a_half_life()
    {
        await using TestWorker worker = await StartAsync(("Model:HalfLife", "30d"));
        var api = new TrackerClient(worker.Http);

        await api.SetCampaignAsync("one", new() { K = 1, Category = "c29" }, cancellationToken: Token);

        SeedSet set = await _kafka.CurrentSet("one");
        Reach reach = await api.GetReachAsync("one", cancellationToken: Token);
        using HttpResponseMessage exact = await worker.Http.PostAsJsonAsync(
            "v1/influence",
            JsonElement.Parse("""{"seeds":["expert29"],"category":"c29"}"""),
            Token
        );
        using HttpResponseMessage unknown = await worker.Http.PostAsJsonAsync("v1/select", new { category = "c99" }, Token);
        Assert.Equal(("expert29", "c29"), (set.Seeds[0].User, (await api.GetCampaignAsync("one", Token))!.Options.Category));
        Assert.Equal([Math.Sqrt(3), 1, 1, 1], reach.Users.Select(user => user.Weight!.Value), (x, y) => Math.Abs(x - y) < 1e-3);
        Assert.Equal(set.Influence, reach.Influence, 1e-9);
        Assert.Equal(set.Influence, (await api.GetBaselinesAsync("one", Token)).Influence, 1e-9);
        Assert.Equal(set.Influence, (await exact.Content.ReadFromJsonAsync<JsonElement>(Token)).GetProperty("influence").GetDouble(), 1e-9);
        Assert.Equal(HttpStatusCode.BadRequest, unknown.StatusCode);
        Assert.Equal(Categories, (await worker.Http.GetFromJsonAsync<JsonElement>("v1/categories", Token)).GetArrayLength());
    }

    private static IEnumerable<TestEvent> Shared(string expert, string fan, string category, long timeMs) =>
        new[] { expert, fan }.Select(user => TestEvent.Join(user, $"{expert}/{fan}") with { Category = category, TimeMs = timeMs });

    private async Task<TestWorker> StartAsync(params (string Key, string? Value)[] settings)
    {
        _kafka.CreateCampaignsTopic();
        _kafka.Send(
            from number in Enumerable.Range(0, Categories)
            from fan in Enumerable.Range(0, 3)
            from activity in Shared($"expert{number}", $"fan{number}.{fan}", $"c{number}", Start + (number * 86_400_000L))
            select activity
        );
        TestWorker worker = await TestWorker.StartAsync(_kafka, settings);
        await worker.Ready();
        return worker;
    }
}
