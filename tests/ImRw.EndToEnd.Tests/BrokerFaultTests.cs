namespace ImRw.EndToEnd.Tests;

public sealed class BrokerFaultTests() : WorkerTest(faults: true, brokers: 2)
{
    [Fact]
    public async Task An_outage_is_ridden_out_and_a_shutdown_during_one_still_leaves_a_snapshot()
    {
        ChildProcess worker = StartWithState();
        Send(500);
        await AssertTracks();
        Cluster.Broker.GoDown();
        await worker.Logs("Cannot use Kafka at 127.0.0.1");
        Cluster.Broker.ComeUp();
        Send(500);
        await AssertTracks();
        await worker.Logs("Kafka: back to normal");

        Cluster.Broker.GoDown();
        await worker.Stop();
        AssertSnapshotHoldsExactlyTheNetwork();
        AssertNeverGoesBack(Cluster.Sets);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_standby_takes_over_after_the_controller_has_died(bool anotherIsElected)
    {
        foreach (string topic in new[] { Cluster.Links, Cluster.Ratings, Cluster.DeadLetters })
        {
            Enumerable.Range(0, TestKafka.Partitions).ToList().ForEach(partition => Cluster.Broker.MoveLeader(topic, partition, 2));
        }

        Cluster.Broker.MoveLeader(Cluster.Seeds, 0, 2);
        Cluster.Broker.MoveCoordinator(Cluster.Group, 2);
        ChildProcess leader = Start();
        Send(200);
        await AssertTracks();
        await Start().Logs("Caught up");

        // Left to itself, librdkafka would wait five minutes for the old one, far longer than any test does.
        Cluster.Broker.GoDown(broker: 1);
        Cluster.Broker.MoveController(anotherIsElected ? 2 : 1);
        leader.Kill();
        Send(200);
        await AssertTracks();
        AssertNeverGoesBack(Cluster.Sets);
    }

    [Fact]
    public async Task Moving_partition_leaders_loses_nothing()
    {
        ChildProcess worker = StartWithState();
        for (int move = 0; move < 4; move++)
        {
            Send(500);
            foreach (
                (string topic, int partition) in new[] { (Cluster.Links, 0), (Cluster.Links, 1), (Cluster.Ratings, 2), (Cluster.Seeds, 0) }
            )
            {
                Cluster.Broker.MoveLeader(topic, partition, 1 + (move % 2));
            }

            Send(100);
            await AssertTracks();
        }

        await worker.Stop();
        AssertSnapshotHoldsExactlyTheNetwork();
    }
}
