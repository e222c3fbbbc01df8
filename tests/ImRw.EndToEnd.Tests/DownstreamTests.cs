using System.Text;
using System.Text.Json;
using Confluent.Kafka;

namespace ImRw.EndToEnd.Tests;

/// <summary>The scores topic and a webhook, from real processes.</summary>
public sealed class DownstreamTests : IDisposable
{
    private const double Share = 0.05;

    private readonly TestKafka _kafka = new();
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        _kafka.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task After_a_kill_a_reader_s_table_equals_the_scores_of_the_events_and_a_receiver_has_the_latest_seeds()
    {
        string topic = _kafka.CreateTopic("scores");
        await using TestReceiver receiver = await TestReceiver.StartAsync();
        Dictionary<string, string?> settings = new([
            .. _kafka.WorkerSettings,
            .. receiver.Settings("crm").Select(one => KeyValuePair.Create(one.Key, one.Value)),
        ]);
        List<TestEvent> events = [.. new RandomStream(150, 30) { WholeModel = false, Removals = 0.2 }.Take(900, seed: 1)];
        _kafka.Send(events[..500]);
        using ChildProcess first = ChildProcess.Imrw(["run", "--scores-topic", topic], settings);
        await Wait.Until(() => _kafka.ReadAll(topic).Count > 0 && receiver.Messages.Count > 0, () => first.Log);
        using ChildProcess second = ChildProcess.Imrw(["run", "--scores-topic", topic], settings);

        _kafka.Send(events[500..700]);
        first.Kill();
        events.AddRange([TestEvent.Erase("u1"), .. Enumerable.Range(0, 80).Select(fan => TestEvent.Link($"fan{fan}", "star"))]);
        _kafka.Send(events[700..]);
        using (
            IProducer<string, string> stranger = new ProducerBuilder<string, string>(
                new ProducerConfig { BootstrapServers = _kafka.BootstrapServers, Partitioner = Partitioner.Murmur2Random }
            ).Build()
        )
        {
            await stranger.ProduceAsync(topic, new() { Key = "stray", Value = "junk" }, TestContext.Current.CancellationToken);
            await stranger.ProduceAsync(topic, new() { Key = "u0", Value = """{"score":999}""" }, TestContext.Current.CancellationToken);
        }

        await AgreesWith(events, topic, second);
        await Wait.Until(
            () => receiver.Messages[^1].GetProperty("data").GetProperty("seeds").GetRawText().Contains("\"star\""),
            () => second.Log
        );

        // One more fan moves the star by under the share, so only the newcomer is written.
        int written = _kafka.ReadAll(topic).Count;
        events.Add(TestEvent.Link("newcomer", "star"));
        _kafka.Send(events[^1]);
        await AgreesWith(events, topic, second);
        Assert.Equal(written + 1, _kafka.ReadAll(topic).Count);
        await second.Stop();
    }

    private async Task AgreesWith(List<TestEvent> events, string topic, ChildProcess worker)
    {
        await _kafka.CurrentSet();
        string file = _folder.Write("events.jsonl", string.Join('\n', events.Select(e => e.ToJson())));
        using ChildProcess scores = ChildProcess.Imrw(["scores", "--events", file, "--json", "--alpha", "rating=0.3,group=0.2"]);
        Assert.True(await scores.Exit() == 0, scores.Log);
        Dictionary<string, double> expected = scores
            .OutLines.Select(line => JsonSerializer.Deserialize<UserScore>(line, JsonSerializerOptions.Web))
            .ToDictionary(one => one.User, one => one.Score);
        bool Agrees()
        {
            Dictionary<string, string> table = _kafka
                .ReadAll(topic)
                .GroupBy(record => Encoding.UTF8.GetString(record.Key!))
                .Where(all => all.Last().Value is not null)
                .ToDictionary(all => all.Key, all => Encoding.UTF8.GetString(all.Last().Value!));

            // A worker's own sampling may differ from the command's by up to a percent.
            return table.Keys.ToHashSet().SetEquals(expected.Keys)
                && table.All(pair =>
                    Math.Abs((JsonElement.Parse(pair.Value).GetProperty("score").GetDouble() / expected[pair.Key]) - 1) <= Share + 0.01
                );
        }

        await Wait.Until(Agrees, () => worker.Log);
    }
}
