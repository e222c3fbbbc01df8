using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

public sealed class StandbyTests : WorkerTest
{
    [Fact]
    public async Task When_the_leader_is_killed_a_warm_standby_takes_over()
    {
        ChildProcess leader = Start();
        Send(1000);
        await AssertTracks();
        HostedWorker standby = Host();
        await standby.Logs("Caught up");
        Assert.False(standby.Leads);
        leader.Kill();
        Send(300);
        await AssertTracks();
        Assert.Matches("(?s)Caught up.*now the leader", standby.Log);
        AssertNeverGoesBack(Kafka.Sets);
    }

    [Fact]
    public async Task A_paused_leader_that_wakes_up_does_not_win()
    {
        (ChildProcess former, ChildProcess successor) = await StartPair(() => Start());
        var seen = new System.Collections.Concurrent.ConcurrentQueue<SeedSet>();
        using IDisposable subscription = new SeedSubscriber(Kafka.ClientOptions).Observe().Subscribe(seen.Enqueue);
        Send(300);
        former.Pause();
        await successor.Logs("now the leader");
        Send(300);
        await AssertTracks();
        int beforeWaking = Kafka.SeedRecords.Count;

        former.Resume();
        await former.Logs("now the standby");
        Send(300);
        SeedSet last = await AssertTracks();
        await Wait.Until(() => seen.Any(set => set.Sequence >= last.Sequence), () => "the subscriber");
        AssertNeverGoesBack([.. seen]);
        Assert.InRange(Kafka.Sets.Skip(beforeWaking).Count(set => set.Sequence <= Kafka.Sets[beforeWaking - 1].Sequence), 0, 1);
        Assert.True(Kafka.IsCurrent(Kafka.Sets[^1]));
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
        Kafka.CreateCampaignsTopic();
        (HostedWorker leader, HostedWorker standby) = await StartPair(() => Host());
        using var set = ChildProcess.Imrw(["campaign", "set", "spring", "-k", "5", "--budget", "400", "--url", $"{await standby.Url()}"]);
        Assert.True(await set.Exit() == 0, set.Log);
        SeedSet before = await Kafka.CurrentSet("spring");
        await leader.Logs("spring was created");

        await Task.WhenAll(leader.Stop(), standby.Stop());
        Send(100);
        Host();
        Host();
        SeedSet after = await Kafka.CurrentSet("spring", before.Sequence);
        Assert.Equal((5, 5), (before.Seeds.Count, after.Seeds.Count));
        Assert.DoesNotContain(Kafka.SeedRecords, record => record.Value is null);
    }

    private async Task<(T Leader, T Standby)> StartPair<T>(Func<T> start)
        where T : RunningProgram
    {
        Send(1000);
        T[] workers = [start(), start()];
        await Task.WhenAll(workers.Select(worker => worker.Logs("Caught up")));
        Send(100);
        await AssertTracks();
        await Wait.Until(() => workers.Count(worker => worker.Leads) == 1, () => "one leader");
        return workers[0].Leads ? (workers[0], workers[1]) : (workers[1], workers[0]);
    }
}
