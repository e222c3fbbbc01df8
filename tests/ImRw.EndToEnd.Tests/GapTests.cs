using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

public sealed class GapTests() : WorkerTest(faults: true)
{
    [Fact]
    public async Task A_recreated_topic_stops_the_worker_running_or_restarted_until_the_gap_is_accepted()
    {
        ChildProcess worker = StartWithState();
        Cluster.Send(TestEvent.Link("old", "star"));
        await CurrentSet();
        Cluster.Recreate(Cluster.Links);
        foreach (Func<ChildProcess> run in new Func<ChildProcess>[] { () => worker, () => StartWithState() })
        {
            ChildProcess stopping = run();
            Assert.Equal(1, await stopping.Exit());
            Assert.Matches($"{Cluster.Links} was deleted and recreated.*offsets.*--accept-gap", stopping.Log);

            // With more records than before, only the topic's id gives it away.
            Cluster.Send(Enumerable.Range(0, 30).Select(fan => TestEvent.Link(fan, "star")));
        }

        ChildProcess accepting = StartWithState("--accept-gap");
        Assert.Equal(31, (await CurrentSet()).Network.Links);
        Assert.Contains("Going on past a gap", accepting.Log);
    }

    [Fact]
    public async Task A_running_worker_reads_the_partitions_that_a_topic_gains()
    {
        // The embedded broker cannot add partitions to a topic, but it can replace one with a wider one.
        StartWithState("--accept-gap");
        Cluster.Send(TestEvent.Link("old", "star"));
        await CurrentSet();
        Cluster.Recreate(Cluster.Links, partitions: 8);
        Cluster.Send(Enumerable.Range(0, 100).Select(fan => TestEvent.Link(fan, "star")));
        await Wait.Until(() => Cluster.Sets[^1].Network.Links == 101, () => $"every link, not {Cluster.Sets[^1].ToJson()}");
        Assert.Equal(8, Cluster.Sets[^1].Offsets.Count(next => next.Topic == Cluster.Links && next.Offset > 0));
    }

    [Fact]
    public async Task Records_deleted_before_they_were_read_are_a_gap_and_on_a_first_start_a_warning()
    {
        ChildProcess first = StartWithState();
        Send(300);
        SeedSet before = await AssertTracks();
        await first.Stop();
        Send(300);
        long read = before.Offsets.Single(next => next.Topic == Cluster.Links && next.Partition == 1).Offset;
        Cluster.Broker.DeleteRecords(Cluster.Links, 1, read + 5);

        ChildProcess refusing = StartWithState();
        Assert.Equal(1, await refusing.Exit());
        Assert.Matches(
            $"{Cluster.Links}, partition 1, was read up to offset {read} but now starts at {read + 5}.*--accept-gap",
            refusing.Log
        );

        ChildProcess accepting = StartWithState("--accept-gap");
        SeedSet after = await CurrentSet();
        Assert.Equal(300 - 5, after.Work.Events);
        await accepting.Stop();
        await Start().Logs($"warn.*{Cluster.Links} has been trimmed");
    }
}
