namespace ImRw.EndToEnd.Tests.Cluster;

public sealed class ClusterFaultTests : ClusterTest
{
    private enum Fault
    {
        Kill,
        Join,
        ShortPause,
        LongPause,
    }

    /// <summary>Each fault once, or IMRW_CLUSTER_FAULTS times over, in an order and on workers that IMRW_CLUSTER_SEED picks.</summary>
    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task Through_kills_pauses_and_joins_no_set_is_wrong()
    {
        static int Variable(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : 1;

        var random = new Random(Variable("IMRW_CLUSTER_SEED"));
        await Redis.StartAsync();
        Send(2000);
        List<ChildProcess> workers = [Start(), Start(), Start()];
        await Share([.. workers]);
        foreach (
            Fault fault in Enumerable
                .Range(0, Variable("IMRW_CLUSTER_FAULTS"))
                .SelectMany(_ => Enum.GetValues<Fault>().OrderBy(_ => random.Next()).ToArray())
        )
        {
            ChildProcess victim = workers[random.Next(workers.Count)];

            // The fault comes while rounds are under way.
            await Trickle(5 + random.Next(10));
            switch (fault)
            {
                case Fault.Kill:
                    victim.Kill();
                    workers.Remove(victim);
                    break;
                case Fault.Join:
                    workers.Add(Start());
                    break;
                default:
                    victim.Pause();
                    await Trickle(10);
                    await (fault == Fault.LongPause ? CurrentSet() : Task.CompletedTask);
                    victim.Resume();
                    break;
            }

            await Trickle(10);
            await Share([.. workers]);
        }

        AssertNoWrongSet();
    }

    [Fact]
    public async Task Without_Redis_health_is_degraded_and_sets_stay_right_and_when_it_returns_empty_the_workers_join_again()
    {
        Send(2000);
        RunningProgram[] workers = [Host(), Host()];
        await Reports(workers[0], "unhealthy", $"Redis at {Redis.Address} does not answer");
        await Redis.StartAsync();
        await Share(workers);

        Redis.Dispose();
        await Task.WhenAll(workers.Select(worker => Reports(worker, "degraded", "none can join or be replaced")));
        Send(300);
        await CurrentSet();

        await Redis.StartAsync();
        await Task.WhenAll(workers.Select(worker => worker.Logs("(?s)Joined the cluster.*Joined the cluster")));
        Send(300);
        await Share(workers);
        await Task.WhenAll(workers.Select(worker => Reports(worker, "healthy")));
        AssertNoWrongSet();
    }

    /// <summary>The pace only spreads the events over several rounds. Nothing waits on it.</summary>
    private async Task Trickle(int sends)
    {
        for (int send = 0; send < sends; send++)
        {
            Send(15);
            await Task.Delay(30, Token);
        }
    }
}
