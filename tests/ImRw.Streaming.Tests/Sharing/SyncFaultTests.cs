using System.Diagnostics.Metrics;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Sharing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace ImRw.Streaming.Tests.Sharing;

/// <summary>
/// Members on a fake link and clock. In each round, a seed picks how far each has read, who leads, and which call suffers which fault.
/// </summary>
public sealed class SyncFaultTests : IDisposable
{
    private const int Rounds = 200;

    private static readonly ModelOptions Model = new RandomStream().Settings with { WalksPerUser = 4, Threads = 1 };
    private static readonly Campaign Campaign = new() { K = 3 };

    private readonly ServiceProvider _services = new ServiceCollection().AddMetrics().BuildServiceProvider();
    private readonly FakeTimeProvider _time = new();
    private readonly FakeCluster _kafka = new();
    private readonly List<FakeMember> _members = [];

    public void Dispose()
    {
        _members.ForEach(member => member.Dispose());
        _services.Dispose();
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 2)]
    public async Task Whatever_call_fails_no_set_is_wrong_nobody_stays_paused_and_the_next_sync_succeeds(int partitionCount, int seed)
    {
        var random = new Random(seed);
        List<TestEvent>[] partitions = [.. Enumerable.Range(0, partitionCount).Select(_ => new List<TestEvent>())];
        var events = new Queue<TestEvent>(new RandomStream(40, 10) { Erasures = false }.Take(Rounds * 6, seed));
        _kafka.Calling += call => (call == Call.Advance ? _members.ToArray() : []).ToList().ForEach(ReadAll);
        int failed = 0;
        for (int round = 0; round < Rounds; round++)
        {
            await Settle(partitions);
            for (int count = random.Next(1, 7); count > 0; count--)
            {
                TestEvent next = events.Dequeue();
                partitions[next.Key.Sum(letter => letter) % partitionCount].Add(next);
            }

            _members.ForEach(member => member.Read(random.Next(1, 7), random));
            Fault? fault = round % 10 == 9 ? null : random.GetItems(Enum.GetValues<Fault>(), 1)[0];
            _kafka.Plan(random.Next(random.Next(2) == 0 ? 8 : 24), fault);

            // A second member sometimes asks a what-if at the same moment.
            SeedSet?[] sets = await Task.WhenAll(
                random.GetItems([.. _members], round % 4 == 0 ? 2 : 1).Distinct().ToArray().Select(TrySelect)
            );
            _kafka.Plan(0, null);

            Assert.True(fault is not null || !sets.Contains(null), $"Round {round} failed with no fault.");
            Assert.All(sets.OfType<SeedSet>(), set => AssertIsOfItsOffsets(set, partitions));
            failed += sets.Count(set => set is null);
        }

        Assert.InRange(failed, Rounds / 4, Rounds);
        Assert.InRange(_kafka.Struck.Count, 20, 25);
    }

    private static void ReadAll(FakeMember member) => member.Read(int.MaxValue, new Random(0));

    /// <summary>With one partition, all read in one order, and so the very walks of a tracker alone must have been summed.</summary>
    private static void AssertIsOfItsOffsets(SeedSet set, List<TestEvent>[] partitions)
    {
        var alone = new InfluenceTracker(Model);
        foreach (TestEvent read in set.Offsets.SelectMany(next => partitions[next.Partition].Take((int)next.Offset)))
        {
            alone.Apply(read.AsEvent);
        }

        SeedSet expected = alone.Select(Campaign);
        Assert.Equal(
            (expected.Network.Users, expected.Network.Links, expected.Network.Activities),
            (set.Network.Users, set.Network.Links, set.Network.Activities)
        );
        Assert.Equal(alone.Evaluate(set.Seeds.Select(seed => seed.User)).Influence, set.Influence, 1e-9);
        if (partitions.Length == 1)
        {
            Assert.Equal(expected.Seeds.Select(seed => (seed.User, seed.Gain)), set.Seeds.Select(seed => (seed.User, seed.Gain)));
            Assert.Equal(expected.UpperBound, set.UpperBound);
        }
    }

    private async Task<SeedSet?> TrySelect(FakeMember leader)
    {
        Task<SeedSet> selecting = leader.Member.Syncs.RunAsync(tracker => tracker.Select(Campaign), CancellationToken.None);
        await Until(() => selecting.IsCompleted, "the sync to end", selecting);
        try
        {
            return await selecting;
        }
        catch (TrackerUnavailableException)
        {
            return null;
        }
    }

    /// <summary>Replaces the killed, and waits until all have applied every record and know of each other.</summary>
    private async Task Settle(List<TestEvent>[] partitions)
    {
        _members.FindAll(member => member.Link.Self is null).ForEach(member => member.Dispose());
        _members.RemoveAll(member => member.Link.Self is null);
        while (_members.Count < 3)
        {
            var options = new TrackerOptions
            {
                Model = Model,
                Kafka =
                {
                    BootstrapServers = "unused",
                    LinksTopic = FakeMember.Topic,
                    RatingsTopic = FakeMember.Topic,
                },
            };
            _members.Add(
                new FakeMember(
                    _kafka.Join(),
                    partitions,
                    WorkerSettings.From(options, Assert.Fail),
                    _services.GetRequiredService<IMeterFactory>(),
                    _time
                )
            );
            _time.Advance(new Timeouts().MostSettling * 2);
        }

        _members.ForEach(ReadAll);
        await Until(
            () => _members.All(member => member.IsCurrent && member.Member.Reports.Ready.Count == 3),
            "all to go on",
            new TaskCompletionSource().Task
        );
        Assert.DoesNotContain(_members.SelectMany(member => member.Parts), part => part.IsCompleted);
    }

    /// <summary>Lets a round of reports pass each time that it looks.</summary>
    private async Task Until(Func<bool> condition, string what, Task sooner)
    {
        for (long start = TimeProvider.System.GetTimestamp(); !condition(); await Task.WhenAny(sooner, Task.Delay(1)))
        {
            Assert.True(TimeProvider.System.GetElapsedTime(start) < Wait.Limit, $"Gave up waiting for {what}.");
            _time.Advance(new Timeouts().Report);
        }
    }
}
