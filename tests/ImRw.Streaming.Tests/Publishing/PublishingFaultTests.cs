using System.Globalization;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Health;
using ImRw.Streaming.Publishing;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace ImRw.Streaming.Tests.Publishing;

public sealed class PublishingFaultTests
{
    [Theory]
    [InlineData(ErrorCode.NotEnoughReplicas, "in-sync replicas")]
    [InlineData(ErrorCode.RequestTimedOut, "in-sync replicas")]
    [InlineData(ErrorCode.TopicAuthorizationFailed, "authorization failed")]
    public async Task A_worker_that_cannot_publish_says_why_and_then_goes_on_with_the_next_sequence(ErrorCode error, string cause)
    {
        using var kafka = new TestKafka(faults: true);
        kafka.Send(TestEvent.Link("a", "b"));
        kafka.Broker.Refuse(KafkaRequest.Produce, error);
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Kafka:Client:message.timeout.ms", "500"));
        await worker.Reports($"Cannot publish to .*{cause}");
        Assert.Equal(HealthStatus.Degraded, worker.Status.Health);

        // However many writes fail, only one sequence is in doubt, which a successor would skip.
        await worker.Until(() => worker.Status.UnpublishedAgeMs > 2000, "more writes to fail");
        kafka.Broker.StopRefusing(KafkaRequest.Produce);
        await kafka.CurrentSet(context: () => worker.Log);
        Assert.Equal(1, kafka.Sets[0].Sequence);
        await worker.Healthy();
    }

    [Fact]
    public async Task A_group_that_a_stranger_leads_is_reported()
    {
        using var kafka = new TestKafka();
        using IConsumer<Ignore, Ignore> stranger = new ConsumerBuilder<Ignore, Ignore>(
            new ConsumerConfig
            {
                BootstrapServers = kafka.BootstrapServers,
                GroupId = kafka.Group,
                PartitionAssignmentStrategy = PartitionAssignmentStrategy.CooperativeSticky,
                SessionTimeoutMs = int.Parse(kafka.WorkerSettings["Kafka:Client:session_timeout_ms"]!, CultureInfo.InvariantCulture),
                HeartbeatIntervalMs = 200,
            }
        ).Build();
        stranger.Subscribe(kafka.Seeds);
        await Wait.Until(() => stranger.Consume(20) is null && stranger.Assignment.Count == 1, () => "the stranger to lead");
        kafka.Send(TestEvent.Link("a", "b"));
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        await worker.Until(() => stranger.Consume(20) is null && worker.Status.Health == HealthStatus.Degraded, "degraded health");
        Assert.Contains($"nobody leads. Check that only workers are in group {kafka.Group}", worker.Status.Description);
        stranger.Close();
        await kafka.CurrentSet(context: () => worker.Log);
        await worker.Healthy();
    }

    [Fact]
    public void Only_the_time_for_which_input_waits_with_no_new_set_counts()
    {
        var time = new FakeTimeProvider();
        using var board = new SeedBoard();
        var status = new WorkerStatus(new Troubles(NullLogger<Troubles>.Instance)) { CaughtUp = true, IsLeader = true };
        var watch = new OutputWatch(board, status, () => "selecting seeds", "imrw", TimeSpan.FromSeconds(30), new(), time);
        InputOffset[] At(long offset) => [new() { Topic = "t", Offset = offset }];
        (long, HealthStatus) After(int seconds)
        {
            time.Advance(TimeSpan.FromSeconds(seconds));
            watch.Look();
            return (status.UnpublishedAgeMs / 1000, status.Health);
        }

        Assert.Equal((0, HealthStatus.Healthy), After(3600));
        status.InputEnds = At(5);
        Assert.Equal((75, HealthStatus.Healthy), After(75));
        Assert.Equal((76, HealthStatus.Degraded), After(1));
        Assert.EndsWith("This worker leads, and is selecting seeds.", status.Description);
        board.Accept(
            new SeedRecord(
                "c",
                1,
                new SeedSet
                {
                    Campaign = "c",
                    Sequence = 1,
                    Seeds = [],
                    Offsets = At(5),
                },
                null
            )
        );
        Assert.Equal((0, HealthStatus.Healthy), After(1));
        Assert.Equal((0, HealthStatus.Healthy), After(3600));
    }

    [Fact]
    public async Task A_sequence_that_no_tracker_reaches_is_skipped_and_written_over()
    {
        using var kafka = new TestKafka();
        kafka.Send(TestEvent.Link("a", "b"));
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        SeedSet first = await kafka.CurrentSet();

        kafka.SendText(kafka.Seeds, "default", $$"""{"campaign":"default","sequence":{{long.MaxValue}},"seeds":[]}""");

        await worker.Logs("that are no seed sets");
        SeedSet next = await kafka.CurrentSet(afterSequence: first.Sequence);
        Assert.Equal(first.Sequence + 1, next.Sequence);
        await worker.Until(() => worker.Get<LiveTracker>().Latest()?.Sequence == next.Sequence, "the new set to be served");

        kafka.SendText(kafka.Seeds, "default", $$"""{"campaign":"default","sequence":{{SeedRecord.MaxSequence}},"seeds":[]}""");
        await worker.Reports("'default' is not published: another writer has used up its sequences");
    }

    [Fact]
    public async Task A_set_that_is_too_large_is_named_and_the_others_are_published_once()
    {
        using var kafka = new TestKafka();
        kafka.Send(Enumerable.Range(0, 300).Select(fan => TestEvent.Link(fan, "star")));
        await using TestWorker worker = await TestWorker.StartAsync(
            kafka,
            ("Kafka:Client:message.max.bytes", "3000"),
            ("Campaigns:small:K", "1"),
            ("Campaigns:large:K", "250")
        );
        await worker.Reports("campaign 'large' has [0-9,]+ bytes");
        SeedSet small = await kafka.CurrentSet("small");

        // Many intervals pass before the watcher next looks at the input.
        IReadOnlyList<InputOffset> ends = worker.Status.InputEnds;
        await worker.Until(() => worker.Status.InputEnds != ends, "a look at the input");
        ends = worker.Status.InputEnds;
        await worker.Until(() => worker.Status.InputEnds != ends, "another");

        Assert.Equal([small.Sequence], kafka.Sets.Select(set => set.Sequence));
        Assert.Equal(HealthStatus.Degraded, worker.Status.Health);
    }

    [Fact]
    public async Task The_consumer_group_protocol_gives_way_to_the_classic_one_with_a_warning()
    {
        using var kafka = new TestKafka();
        kafka.Send(TestEvent.Link("a", "b"));

        // librdkafka would refuse the test cluster's session timeout under that protocol.
        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Kafka:Client:group.protocol", "consumer"));

        await kafka.CurrentSet(context: () => worker.Log);
        Assert.Contains("Warning: group.protocol=consumer is not used", worker.Log);
    }
}
