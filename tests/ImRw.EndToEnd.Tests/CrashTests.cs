using ImRw.Streaming.Snapshots;

namespace ImRw.EndToEnd.Tests;

public sealed class CrashTests : WorkerTest
{
    [Fact]
    public Task A_kill_at_each_kind_of_moment_loses_nothing() => KillAndRestart(kills: 4);

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public Task Twenty_kills_end_in_exactly_the_network_of_an_undisturbed_run() => KillAndRestart(kills: 20);

    private async Task KillAndRestart(int kills)
    {
        var random = new Random(20);
        for (int kill = 0; kill < kills; kill++)
        {
            ChildProcess worker = StartWithState("--snapshot-interval", "40ms");
            Send(random.Next(100, 600));
            if (kill % 4 == 3)
            {
                await worker.Logs("Caught up");
                await PauseInsideSnapshotWrite(worker);
            }
            else
            {
                // While it starts, while it catches up, or while it publishes.
                await (
                    kill % 4 == 0 ? Task.Delay(random.Next(900), TestContext.Current.CancellationToken)
                    : kill % 4 == 1 ? worker.Logs("Reading")
                    : CurrentSet()
                );
                for (int burst = random.Next(1, 12); burst > 0; burst--)
                {
                    Send(random.Next(1, 120));
                }
            }

            worker.Kill();
        }

        ChildProcess last = StartWithState();
        Send(100);
        await AssertTracks();
        await last.Stop();
        AssertSnapshotHoldsExactlyTheNetwork();
        AssertNeverGoesBack(Kafka.Sets);
        Assert.Equal((true, false), (last.Log.Contains("Restored"), last.Log.Contains("damaged")));
    }

    /// <summary>Leaves the worker stopped while its half-made file exists.</summary>
    private async Task PauseInsideSnapshotWrite(ChildProcess worker) =>
        await Wait.Until(
            async () =>
            {
                Send(5);
                if (!SpinWait.SpinUntil(() => File.Exists(State[StateDirectory.TemporaryName]), 100))
                {
                    return false;
                }

                worker.Pause();

                // A signal takes a moment to stop every thread.
                await Task.Delay(20);
                bool caught = File.Exists(State[StateDirectory.TemporaryName]);
                if (!caught)
                {
                    worker.Resume();
                }

                return caught;
            },
            () => $"a snapshot write to interrupt:\n{worker.Log}"
        );
}
