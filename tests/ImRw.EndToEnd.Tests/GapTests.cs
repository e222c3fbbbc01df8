using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

public sealed class GapTests() : WorkerTest(faults: true)
{
    [Fact]
    public async Task A_recreated_topic_stops_the_worker_running_or_restarted_until_the_gap_is_accepted()
    {
        RunningProgram worker = HostWithState();
        Kafka.Send(TestEvent.Link("old", "star"));
        await CurrentSet();
        Kafka.Recreate(Kafka.Links);
        foreach (Func<RunningProgram> run in new Func<RunningProgram>[] { () => worker, () => HostWithState() })
        {
            RunningProgram stopping = run();
            Assert.Equal(1, await stopping.Exit());
            Assert.Matches($"{Kafka.Links} was deleted and recreated.*offsets.*--accept-gap", stopping.Log);

            // With more records than before, only the topic's id gives it away.
            Kafka.Send(Enumerable.Range(0, 30).Select(fan => TestEvent.Link(fan, "star")));
        }

        RunningProgram accepting = HostWithState("--accept-gap");
        Assert.Equal(31, (await CurrentSet()).Network.Links);
        Assert.Contains("Going on past a gap", accepting.Log);
    }

    [Fact]
    public async Task A_running_worker_reads_the_partitions_that_a_topic_gains()
    {
        // The embedded broker cannot add partitions to a topic, but it can replace one with a wider one.
        HostWithState("--accept-gap");
        Kafka.Send(TestEvent.Link("old", "star"));
        await CurrentSet();
        Kafka.Recreate(Kafka.Links, partitions: 8);
        Kafka.Send(Enumerable.Range(0, 100).Select(fan => TestEvent.Link(fan, "star")));
        await Wait.Until(() => Kafka.Sets[^1].Network.Links == 101, () => $"every link, not {Kafka.Sets[^1].ToJson()}");
        Assert.Equal(8, Kafka.Sets[^1].Offsets.Count(next => next.Topic == Kafka.Links && next.Offset > 0));
    }

    [Fact]
    public async Task Records_deleted_before_they_were_read_are_a_gap_and_on_a_first_start_a_warning()
    {
        RunningProgram first = HostWithState();
        Send(300);
        SeedSet before = await AssertTracks();
        await first.Stop();
        Send(300);
        long read = before.Offsets.Single(next => next.Topic == Kafka.Links && next.Partition == 1).Offset;
        Kafka.Broker.DeleteRecords(Kafka.Links, 1, read + 5);

        RunningProgram refusing = HostWithState();
        Assert.Equal(1, await refusing.Exit());
        Assert.Matches(
            $"{Kafka.Links}, partition 1, was read up to offset {read} but now starts at {read + 5}.*--accept-gap",
            refusing.Log
        );

        RunningProgram accepting = HostWithState("--accept-gap");
        SeedSet after = await CurrentSet();
        Assert.Equal(300 - 5, after.Work.Events);
        await accepting.Stop();
        await Host().Logs($"Warning.*{Kafka.Links} has been trimmed");
    }
}
