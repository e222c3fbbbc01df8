namespace ImRw.EndToEnd.Tests;

/// <summary>Where repeats add, a record that was applied twice or not at all shows in a weight.</summary>
[Trait(Suite.Name, Suite.Trials)]
public sealed class CountingTests() : WorkerTest(stream: new RandomStream(7, 3) { Timed = true, Removals = 0.002 })
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Kills_restarts_and_a_failover_count_each_record_once(bool ageing)
    {
        TimeSpan? life = ageing ? TimeSpan.FromHours(1) : null;
        Model = Model with { Repeats = Repeats.Add, LinkTtl = life, ActivityTtl = life };
        string[] flags =
        [
            "--repeats",
            "add",
            "--snapshot-interval",
            "40ms",
            .. ageing ? ["--link-ttl", "1h", "--activity-ttl", "1h"] : Array.Empty<string>(),
        ];
        Send(500);
        ChildProcess leader = Start(flags);
        await leader.Logs("now the leader");
        ChildProcess standby = StartWithState(flags);
        for (int restart = 0; restart < 4; restart++)
        {
            await standby.Logs("Caught up");
            for (int burst = 0; burst < 8; burst++)
            {
                Send(100);
            }

            if (restart == 1)
            {
                await standby.Stop();
            }
            else
            {
                standby.Kill();
            }

            Send(200);
            standby = StartWithState(flags);
        }

        await standby.Logs("Caught up");
        Send(300);
        leader.Kill();
        Send(300);
        await AssertTracks();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        string metrics = await http.GetStringAsync(new Uri(await standby.Url(), "metrics"), TestContext.Current.CancellationToken);
        Assert.Matches("imrw_expiries_total\\{.*part=\"links\"", metrics);
        await standby.Stop();
        Assert.Contains("Restored", standby.Log);
        AssertSnapshotHoldsExactlyTheNetwork();
    }
}
