namespace ImRw.EndToEnd.Tests;

public sealed class BrokerFaultTests() : WorkerTest(faults: true, brokers: 2)
{
    [Fact]
    public async Task An_outage_is_ridden_out_and_a_shutdown_during_one_still_leaves_a_snapshot()
    {
        RunningProgram worker = HostWithState();
        Send(500);
        await AssertTracks();
        Kafka.Broker.GoDown();
        await worker.Logs("Cannot use Kafka at 127.0.0.1");
        Kafka.Broker.ComeUp();
        Send(500);
        await AssertTracks();
        await worker.Logs("Kafka: back to normal");

        Kafka.Broker.GoDown();
        await worker.Stop();
        AssertSnapshotHoldsExactlyTheNetwork();
        AssertNeverGoesBack(Kafka.Sets);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_standby_takes_over_after_the_controller_has_died(bool anotherIsElected)
    {
        foreach (string topic in new[] { Kafka.Links, Kafka.Ratings, Kafka.DeadLetters })
        {
            Enumerable.Range(0, TestKafka.Partitions).ToList().ForEach(partition => Kafka.Broker.MoveLeader(topic, partition, 2));
        }

        Kafka.Broker.MoveLeader(Kafka.Seeds, 0, 2);
        Kafka.Broker.MoveCoordinator(Kafka.Group, 2);
        RunningProgram leader = Host();
        Send(200);
        await AssertTracks();
        await Host().Logs("Caught up");

        // Left to itself, librdkafka would wait five minutes for the old one, far longer than any test does.
        Kafka.Broker.GoDown(broker: 1);
        Kafka.Broker.MoveController(anotherIsElected ? 2 : 1);
        await leader.Stop();
        Send(200);
        await AssertTracks();
        AssertNeverGoesBack(Kafka.Sets);
    }

    [Fact]
    public async Task Moving_partition_leaders_loses_nothing()
    {
        RunningProgram worker = HostWithState();
        for (int move = 0; move < 4; move++)
        {
            Send(500);
            foreach ((string topic, int partition) in new[] { (Kafka.Links, 0), (Kafka.Links, 1), (Kafka.Ratings, 2), (Kafka.Seeds, 0) })
            {
                Kafka.Broker.MoveLeader(topic, partition, 1 + (move % 2));
            }

            Send(100);
            await AssertTracks();
        }

        await worker.Stop();
        AssertSnapshotHoldsExactlyTheNetwork();
    }
}
