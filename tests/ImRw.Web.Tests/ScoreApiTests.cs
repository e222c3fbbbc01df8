using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using ImRw.Client;

namespace ImRw.Web.Tests;

public sealed class ScoreApiTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task Scores_come_in_pages_and_as_CSV_and_movers_are_those_since_the_record_began_but_never_the_erased()
    {
        _kafka.Send([.. Fans("=star", 8), .. Fans("other", 4), .. Fans("secret", 2)]);
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        await worker.Ready();
        Task<JsonElement> Get(string path) => worker.Http.GetFromJsonAsync<JsonElement>(path, Token);

        Assert.Equal([new UserScore("other", 2, 2)], await new TrackerClient(worker.Http).GetScoresAsync(limit: 1, offset: 1, Token));
        Assert.Equal(5, (await Get("v1/scores?limit=5")).GetProperty("next").GetInt32());
        string[] lines = (await worker.Http.GetStringAsync("v1/scores?format=csv", Token)).TrimEnd().Split("\r\n");
        Assert.Equal((18, "\"'=star\",3,1"), (lines.Length, lines[1]));
        Assert.Equal(0, (await Get("v1/scores/movers")).GetProperty("risen").GetArrayLength());

        _kafka.Send([.. Fans("other", 12), TestEvent.Unlink("=star.0", "=star"), TestEvent.Erase("secret")]);
        await _kafka.CurrentSet();

        JsonElement movers = await Get("v1/scores/movers?over=7d");
        Assert.Equal("""{"user":"other","score":4,"before":2,"change":2}""", movers.GetProperty("risen")[0].GetRawText());
        Assert.Equal(
            ["=star.0", "secret.0", "secret.1", "=star"],
            movers.GetProperty("fallen").EnumerateArray().Select(one => one.GetProperty("user").GetString())
        );
        Assert.Equal(HttpStatusCode.BadRequest, (await worker.Http.GetAsync("v1/scores/movers?over=soon", Token)).StatusCode);
    }

    private static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"{star}.{fan}", star));
}
