using System.Net;
using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

// After an erasure, a clean stop leaves two equal snapshots, and a fall back to the older one would read nothing again.
public sealed class DiskFaultTests() : WorkerTest(stream: new RandomStream(400, 60) { Erasures = false })
{
    [Theory]
    [InlineData("truncate")]
    [InlineData("flip")]
    public async Task A_damaged_snapshot_falls_back_to_the_older_one_and_then_to_the_topics(string damage)
    {
        long sequence = 0;
        async Task<(string Log, long Events)> RunOnce()
        {
            Send(400);
            RunningProgram worker = HostWithState();
            SeedSet set = await AssertTracks(sequence);
            sequence = set.Sequence;
            await worker.Stop();
            AssertSnapshotHoldsExactlyTheNetwork();
            return (worker.Log, set.Work.Events);
        }

        void Damage(string file)
        {
            byte[] bytes = File.ReadAllBytes(file);
            bytes[bytes.Length / 2] ^= 4;
            File.WriteAllBytes(file, damage == "flip" ? bytes : bytes[..(bytes.Length / 2)]);
        }

        await RunOnce();
        Assert.Equal(400, (await RunOnce()).Events);
        Damage(Snapshots()[^1]);
        (string log, long events) = await RunOnce();
        Assert.Matches("(?s)is damaged: .*Falling back to the older snapshot.*Restored", log);
        Assert.Equal((800, 2), (events, Snapshots().Length));

        Array.ForEach(Snapshots(), Damage);
        (log, events) = await RunOnce();
        Assert.Contains("Falling back to reading the topics from their beginning", log);
        Assert.Equal(1600, events);
        AssertNeverGoesBack(Kafka.Sets);
    }

    [Fact]
    public async Task A_full_disk_degrades_health_and_tracking_goes_on()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "Needs /dev/full, which refuses every write for lack of space.");
        RunningProgram worker = HostWithState("--snapshot-interval", "2s");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await worker.Url() };
        await worker.Logs("Caught up");
        string health = "";
        await Wait.Until(
            async () =>
            {
                // The worker removes the file after each failure.
                Record.Exception(() => File.CreateSymbolicLink(State[Streaming.Snapshots.StateDirectory.TemporaryName], "/dev/full"));
                Send(2);
                using HttpResponseMessage response = await http.GetAsync("health/ready");
                Assert.Equal(HttpStatusCode.OK, response.StatusCode);
                return (health = await response.Content.ReadAsStringAsync()).Contains("snapshot");
            },
            () => $"degraded health:\n{worker.Log}"
        );
        Assert.Matches("^Degraded: .*Cannot write a snapshot: No space left", health);
        Send(200);
        await AssertTracks();
        await worker.Logs("Snapshots: back to normal");
        await worker.Stop();
        AssertSnapshotHoldsExactlyTheNetwork();
    }

    [Fact]
    public async Task A_second_process_is_kept_out_of_the_state_directory()
    {
        await HostWithState().Logs("Caught up");
        ChildProcess second = StartWithState();
        Assert.Equal(1, await second.Exit());
        Assert.Contains("locked by another process", second.Log);
    }

    [Fact]
    public async Task A_limit_on_file_size_degrades_health_and_tracking_goes_on()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Needs a shell's ulimit.");
        Send(3000);

        // With write-xor-execute, the runtime keeps its own code in a file, which would fall under the limit too.
        using var worker = new ChildProcess(
            "sh",
            [
                "-c",
                "ulimit -f 4 && exec dotnet \"$@\"",
                "sh",
                ChildProcess.ImrwPath,
                "run",
                "--state-dir",
                State.Path,
                "--snapshot-interval",
                "200ms",
            ],
            [.. Kafka.WorkerSettings, new("DOTNET_EnableWriteXorExecute", "0")]
        );

        await worker.Logs("Cannot write a snapshot");
        Send(100);
        await AssertTracks();
        await worker.Stop();
    }

    private string[] Snapshots() => [.. Directory.GetFiles(State.Path, "*.snapshot").Order()];
}
