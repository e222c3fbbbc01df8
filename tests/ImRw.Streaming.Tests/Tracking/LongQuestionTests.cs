using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace ImRw.Streaming.Tests.Tracking;

public sealed class LongQuestionTests : IDisposable
{
    private static readonly RandomStream Stream = new(Users: 400, Items: 60) { Timed = true, Commercial = true };

    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero));
    private readonly Queue<TestEvent> _events = new(Stream.Take(80_000, seed: 1));
    private readonly InfluenceTracker _tracker;
    private readonly TrackerLoop _loop;
    private readonly TrackerQueries _queries;

    public LongQuestionTests()
    {
        _tracker = new InfluenceTracker(
            Stream.Settings with
            {
                HalfLife = TimeSpan.FromMinutes(30),
                Repeats = Repeats.Add,
                WalksPerUser = 1,
            },
            _time
        );
        _loop = new TrackerLoop(_tracker);
        _queries = new TrackerQueries(new WorkerStatus(new Troubles(NullLogger<Troubles>.Instance)) { CaughtUp = true }, _time);
        _queries.Attach(_loop, _loop);
    }

    public void Dispose()
    {
        _queries.Dispose();
        _loop.Dispose();
    }

    [Fact]
    public async Task Events_are_applied_while_a_question_runs_and_each_answer_is_of_the_state_that_it_was_posed_in()
    {
        HashSet<InfluenceTracker> askedOf = [];
        string expected = await ApplyAsync(8000);
        for (int round = 0; round < 5; round++)
        {
            var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            using var goOn = new ManualResetEventSlim();
            Task<string?> answer = AskAsync(key: null, (network, _) =>
            {
                started.SetResult();
                goOn.Wait(Wait.Limit);
                askedOf.Add(network);
                return StateOf(network);
            });

            await started.Task;
            string later = await ApplyAsync(300);
            goOn.Set();

            Assert.Equal(expected, await answer);
            Assert.NotEqual(expected, later);
            expected = later;
        }

        Assert.NotSame(_tracker, Assert.Single(askedOf));
    }

    [Fact]
    public async Task An_answer_is_kept_until_the_network_changes_and_a_failure_is_not()
    {
        int answered = 0;
        Task<string?> Count(string? key) => AskAsync(key, (_, _) => $"{++answered}");
        await ApplyAsync(100);
        await Assert.ThrowsAsync<TimeoutException>(() => AskAsync("a", (_, _) => throw new TimeoutException()));

        Assert.Equal("1 2 1 3 4", $"{await Count("a")} {await Count("b")} {await Count("a")} {await Count(null)} {await Count(null)}");
        await ApplyAsync(1);
        Assert.Equal("5", await Count("a"));
    }

    [Fact]
    public async Task The_mirror_is_let_go_when_it_is_idle_or_far_behind_or_has_no_room_and_answers_stay_right()
    {
        async Task AskAsOfAsync(string expected, bool holdsUpInput) =>
            Assert.Equal($"{holdsUpInput} {expected}", await AskAsync(key: null, (network, holds) => $"{holds} {StateOf(network)}"));

        await AskAsOfAsync(await ApplyAsync(100), holdsUpInput: false);
        Assert.True(_queries.Mirror.Exists);
        _time.Advance(TrackerQueries.MirrorLinger);
        Assert.False(_queries.Mirror.Exists);

        await AskAsOfAsync(await ApplyAsync(100), holdsUpInput: false);
        await ApplyAsync(79_000);
        string state = await ApplyAsync(1);
        Assert.False(_queries.Mirror.Exists);

        await AskAsOfAsync(state, holdsUpInput: false);
        _tracker.MemoryBudgetBytes = _tracker.MemoryBytes + (_tracker.NetworkBytes / 2);
        await AskAsOfAsync(await ApplyAsync(100), holdsUpInput: true);
        Assert.False(_queries.Mirror.Exists);
    }

    private static string StateOf(InfluenceTracker tracker) =>
        $"{tracker.Size} {tracker.Position.Offsets.Single().Offset} {tracker.Evaluate(tracker.FindUsers("1")).Influence:R}";

    private Task<string?> AskAsync(string? key, Func<InfluenceTracker, bool, string> answer) =>
        _queries.AskLongAsync(_ => new LongQuestion<string>(key, answer), selects: false, TestContext.Current.CancellationToken);

    private Task<string> ApplyAsync(int count) =>
        _loop.RunAsync(
            tracker =>
            {
                var batch = new EventBatch();
                while (batch.Count < count)
                {
                    batch.Add(_events.Dequeue().AsEvent);
                }

                tracker.Apply(batch);
                tracker.Position = new InputPosition([new TopicPosition("t", "id", [80_000 - _events.Count])]);
                _queries.Mirror.Note(tracker, batch);
                return StateOf(tracker);
            },
            TestContext.Current.CancellationToken
        );
}
