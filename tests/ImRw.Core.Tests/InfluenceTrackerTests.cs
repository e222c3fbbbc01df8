using System.IO.Compression;
using ImRw.Client;
using Microsoft.Extensions.Time.Testing;

namespace ImRw.Core.Tests;

/// <summary>The engine through its public face alone.</summary>
public sealed class InfluenceTrackerTests
{
    private static readonly RandomStream Stream = new(Users: 60, Items: 20);
    private static readonly ModelOptions Model = Stream.Settings with { WalksPerUser = 64 };
    private static readonly Campaign Three = new() { K = 3 };

    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero));

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void A_set_says_who_entered_and_left_and_the_work_since_the_last_one()
    {
        var tracker = new InfluenceTracker(ModelOptions.WithRatingShare(0) with { WalksPerUser = 8 }, _time);
        tracker.Apply(InfluenceEvent.Link("x", "old"));
        SeedSet first = tracker.Select(new Campaign { K = 1 }, new SelectOptions { Name = "c" });
        tracker.Apply(InfluenceEvent.Link("y", "new"));
        tracker.Apply(InfluenceEvent.Link("z", "new"));
        SeedSet second = tracker.Select(new Campaign { K = 1 }, new SelectOptions { Previous = first });
        Assert.Equal(
            """{"schema":1,"campaign":"c","sequence":2,"computedAt":"2026-01-02T03:04:05Z","k":1,"seeds":[{"user":"new","gain":2,"cost":1}],"influence":2,"standardError":0,"upperBound":2,"spend":1,"warnings":[],"entered":["new"],"left":["old"],"""
                + """ "network":{"users":5,"links":3,"items":0,"activities":0},"work":{"events":2,"walks":40,"walksResampled":WALKS,"repairMs":0,"selectMs":0},"offsets":[]}"""
                    .TrimStart()
                    .Replace("WALKS", $"{second.Work.WalksResampled}"),
            second.ToJson()
        );
        Assert.InRange(second.Work.WalksResampled, 16, 40);
    }

    [Fact]
    public void Objects_spans_and_batches_give_the_same_seeds_whatever_is_asked_between()
    {
        List<TestEvent> events = Stream.Take(1500, seed: 1);
        var byObject = new InfluenceTracker(Model);
        var byBatch = new InfluenceTracker(Model);
        events.ForEach(e => byObject.Apply(InfluenceEvent.From(e.AsEvent)));
        foreach (TestEvent[] chunk in events.Chunk(70))
        {
            byBatch.Apply(Batch(chunk));
            byBatch.Select(Three with { Audience = "young" });
        }

        (string User, double Gain)[] seeds = SeedsOf(Tracker(events));
        Assert.Equal(seeds, SeedsOf(byObject));
        Assert.Equal(seeds, SeedsOf(byBatch));
        Assert.Equal(
            events.Count(e => e.Type == EventType.Link),
            Enum.GetValues<EventOutcome>().Sum(outcome => byBatch.CountOf(EventType.Link, outcome))
        );
    }

    [Fact]
    public void An_evaluation_is_the_plain_model_s_influence_and_an_explanation_is_the_seed_s_gain()
    {
        List<TestEvent> events = Stream.Take(800, seed: 2);
        InfluenceTracker tracker = Tracker(events);
        (string User, double Gain)[] seeds = SeedsOf(tracker);
        string[] users = [.. seeds.Select(seed => seed.User)];
        Assert.Equal(
            new PlainModel(events, Model).Influence(users),
            tracker.Evaluate(users, cancellationToken: Cancellation).Influence,
            1e-9
        );

        UserGain second = tracker.Explain(users[1], Three);
        Assert.Equal(2, second.Rank);
        Assert.Equal(seeds[1].Gain, second.Gain, 1e-9);
        Assert.Equal(second.Gain, second.Explanation.Self + second.Explanation.Links + second.Explanation.Kinds.Values.Sum(), 1e-9);
        Assert.Null(tracker.Explain(users[0], Three with { Exclude = [users[0]] }).Rank);
    }

    [Fact]
    public void Events_that_do_not_grow_the_network_allocate_nothing()
    {
        TestEvent[] pairs =
        [
            .. Enumerable.Range(0, 2000).SelectMany(n => new[] { TestEvent.Link(n % 97, n % 89), TestEvent.Join(n % 97, n % 13) }),
        ];
        EventBatch churn = Batch(pairs.SelectMany(e => new[] { e with { Type = e.IsAboutLink ? EventType.Unlink : EventType.Leave }, e }));
        InfluenceTracker tracker = Tracker(pairs);
        var copy = new EventBatch();
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            copy.Clear();
            for (int index = 0; index < churn.Count; index++)
            {
                tracker.Apply(churn[index]);
                copy.Add(churn[index]);
            }

            tracker.Apply(copy);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The first rounds size the tables, and the runtime may allocate a little in any one while it recompiles.
        Assert.Contains(0, Enumerable.Range(0, 6).Select(_ => Allocated()).ToArray());
        Assert.Equal(24_000, tracker.CountOf(EventType.Leave, EventOutcome.Applied));
    }

    [Fact]
    public void A_refused_event_or_batch_changes_nothing_and_the_tracker_goes_on()
    {
        var tracker = new InfluenceTracker();
        Assert.Contains("kind 'tag' is not configured", Refusal(() => tracker.Apply(InfluenceEvent.Join("ann", "x", "tag"))));
        Assert.Contains(
            "not UTF-8",
            Refusal(() =>
                tracker.Apply(
                    new Utf8Event
                    {
                        Type = EventType.Link,
                        User = [0xFF],
                        Target = "b"u8,
                    }
                )
            )
        );
        Assert.Contains(
            "index 1: 'weight'",
            Refusal(() => tracker.Apply(Batch([TestEvent.Link("a", "b"), TestEvent.Link("b", "c", double.NaN)])))
        );
        Assert.Equal(0, tracker.Size.Users);
        Assert.Equal(EventOutcome.Applied, tracker.Apply(InfluenceEvent.Link("a", "b")));
        Assert.Equal(EventOutcome.Unchanged, tracker.Apply(InfluenceEvent.Link("a", "b")));
    }

    [Fact]
    public void Impossible_options_and_unknown_names_are_refused_by_name()
    {
        Assert.Matches(
            "(?s)ModelOptions.Decay.*ModelOptions.WalkLength",
            Refusal(() => _ = new InfluenceTracker(new ModelOptions { Decay = 0, WalkLength = 64 }))
        );
        InfluenceTracker tracker = Tracker([TestEvent.Link("a", "b")]);
        Assert.Matches(
            "(?s)'k'.*'budget'.*'a' is both",
            Refusal(() =>
                tracker.Select(
                    new()
                    {
                        K = 0,
                        Budget = -1,
                        Include = ["a"],
                        Exclude = ["a"],
                    }
                )
            )
        );
        Assert.Contains("nobody", Refusal(() => tracker.Evaluate(["a", "nobody"], cancellationToken: Cancellation)));
        Assert.Contains("'north'", Refusal(() => tracker.Evaluate(["a"], new() { Audience = "north" }, Cancellation)));
        Assert.Contains("nobody", Refusal(() => tracker.Explain("nobody", Three)));
    }

    [Fact]
    public void A_tracker_loaded_through_streams_that_cannot_seek_goes_on_as_the_saved_one_does()
    {
        List<TestEvent> events = Stream.Take(1200, seed: 3);
        InfluenceTracker saved = Tracker(events.Take(900));
        saved.Sequences = new Dictionary<string, long> { ["default"] = 7 };
        using var bytes = new MemoryStream();
        using (var packing = new GZipStream(bytes, CompressionMode.Compress, leaveOpen: true))
        {
            saved.Save(packing);
        }

        bytes.Position = 0;
        using var unpacking = new GZipStream(bytes, CompressionMode.Decompress);
        InfluenceTracker loaded = InfluenceTracker.Load(unpacking, Model);
        Assert.Equal(7, loaded.Sequences["default"]);
        loaded.Apply(Batch(events.Skip(900)));
        Assert.Equal(SeedsOf(Tracker(events)), SeedsOf(loaded));
    }

    [Fact]
    public void A_call_during_another_is_refused_and_harms_neither()
    {
        InfluenceTracker tracker = Tracker([TestEvent.Link("a", "b"), TestEvent.Link("c", "b")]);
        List<string> influenced = [];
        foreach ((_, string user, _) in tracker.Flatten())
        {
            Assert.Contains("one thread", Assert.Throws<InvalidOperationException>(() => tracker.Apply(InfluenceEvent.Erase("b"))).Message);
            influenced.Add(user);
        }

        Assert.Equal(["a", "c"], influenced.Order());
        Assert.Equal("b", SeedsOf(tracker)[0].User);
    }

    private static string Refusal(Action call) => Assert.Throws<UsageException>(call).Message;

    private static (string User, double Gain)[] SeedsOf(InfluenceTracker tracker) =>
        [.. tracker.Select(Three).Seeds.Select(seed => (seed.User, seed.Gain))];

    private static InfluenceTracker Tracker(IEnumerable<TestEvent> events)
    {
        var tracker = new InfluenceTracker(Model);
        foreach (TestEvent e in events)
        {
            tracker.Apply(e.AsEvent);
        }

        return tracker;
    }

    private static EventBatch Batch(IEnumerable<TestEvent> events)
    {
        var batch = new EventBatch();
        foreach (TestEvent e in events)
        {
            batch.Add(e.AsEvent);
        }

        return batch;
    }
}
