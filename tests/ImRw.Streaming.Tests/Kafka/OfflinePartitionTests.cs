using System.Text.RegularExpressions;
using Confluent.Kafka;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Diagnosis;
using ImRw.Streaming.Kafka;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ImRw.Streaming.Tests.Kafka;

public sealed class OfflinePartitionTests
{
    [Fact]
    public async Task A_partition_with_no_in_sync_replica_is_named_and_waited_for_at_the_start_and_later()
    {
        using var kafka = new TestKafka(faults: true);
        string links = kafka.NameTopic("offline");
        kafka.Broker.CreateOfflineTopic(links, partitions: 2);
        kafka.Broker.MoveLeader(links, 0, broker: 1);

        await using TestWorker worker = await TestWorker.StartAsync(kafka, ("Kafka:LinksTopic", links));
        await worker.Reports($@"Offline, with no leader: {links}, partition 1\.");
        List<Finding> findings = await new Doctor(worker.Get<KafkaClients>(), ModelOptions.Default)
            .ExamineAsync(TestContext.Current.CancellationToken)
            .ToListAsync(TestContext.Current.CancellationToken);
        Assert.Contains(findings, finding => finding.Verdict == Verdict.Problem && finding.Text.Contains($"{links}, partition 1."));

        kafka.Broker.MoveLeader(links, 1, broker: 1);
        await worker.Healthy();

        // The embedded broker crashes on a fetch from a partition that has no leader, so this takes a topic that nobody reads.
        kafka.Broker.MoveLeader(kafka.DeadLetters, 2, EmbeddedBroker.NoBroker);
        await worker.Reports($@"Offline, with no leader: {kafka.DeadLetters}, partition 2\.");
        Assert.Equal(HealthStatus.Degraded, worker.Status.Health);
        kafka.Broker.MoveLeader(kafka.DeadLetters, 2, broker: 1);
        await worker.Healthy();

        kafka.SendText(links, null, TestEvent.Link("a", "b").ToJson());
        Assert.Equal(1, (await kafka.CurrentSet(context: () => worker.Log)).Network.Links);
    }

    [Fact]
    public void Only_admin_calls_whose_replies_are_known_to_be_safe_are_made()
    {
        IEnumerable<string> calls = Directory
            .EnumerateFiles(Path.Combine(Prerequisites.RepositoryRoot, "src"), "*.cs", SearchOption.AllDirectories)
            .SelectMany(file => Regex.Matches(File.ReadAllText(file), @"admin\s*\.(\w+)\("))
            .Select(call => call.Groups[1].Value);

        Assert.Equal(["CreateTopicsAsync", "DescribeConfigsAsync", "Dispose", "GetMetadata", "ListOffsetsAsync"], calls.Distinct().Order());
    }

    /// <summary>Released workers stored the id that Confluent's own call gives, and take any other for a recreated topic.</summary>
    [Fact]
    public void A_topic_has_the_id_that_released_snapshots_hold()
    {
        using var kafka = new TestKafka();
        kafka.Administer(async admin =>
        {
            Uuid id = (await admin.DescribeTopicsAsync(TopicCollection.OfTopicNames([kafka.Links]))).TopicDescriptions[0].TopicId;
            Assert.Equal(
                $"{id.MostSignificantBits:x16}{id.LeastSignificantBits:x16}",
                TopicDescriber.Describe(admin, [kafka.Links], Wait.Limit)[0].Id
            );
        });
    }
}
