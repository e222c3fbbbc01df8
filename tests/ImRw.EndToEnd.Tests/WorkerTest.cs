using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Streaming.Snapshots;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.EndToEnd.Tests;

/// <summary>A cluster, a state directory, and a seeded stream to send in instalments.</summary>
public abstract class WorkerTest : IDisposable
{
    private T Keep<T>(T worker)
        where T : RunningProgram
    {
        _workers.Add(worker);
        return worker;
    }

    private readonly List<TestEvent> _events;
    private readonly List<RunningProgram> _workers = [];
    private int _sent;

    private protected WorkerTest(bool faults = false, int brokers = 1, RandomStream? stream = null)
    {
        Kafka = new TestKafka(faults, brokers);
        _events = (stream ?? new RandomStream(400, 60)).Take(40_000, 1);
    }

    /// <summary>What the workers' flags must amount to.</summary>
    private protected ModelOptions Model { get; set; } = new RandomStream().Settings;

    private protected TestKafka Kafka { get; }

    private protected TempFolder State { get; } = new();

    /// <summary>What an undisturbed run would hold.</summary>
    private protected PlainModel Expected => new(_events[.._sent], Model);

    public void Dispose()
    {
        _workers.ForEach(worker => worker.Dispose());
        Kafka.Dispose();
        State.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected ChildProcess Start(params string[] flags) => Keep(ChildProcess.Worker(Kafka, flags));

    private protected ChildProcess StartWithState(params string[] flags) => Start(["--state-dir", State.Path, .. flags]);

    private protected HostedWorker Host(params string[] flags) => Keep(new HostedWorker(Kafka, [], flags));

    private protected HostedWorker HostWithState(params string[] flags) => Host(["--state-dir", State.Path, .. flags]);

    private protected void Send(int count) => Kafka.Send(_events[_sent..(_sent += count)]);

    private protected Task<SeedSet> CurrentSet(long afterSequence = 0) =>
        Kafka.CurrentSet(
            afterSequence: afterSequence,
            context: () => string.Join("\n---\n", _workers.TakeLast(2).Select(worker => worker.Log))
        );

    private protected async Task<SeedSet> AssertTracks(long afterSequence = 0)
    {
        SeedSet set = await CurrentSet(afterSequence);
        Assert.Equal(
            Expected.Counts,
            new NetworkCounts((int)set.Network.Users, set.Network.Links, (int)set.Network.Items, set.Network.Activities)
        );
        return set;
    }

    private protected void AssertSnapshotHoldsExactlyTheNetwork()
    {
        using var directory = new StateDirectory(State.Path, NullLogger.Instance);
        Assert.Equal(Expected.Edges, PlainModel.EdgesOf(directory.Restore(Model)!.Network.Graph));
    }

    private protected static void AssertNeverGoesBack(IReadOnlyList<SeedSet> sets) =>
        Assert.All(
            sets.Zip(sets.Skip(1)),
            pair =>
            {
                Assert.True(pair.Second.Sequence > pair.First.Sequence, $"Sequence {pair.Second.Sequence} follows {pair.First.Sequence}.");
                Assert.All(
                    pair.First.Offsets.Zip(pair.Second.Offsets),
                    offsets => Assert.True(offsets.Second.Offset >= offsets.First.Offset)
                );
            }
        );
}
