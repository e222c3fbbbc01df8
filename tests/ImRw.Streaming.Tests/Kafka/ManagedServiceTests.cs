using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Streaming.Tests.Kafka;

public sealed class ManagedServiceTests
{
    [Theory]
    [InlineData("imrw.seeds", "nothing", "cleanup.policy=compact max.message.bytes=16777216 segment.ms=3600000", null)]
    [InlineData(
        "imrw.seeds",
        "=16777216",
        "cleanup.policy=compact max.message.bytes=8388608 segment.ms=3600000",
        "max.message.bytes=8388608"
    )]
    [InlineData("imrw.seeds", "segment.ms", "cleanup.policy=compact max.message.bytes=16777216", "the broker's own segment.ms")]
    [InlineData("imrw.dead-letters", "max.message.bytes", "", "the broker's own max.message.bytes")]
    [InlineData("imrw.links", "nothing", "retention.bytes=-1 retention.ms=-1", null)]
    [InlineData("imrw.links", "retention.bytes", "retention.ms=-1", "the broker's own retention.bytes")]
    [InlineData("imrw.links", "retention.ms", null, null)]
    [InlineData("imrw.seeds", "compact", null, null)]
    public async Task A_refused_topic_setting_is_given_up_with_a_warning_unless_a_guarantee_rests_on_it(
        string topic,
        string refused,
        string? created,
        string? warning
    )
    {
        string? accepted = null;
        List<string> warnings = [];
        Task<Error?> Create(TopicSpecification wish)
        {
            string configs = string.Join(' ', wish.Configs.Select(pair => $"{pair.Key}={pair.Value}").Order());
            accepted = configs.Contains(refused) ? null : configs;
            return Task.FromResult(accepted is null ? new Error(ErrorCode.PolicyViolation, "not allowed") : null);
        }

        Error? refusal = await TopicSetup.CreateAsync(TopicSetup.SpecificationOf(topic, SettingsOf(_ => { })), Create, warnings.Add);
        Assert.Equal((created, created is null), (accepted, refusal is not null));
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, text => Assert.Contains($"created with {warning} (", text));
    }

    [Fact]
    public async Task A_service_that_refuses_zstd_gets_the_setting_named()
    {
        using var kafka = new TestKafka(faults: true);
        kafka.Broker.Refuse(KafkaRequest.Produce, ErrorCode.UnsupportedCompressionType);
        using var producer = new EventProducer(kafka.ClientOptions);
        KafkaException refusal = await Assert.ThrowsAsync<ProduceException<byte[], byte[]>>(() =>
            producer.SendAsync(InfluenceEvent.Link("a", "b"), TestContext.Current.CancellationToken)
        );
        Assert.Contains("compression.type", refusal.Message);
    }

    [Fact]
    public async Task Every_sort_of_client_asks_the_host_for_its_token_and_a_failure_is_named()
    {
        int asked = 0;
        KafkaSettings settings = SettingsOf(kafka =>
        {
            kafka.BootstrapServers = $"127.0.0.1:{Loopback.FreePort()}";
            kafka.Client["security.protocol"] = "SASL_PLAINTEXT";
            kafka.Client["sasl.mechanism"] = "OAUTHBEARER";
            kafka.TokenProvider = () =>
                Interlocked.Increment(ref asked) == 1
                    ? throw new IOException("the identity provider is down")
                    : Task.FromResult(new BearerToken("a.b.c", DateTimeOffset.UtcNow.AddHours(1)));
        });
        var clients = new KafkaClients(settings, NullLogger<KafkaClients>.Instance);
        using (IAdminClient admin = clients.Admin())
        {
            await Wait.Until(
                () => clients.LastConnectionError?.Reason.Contains("the identity provider is down") == true,
                () => "the failure"
            );
        }

        Func<IDisposable>[] others =
        [
            () => clients.Producer(new()),
            () => new EventProducer(clients.ForSubscriber(_ => { })),
            () => new SeedTopicReader(clients.ForSubscriber(_ => { })),
            () => clients.Consumer<Ignore, Ignore>(new()),
        ];
        foreach (Func<IDisposable> build in others)
        {
            int before = asked;
            using IDisposable client = build();
            await Wait.Until(() => (client as IConsumer<Ignore, Ignore>)?.Consume(10) is null && asked > before, () => $"{client} to ask");
        }
    }

    private static KafkaSettings SettingsOf(Action<KafkaOptions> configure)
    {
        var options = new TrackerOptions { Kafka = { BootstrapServers = "127.0.0.1:1" } };
        configure(options.Kafka);
        return KafkaSettings.From(options, Assert.Fail);
    }
}
