using System.Text;
using Confluent.Kafka;
using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

public sealed class KafkaCommandTests : IDisposable
{
    private readonly TestKafka _kafka = new();
    private readonly TempFolder _folder = new();

    private string[] Inputs =>
        ["--bootstrap-servers", _kafka.BootstrapServers, "--links-topic", _kafka.Links, "--ratings-topic", _kafka.Ratings];

    private string[] Topics => [.. Inputs, "--seeds-topic", _kafka.Seeds, "--dead-letter-topic", _kafka.DeadLetters];

    public void Dispose()
    {
        _kafka.Dispose();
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

        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Model:ActivityTtl", "10m"));
        SeedSet set = Assert.Single(
            (
                await Run.Imrw(
                    "watch",
                    "--bootstrap-servers",
                    _kafka.BootstrapServers,
                    "--seeds-topic",
                    _kafka.Seeds,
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
        _kafka.Send(TestEvent.Link("fan", "star"));
        _kafka.SendText(_kafka.Ratings, null, """{"customer":{"id":7},"sku":"p"}""");
        Run unmapped = await Run.Imrw(["doctor", .. Topics]);
        Assert.Equal(1, unmapped.ExitCode);
        Assert.Matches(
            $"(?s)link from 'fan' to 'star'.*problem +{_kafka.Ratings}: 1 of 1 .*map them under Inputs.*refused: it has no 'type'",
            unmapped.Out
        );

        string config = _folder.Write("c.json", $$"""{"Inputs":{"{{_kafka.Ratings}}":{"user":"$.customer.id","item":"$.sku"} } }""");
        Assert.Contains(
            "join user '7', item 'p', kind 'rating'",
            (await Run.Imrw(["doctor", .. Topics, "--config", config])).Succeeded.Out
        );
    }

    [Fact]
    public async Task Doctor_counts_what_adds_and_removes_and_warns_of_an_ignored_operation_until_it_is_mapped()
    {
        static Message<byte[]?, byte[]?> Follow(string action) =>
            new()
            {
                Value = Encoding.UTF8.GetBytes($$$"""{"from":"a","to":"b","meta":{"what":"{{{action}}}"}}"""),
                Headers = [new Header("X-Event-Type", "1"u8.ToArray())],
            };

        var place = new TopicPartition(_kafka.Links, 0);
        _kafka.SendTo([(place, Follow("follow")), (place, Follow("follow")), (place, Follow("unfollow"))]);
        string ignoring = (await Run.Imrw(["doctor", .. Topics])).Succeeded.Out;
        Assert.Contains("all 3 sampled records are understood: 3 add, 0 remove.", ignoring);
        Assert.Matches(@"warning .*\$\.meta\.what looks like an operation.*'unfollow'", ignoring);
        Assert.Matches(@"warning .*\$headers\.X-Event-Type looks like an operation", ignoring);

        string config = _folder.Write(
            "c.json",
            $$"""{"Inputs":{"{{_kafka.Links}}":{"type":"$.meta.what","types":{"add":["follow",null],"remove":"unfollow"} } } }"""
        );
        string heeding = (await Run.Imrw(["doctor", .. Topics, "--config", config])).Succeeded.Out;
        Assert.Contains("2 add, 1 remove.", heeding);
        Assert.DoesNotContain("$.meta.what", heeding);
    }

    [Theory]
    [InlineData("""{"op":"c","after":{"from":1,"to":2,"verb":"VERB"}}""", false, "If the table logs events")]
    [InlineData("""{"op":"c","after":{"from":1,"to":NUMBER,"verb":"on"}}""", true, "not the table's primary key")]
    [InlineData("""{"from":1,"to":2,"verb":"on","time":18518}""", false, "counts days")]
    public async Task Doctor_warns_of_a_table_that_would_be_misread(string value, bool oneKey, string warning)
    {
        for (int number = 2; number < 5; number++)
        {
            string record = value.Replace("VERB", number == 4 ? "off" : "on").Replace("NUMBER", $"{number}");
            _kafka.SendText(_kafka.Links, $$"""{"id":{{(oneKey ? 1 : number)}}}""", record);
        }

        string config = _folder.Write(
            "c.json",
            $$"""{"Inputs":{"{{_kafka.Links}}":{"type":"$.verb","types":{"add":"on","remove":"off"} } } }"""
        );
        Assert.Matches($"warning .*{warning}", (await Run.Imrw(["doctor", .. Topics, "--config", config])).Succeeded.Out);
    }

    [Fact]
    public async Task Doctor_reads_Avro_as_it_does_JSON_and_names_a_registry_that_is_down()
    {
        const string Schema =
            """{"type":"record","name":"L","fields":[{"name":"from","type":"int"},{"name":"to","type":"int"},{"name":"is_deleted","type":"boolean"}]}""";
        await using TestRegistry registry = await TestRegistry.StartAsync();
        _kafka.SendRaw([(_kafka.Links, null, Framed.Avro(registry.Register("s", Schema), Avro.Schema.Parse(Schema), 1, 2, true))]);
        Assert.Contains("give --schema-registry", (await Run.Imrw(["doctor", .. Topics])).Out);
        Assert.Matches(
            @"(?s)link from '1' to '2'.*\$\.is_deleted looks like",
            (await Run.Imrw(["doctor", .. Topics, "--schema-registry", registry.Url])).Succeeded.Out
        );

        Run down = await Run.Imrw(["doctor", .. Topics, "--schema-registry", $"http://127.0.0.1:{Loopback.FreePort()}"]);
        Assert.Equal(1, down.ExitCode);
        Assert.Matches("problem .*Cannot get schema 1 .*refused", down.Out);
    }

    [Fact]
    public async Task Doctor_names_a_missing_topic_and_does_not_create_it()
    {
        for (int time = 0; time < 2; time++)
        {
            Run run = await Run.Imrw(["doctor", .. Inputs, "--seeds-topic", $"{_kafka.Seeds}-typo"]);
            Assert.Equal(1, run.ExitCode);
            Assert.Matches($"problem +Topic {_kafka.Seeds}-typo is missing.*cleanup.policy=compact", run.Out);
        }
    }
}
