using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Scores;

/// <summary>Everyone's scores at one position of the input, the greatest first.</summary>
internal sealed record ScoreList(IReadOnlyList<UserScore> Users, InputPosition Position);

/// <summary>
/// Works out the users' scores when they are asked for, and remembers how they stood. It costs nothing until then. Once someone has asked
/// who moved, or where scores are published, it keeps up that record by itself.
/// </summary>
internal sealed class ScoreKeeper(
    TrackerQueries queries,
    Erasures erasures,
    WorkerSettings settings,
    WorkerStatus status,
    Timeouts timeouts,
    TimeProvider time
)
{
    /// <summary>Scores that nobody waits for take at most a quarter of a core.</summary>
    private const int RestFactor = 3;

    private readonly ScoreHistory _history = new();
    private readonly TaskCompletionSource _wanted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>For how long to leave the scores after working them out.</summary>
    public TimeSpan Rest { get; private set; }

    /// <exception cref="UsageException">The model has no scores.</exception>
    /// <exception cref="TrackerUnavailableException">See there.</exception>
    public async Task<ScoreList> CurrentAsync(CancellationToken cancellation)
    {
        UsageException.ThrowIfAny([settings.Model.FaultOfScores]);
        var question = new LongQuestion<ScoreList>("scores", (network, _) =>
        {
            long started = time.GetTimestamp();
            var scores = new ScoreList(network.ListScores(CancellationToken.None), network.Position);
            Rest = RestFactor * time.GetElapsedTime(started);
            _history.Record(time.GetUtcNow(), scores.Users, timeouts.ScoreRecord, erasures);
            return scores;
        });
        return (await queries.AskLongAsync(_ => question, selects: false, cancellation))!;
    }

    /// <inheritdoc cref="CurrentAsync" path="/exception"/>
    public async Task<Movers> MoversAsync(TimeSpan over, int limit, CancellationToken cancellation)
    {
        ScoreList now = await CurrentAsync(cancellation);
        _wanted.TrySetResult();
        return _history.MoversSince(time.GetUtcNow() - over, now.Users, limit, erasures);
    }

    public async Task RunAsync(CancellationToken cancellation)
    {
        await (settings.Kafka.ScoresTopic is null ? _wanted.Task.WaitAsync(cancellation) : Task.CompletedTask);
        for (
            InputPosition? recorded = null;
            ;
            await Task.Delay(timeouts.ScoreRecord > Rest ? timeouts.ScoreRecord : Rest, time, cancellation)
        )
        {
            if (status.IsReady && !ReferenceEquals(recorded, status.Progress.Position))
            {
                recorded = (await TryCurrentAsync(cancellation))?.Position;
            }
        }
    }

    /// <summary>Null if the tracker cannot be asked just now.</summary>
    public async Task<ScoreList?> TryCurrentAsync(CancellationToken cancellation)
    {
        try
        {
            return await CurrentAsync(cancellation);
        }
        catch (TrackerUnavailableException)
        {
            return null;
        }
    }
}
