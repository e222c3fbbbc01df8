using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

public sealed class StandbyTests : WorkerTest
{
    [Fact]
    public async Task When_the_leader_is_killed_a_warm_standby_takes_over()
    {
        (ChildProcess leader, ChildProcess standby) = await StartPair();
        leader.Kill();
        Send(300);
        await AssertTracks();
        Assert.Matches("(?s)Caught up.*now the leader", standby.Log);
        AssertNeverGoesBack(Cluster.Sets);
    }

    [Fact]
    public async Task A_paused_leader_that_wakes_up_does_not_win()
    {
        (ChildProcess former, ChildProcess successor) = await StartPair();
        var seen = new System.Collections.Concurrent.ConcurrentQueue<SeedSet>();
        using IDisposable subscription = new SeedSubscriber(Cluster.ClientOptions).Observe().Subscribe(seen.Enqueue);
        Send(300);
        former.Pause();
        await successor.Logs("now the leader");
        Send(300);
        await AssertTracks();
        int beforeWaking = Cluster.SeedRecords.Count;

        former.Resume();
        await former.Logs("now the standby");
        Send(300);
        SeedSet last = await AssertTracks();
        await Wait.Until(() => seen.Any(set => set.Sequence >= last.Sequence), () => "the subscriber");
        AssertNeverGoesBack([.. seen]);
        Assert.InRange(Cluster.Sets.Skip(beforeWaking).Count(set => set.Sequence <= Cluster.Sets[beforeWaking - 1].Sequence), 0, 1);
        Assert.True(Cluster.IsCurrent(Cluster.Sets[^1]));
    }

    [Fact]
    public async Task A_killed_worker_takes_its_own_place_again_and_a_stopped_one_gives_it_up_without_any_session_timing_out()
    {
        TestKafka.RequireReal("static members");
        string[] endless = ["--kafka", "session_timeout_ms=280000"];
        ChildProcess worker = StartWithState(endless);
        await worker.Logs("now the leader");
        for (int kill = 0; kill < 5; kill++)
        {
            worker.Kill();
            worker = StartWithState(endless);
            await worker.Logs(kill % 2 == 0 ? "now the leader" : "Caught up");
        }

        ChildProcess standby = Start(endless);
        await standby.Logs("Caught up");
        await worker.Stop();
        Send(100);
        await AssertTracks();
    }

    [Fact]
    public async Task A_campaign_made_on_a_standby_is_published_by_the_leader_and_outlives_both_and_their_state()
    {
        Cluster.CreateCampaignsTopic();
        (ChildProcess leader, ChildProcess standby) = await StartPair();
        using var set = ChildProcess.Imrw(["campaign", "set", "spring", "-k", "5", "--budget", "400", "--url", $"{await standby.Url()}"]);
        Assert.True(await set.Exit() == 0, set.Log);
        SeedSet before = await Cluster.CurrentSet("spring");
        await leader.Logs("spring was created");

        leader.Kill();
        standby.Kill();
        Send(100);
        Start();
        Start();
        SeedSet after = await Cluster.CurrentSet("spring", before.Sequence);
        Assert.Equal((5, 5), (before.Seeds.Count, after.Seeds.Count));
        Assert.DoesNotContain(Cluster.SeedRecords, record => record.Value is null);
    }

    private async Task<(ChildProcess Leader, ChildProcess Standby)> StartPair()
    {
        Send(1000);
        ChildProcess[] workers = [Start(), Start()];
        await Task.WhenAll(workers.Select(worker => worker.Logs("Caught up")));
        Send(100);
        await AssertTracks();
        static bool Leads(ChildProcess worker) =>
            worker.Log.LastIndexOf("now the leader", StringComparison.Ordinal)
            > worker.Log.LastIndexOf("now the standby", StringComparison.Ordinal);
        await Wait.Until(() => workers.Count(Leads) == 1, () => "one leader");
        return Leads(workers[0]) ? (workers[0], workers[1]) : (workers[1], workers[0]);
    }
}
