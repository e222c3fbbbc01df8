using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json;
using ImRw.Client;

namespace ImRw.Web.Tests;

/// <summary>Events that come in over HTTP, and changes that go out.</summary>
public sealed class EventApiTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task An_array_or_lines_are_in_Kafka_when_it_answers_and_one_bad_event_is_named_and_stops_them_all()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        await worker.Ready();
        const string Good = """{"from":"lost","to":"star"}""";

        Assert.Equal(
            (202, """{"accepted":2,"warnings":[]}"""),
            await Post(worker, """[{"from":"ann","to":"star"}, {"user":7,"item":"tea","rating":5}]""")
        );
        Assert.Equal(
            (202, """{"accepted":2,"warnings":[]}"""),
            await Post(worker, "\uFEFF{\"from\":\"bob\",\"to\":\"star\"}\r\n\r\n{\"type\":\"profile\",\"user\":\"star\",\"cost\":4}\n")
        );
        foreach (
            (string bad, string words) in new[]
            {
                ($$"""[{{Good}}, {"from":"a","to":"b","weight":-1}]""", "event 2 is refused: 'weight' is -1"),
                ($$"""[{{Good}}, {"user":"a","item":"b","type":"join","kind":"like"}]""", "event 2 is refused: kind 'like'"),
                ($"{Good}\n{Good}\n{{\"from\":", "event 3 is refused: it is not valid JSON, in line 3"),
                ($"[{Good}, 5]", "event 2 is refused"),
                ($"[{Good}", "not valid JSON"),
            }
        )
        {
            (int status, string text) = await Post(worker, bad);
            Assert.Equal(400, status);
            Assert.Contains(words, text);
        }

        Assert.Equal((2, 2), (_kafka.ReadAll(_kafka.Links).Count, _kafka.ReadAll(_kafka.Ratings).Count));
        Assert.Contains("looks like an operation", (await Post(worker, """{"from":"bob","to":"star","action":"unfollow"}""")).Text);
        await worker.Until(
            () => _kafka.Sets is [.., { Network: { Links: 2, Activities: 1 }, Seeds: [{ User: "star", Cost: 4 }, ..] }],
            "a set with all four"
        );
    }

    [Fact]
    public async Task Sending_events_needs_its_own_scope_and_no_other_origin_may()
    {
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ("Http:Tokens:crm:Secret", "the-secret-of-the-crm"),
            ("Http:Tokens:crm:Scopes", "query,manage"),
            ("Http:Tokens:app:Secret", "the-secret-of-the-app"),
            ("Http:Tokens:app:Scopes", "ingest")
        );
        await worker.Ready();

        Assert.Equal(401, (await Post(worker, "[]")).Status);
        worker.Http.DefaultRequestHeaders.Authorization = new("Bearer", "the-secret-of-the-crm");
        Assert.Contains("needs the scope ingest", (await Post(worker, "[]")).Text);
        worker.Http.DefaultRequestHeaders.Authorization = new("Bearer", "the-secret-of-the-app");
        Assert.Equal(202, (await Post(worker, "[]")).Status);
        worker.Http.DefaultRequestHeaders.Add("Sec-Fetch-Site", "cross-site");
        Assert.Equal(403, (await Post(worker, "[]")).Status);
    }

    [Fact]
    public async Task The_stream_of_changes_resumes_on_another_worker_with_nothing_missed_or_says_that_it_cannot()
    {
        await using TestWorker first = await TestWorker.StartAsync(_kafka, ("Selection:K", "1"));
        async Task Crown(string star, int fans)
        {
            _kafka.Send(Enumerable.Range(0, fans).Select(fan => TestEvent.Link($"{star}.{fan}", star)));
            Assert.Equal(star, (await _kafka.CurrentSet()).Seeds[0].User);
        }

        await Crown("ann", 3);
        SeedSet seen = await _kafka.CurrentSet();
        await Crown("bob", 6);
        await Crown("bob", 7);
        await Crown("cy", 12);
        await first.DisposeAsync();
        await using TestWorker second = await TestWorker.StartAsync(_kafka, ("Selection:K", "1"));
        SeedSet latest = await _kafka.CurrentSet(afterSequence: _kafka.Sets[^1].Sequence);
        await second.Until(() => second.Get<Streaming.LiveTracker>().Latest()?.Sequence >= latest.Sequence, "the new leader's set");

        string[] resumed = await Events(second, $"{seen.Sequence}", 3, () => Crown("di", 30));
        Assert.Equal(["change +bob -ann", "change +cy -bob", "change +di -cy"], resumed);
        foreach (string? id in new[] { null, "999999", "0", "junk" })
        {
            Assert.Equal(["reset di"], await Events(second, id, 1, () => Task.CompletedTask));
        }

        _kafka.Send(TestEvent.Erase("bob"));
        await _kafka.CurrentSet();
        Assert.Equal(["reset di"], await Events(second, $"{seen.Sequence}", 1, () => Task.CompletedTask));
        Assert.Equal(HttpStatusCode.BadRequest, (await second.Http.GetAsync("v1/campaigns/default/stream?changes=yes", Token)).StatusCode);
    }

    private static async Task<(int Status, string Text)> Post(TestWorker worker, string body)
    {
        using var content = new StringContent(body);
        using HttpResponseMessage response = await worker.Http.PostAsync("v1/events", content, Token);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync(Token));
    }

    private static async Task<string[]> Events(TestWorker worker, string? lastId, int count, Func<Task> meanwhile)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "v1/campaigns/default/stream?changes=true");
        request.Headers.Add("Last-Event-ID", lastId);
        using HttpResponseMessage response = await worker.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Token);
        await meanwhile();
        using var patience = new CancellationTokenSource(Wait.Limit);
        return await SseParser
            .Create(await response.Content.ReadAsStreamAsync(Token), (_, data) => JsonElement.Parse(data))
            .EnumerateAsync(patience.Token)
            .Take(count)
            .Select(item =>
                item.EventType == "reset"
                    ? $"reset {item.Data.GetProperty("seeds")[0].GetProperty("user")}"
                    : $"{item.EventType} +{item.Data.GetProperty("entered")[0]} -{item.Data.GetProperty("left")[0]}"
            )
            .ToArrayAsync(patience.Token);
    }
}
