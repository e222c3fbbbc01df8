using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

public sealed class KafkaCommandTests : IDisposable
{
    private readonly TestCluster _cluster = new();
    private readonly TempFolder _folder = new();

    private string[] Inputs =>
        ["--bootstrap-servers", _cluster.BootstrapServers, "--links-topic", _cluster.Links, "--ratings-topic", _cluster.Ratings];

    private string[] Topics => [.. Inputs, "--seeds-topic", _cluster.Seeds, "--dead-letter-topic", _cluster.DeadLetters];

    public void Dispose()
    {
        _cluster.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task What_feed_sends_becomes_the_network_of_the_files_and_watch_shows_its_seeds()
    {
        var stream = new RandomStream(80, 20) { Timed = true };
        List<TestEvent> events = stream.Take(3000, 3);
        Assert.Contains(
            "Sent 3,000 events",
            (await Run.Imrw(["feed", .. Inputs, "--events", _folder.Write("e", string.Join('\n', events.Select(e => e.ToJson())))]))
                .Succeeded
                .Error
        );

        await using TestWorker worker = await TestWorker.StartAsync(_cluster, ("Model:ActivityTtl", "10m"));
        SeedSet set = Assert.Single(
            (
                await Run.Imrw(
                    "watch",
                    "--bootstrap-servers",
                    _cluster.BootstrapServers,
                    "--seeds-topic",
                    _cluster.Seeds,
                    "--json",
                    "--count",
                    "1"
                )
            ).Sets
        );
        var model = new PlainModel(events, stream.Settings with { ActivityTtl = TimeSpan.FromMinutes(10) });
        Assert.Equal(model.Edges, await worker.Ask(tracker => PlainModel.EdgesOf(tracker.Network.Graph).ToArray()));
        Assert.Equal(model.Counts.Activities, set.Network.Activities);
    }

    [Fact]
    public async Task Doctor_shows_how_records_are_understood_and_says_what_to_change()
    {
        _cluster.Send(TestEvent.Link("fan", "star"));
        _cluster.SendText(_cluster.Ratings, null, """{"customer":{"id":7},"sku":"p"}""");
        Run unmapped = await Run.Imrw(["doctor", .. Topics]);
        Assert.Equal(1, unmapped.ExitCode);
        Assert.Matches(
            $"(?s)link from 'fan' to 'star'.*problem +{_cluster.Ratings}: 1 of 1 .*map them under Inputs.*refused: it has no 'type'",
            unmapped.Out
        );

        string config = _folder.Write("c.json", $$"""{"Inputs":{"{{_cluster.Ratings}}":{"user":"$.customer.id","item":"$.sku"} } }""");
        Assert.Contains(
            "join user '7', item 'p', kind 'rating'",
            (await Run.Imrw(["doctor", .. Topics, "--config", config])).Succeeded.Out
        );
    }

    [Fact]
    public async Task Doctor_names_a_missing_topic_and_does_not_create_it()
    {
        for (int time = 0; time < 2; time++)
        {
            Run run = await Run.Imrw(["doctor", .. Inputs, "--seeds-topic", $"{_cluster.Seeds}-typo"]);
            Assert.Equal(1, run.ExitCode);
            Assert.Matches($"problem +Topic {_cluster.Seeds}-typo is missing.*cleanup.policy=compact", run.Out);
        }
    }
}
