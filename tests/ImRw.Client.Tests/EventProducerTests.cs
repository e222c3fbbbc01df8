using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using Microsoft.Extensions.DependencyInjection;

namespace ImRw.Client.Tests;

public sealed class EventProducerTests
{
    [Fact]
    public void Events_about_one_thing_share_a_key_and_an_erasure_has_its_own()
    {
        static string Key(InfluenceEvent e) => Encoding.UTF8.GetString(EventEncoder.Encode(e).Key);
        Assert.All(
            [InfluenceEvent.Link("a", "b", 2), InfluenceEvent.Unlink("a", "b")],
            e => Assert.Equal("""{"from":"a","to":"b"}""", Key(e))
        );
        Assert.All(
            [InfluenceEvent.Rating("u", "i", 1), InfluenceEvent.Join("u", "i"), InfluenceEvent.Leave("u", "i")],
            e => Assert.Equal("""{"user":"u","item":"i"}""", Key(e))
        );
        Assert.Equal("""{"user":"u","item":"i","kind":"group"}""", Key(InfluenceEvent.Join("u", "i", "group")));
        Assert.NotEqual(Key(InfluenceEvent.Profile("u")), Key(InfluenceEvent.Erase("u")));
    }

    [Fact]
    public void What_the_tracker_would_refuse_is_refused_at_once()
    {
        Assert.Throws<ArgumentException>("to", () => InfluenceEvent.Link("a", ""));
        Assert.Throws<ArgumentException>("item", () => InfluenceEvent.Join("a", new string('é', 257)));
        Assert.Throws<ArgumentOutOfRangeException>("weight", () => InfluenceEvent.Link("a", "b", 0));
        Assert.Throws<ArgumentOutOfRangeException>(
            "alpha",
            () => InfluenceEvent.Profile("a", new Dictionary<string, double> { ["x"] = 0.6, ["y"] = 0.6 })
        );
    }

    [Fact]
    public async Task Events_and_seed_sets_carry_trace_context_and_a_batch_links_to_its_records()
    {
        var spans = new System.Collections.Concurrent.ConcurrentQueue<Activity>();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "ImRw",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        using var kafka = new TestKafka();
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await using ServiceProvider services = new ServiceCollection()
            .AddImRwClient(options =>
                (options.BootstrapServers, options.LinksTopic, options.SeedsTopic) = (kafka.BootstrapServers, kafka.Links, kafka.Seeds)
            )
            .BuildServiceProvider();

        using Activity request = new Activity("request").Start();
        await services
            .GetRequiredService<EventProducer>()
            .SendAsync(InfluenceEvent.Link("fan", "star"), TestContext.Current.CancellationToken);
        SeedSet set = await services
            .GetRequiredService<SeedSubscriber>()
            .ReadAllAsync(null, TestContext.Current.CancellationToken)
            .FirstAsync(TestContext.Current.CancellationToken);

        Message<byte[]?, byte[]?> record = Assert.Single(kafka.ReadAll(kafka.Links));
        Assert.Equal((request.Id, "star"), (TestKafka.Header(record, "traceparent"), set.Seeds[0].User));
        Assert.Contains(spans, span => span.OperationName == "process" && span.Links.Any(link => link.Context.SpanId == request.SpanId));
        await worker.Until(
            () => spans.Any(span => span.OperationName == $"send {kafka.Seeds}" && span.SpanId == set.TraceContext.SpanId),
            "the span of the set"
        );
    }
}
