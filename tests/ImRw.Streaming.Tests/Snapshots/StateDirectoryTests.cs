using ImRw.Streaming.Snapshots;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Streaming.Tests.Snapshots;

public sealed class StateDirectoryTests : IDisposable
{
    private readonly TempFolder _state = new();

    public void Dispose() => _state.Dispose();

    [Fact]
    public void A_directory_keeps_its_instance_id_and_a_copy_of_it_has_another()
    {
        using var folder = new TempFolder();
        string? InstanceIdIn(string name)
        {
            using var directory = new StateDirectory(folder[name], NullLogger.Instance);
            return directory.InstanceId;
        }

        string? id = InstanceIdIn("a");
        File.Copy(folder["a/lock"], Path.Combine(Directory.CreateDirectory(folder["b"]).FullName, "lock"));
        Assert.StartsWith("imrw-", id);
        Assert.Equal(id, InstanceIdIn("a"));
        Assert.NotEqual(id, InstanceIdIn("b"));
    }

    [Fact]
    public async Task An_erased_id_leaves_the_disk_even_if_nothing_else_happens()
    {
        using var kafka = new TestKafka();
        kafka.Send(
            TestEvent.Link("stays", "forget-me"),
            TestEvent.Link("stays", "too"),
            TestEvent.SetProfile("forget-me", new(null, ["s"]))
        );
        await using TestWorker worker = await Start(kafka);
        await worker.Until(
            () => Files() is [var older, var newer] && Holds(older, "forget-me"u8) && Holds(newer, "forget-me"u8),
            "two snapshots"
        );

        kafka.Send(TestEvent.Erase("forget-me"));
        await worker.Until(
            () =>
                Files() is [var older, var newer]
                && new[] { older, newer }.All(file => Holds(file, "stays"u8) && !Holds(file, "forget-me"u8)),
            "the id to go"
        );
        Assert.Equal(2, (await kafka.CurrentSet()).Network.Users);
    }

    [Fact]
    public async Task No_snapshot_passes_a_refused_record_before_the_dead_letters_have_it()
    {
        using var kafka = new TestKafka(faults: true);
        await using TestWorker worker = await Start(kafka);
        await worker.Until(() => Files().Length == 2, "two snapshots");
        kafka.Broker.MoveLeader(kafka.DeadLetters, 0, broker: -1);
        kafka.Broker.MoveLeader(kafka.DeadLetters, 1, broker: -1);
        kafka.Broker.MoveLeader(kafka.DeadLetters, 2, broker: -1);
        kafka.SendText(kafka.Links, null, "not JSON");
        kafka.Send(TestEvent.Link("a", "b"));
        await kafka.CurrentSet();
        await worker.DisposeAsync();
        Assert.Contains("No snapshot was finished at shutdown", worker.Log);

        Enumerable
            .Range(0, TestKafka.Partitions)
            .ToList()
            .ForEach(partition => kafka.Broker.MoveLeader(kafka.DeadLetters, partition, broker: 1));
        await using TestWorker again = await Start(kafka);
        await again.Until(() => kafka.ReadAll(kafka.DeadLetters).Count > 0, "the dead letter");
    }

    [Fact]
    public async Task A_changed_lowest_rating_is_refused_and_the_snapshots_stay_as_they_were()
    {
        using var kafka = new TestKafka();
        kafka.Send(TestEvent.Link("a", "b"));
        await using (await Start(kafka))
        {
            await kafka.CurrentSet();
        }

        string[] before = Files();
        await using (TestWorker refused = await Start(kafka, ("Model:MinRating", "4")))
        {
            Assert.Matches("built with --min-rating 3,.*--state-dir", await refused.Fails());
        }

        Assert.Equal(before, Files());
        await using TestWorker other = await Start(kafka, ("Model:WalksPerUser", "5"), ("Model:Decay", "0.9"));
        Assert.Equal((10, 0), (await kafka.CurrentSet(afterSequence: 1)) is var set ? (set.Work.Walks, set.Work.Events) : default);
    }

    [Fact]
    public void A_half_written_file_is_cleared_away()
    {
        _state.Write(StateDirectory.TemporaryName, "half");
        using var directory = new StateDirectory(_state.Path, Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance);
        Assert.Equal(["lock"], Directory.GetFiles(_state.Path).Select(Path.GetFileName));
    }

    private static bool Holds(string file, ReadOnlySpan<byte> text)
    {
        try
        {
            return File.ReadAllBytes(file).AsSpan().IndexOf(text) >= 0;
        }
        catch (FileNotFoundException)
        {
            return false;
        }
    }

    private string[] Files() => [.. Directory.GetFiles(_state.Path, "*.snapshot").Order()];

    private Task<TestWorker> Start(TestKafka kafka, params (string, string?)[] more) =>
        TestWorker.StartAsync(kafka, [("Worker:StateDir", _state.Path), ("Worker:SnapshotInterval", "100ms"), .. more]);
}
