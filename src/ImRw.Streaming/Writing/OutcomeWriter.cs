using ImRw.Client;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Formats.Text;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Writing;

/// <summary>
/// Invites waves and records outcomes, by sending events to an input topic as any producer would. So they reach every worker, and last as the
/// network does. It writes one request at a time, and answers once this worker has read the events back.
/// </summary>
internal sealed class OutcomeWriter(InputWriter input, WorkerSettings settings, TrackerQueries queries, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan ReadBackPatience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan ReadBackInterval = TimeSpan.FromMilliseconds(20);

    private readonly SemaphoreSlim _turn = new(1);

    /// <exception cref="UsageException">It is no table of that campaign's outcomes, or a row is bad.</exception>
    public static List<InfluenceEvent> ReadTable(Stream table, string campaign) =>
        new OutcomesFile(new OpenedFile("The file", table), new ReadOptions(), _ => { }, campaign).ReadAll();

    /// <inheritdoc cref="InfluenceTracker.PlanWave" path="/exception"/>
    /// <exception cref="TrackerUnavailableException">The worker is not ready, or Kafka did not take all of it. Asking again completes it.</exception>
    public Task<Wave> InviteAsync(Campaign campaign, IReadOnlyList<string> users, double holdOut, CancellationToken cancellation) =>
        InTurnAsync(
            async () =>
            {
                var plan = new LongQuestion<Wave>(Key: null, (network, _) => network.PlanWave(campaign, users, holdOut, cancellation));
                Wave wave = (await queries.AskLongAsync(_ => plan, selects: false, cancellation))!;
                await SendAsync(wave.Events);
                return wave;
            },
            cancellation
        );

    /// <summary>One without a time is dated now, or just after the user's latest, so that it always takes effect.</summary>
    /// <returns>The users of whom the tracker knows nothing, whose ids may be slips.</returns>
    public Task<string[]> RecordAsync(IReadOnlyList<InfluenceEvent> outcomes, CancellationToken cancellation) =>
        InTurnAsync(
            async () =>
            {
                (InfluenceEvent[] dated, string[] unknown) = await queries.LookUpAsync(
                    tracker => (Dated(tracker, outcomes), Unknown(tracker, outcomes)),
                    cancellation
                );
                await SendAsync(dated);
                return unknown;
            },
            cancellation
        );

    public void Dispose() => _turn.Dispose();

    private static string[] Unknown(InfluenceTracker tracker, IEnumerable<InfluenceEvent> outcomes) =>
        [.. outcomes.Select(outcome => outcome.User).Distinct().Where(user => !tracker.HasUser(user) && tracker.ProfileOf(user).IsBlank)];

    private static bool IsApplied(InfluenceTracker tracker, InfluenceEvent outcome) =>
        tracker.LatestOutcomeTime(outcome.NewOutcome!.Campaign, outcome.User)?.ToUnixTimeMilliseconds()
            >= outcome.Time!.Value.ToUnixTimeMilliseconds()
        || tracker.IsErased(outcome.User);

    private InfluenceEvent[] Dated(InfluenceTracker tracker, IEnumerable<InfluenceEvent> outcomes)
    {
        long nowMs = time.GetUtcNow().ToUnixTimeMilliseconds();
        Dictionary<string, long> given = [];
        InfluenceEvent Date(InfluenceEvent outcome)
        {
            long latestMs = given.TryGetValue(outcome.User, out long ms)
                ? ms
                : tracker.LatestOutcomeTime(outcome.NewOutcome!.Campaign, outcome.User)?.ToUnixTimeMilliseconds() ?? 0;
            return outcome.At(
                DateTimeOffset.FromUnixTimeMilliseconds(given[outcome.User] = Math.Clamp(latestMs + 1, nowMs, Limit.MaxTimeMs))
            );
        }

        return [.. outcomes.Select(outcome => outcome.Time is null ? Date(outcome) : outcome)];
    }

    private async Task<T> InTurnAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            return await work();
        }
        finally
        {
            _turn.Release();
        }
    }

    // Not cancellable: a caller who hangs up must not leave half a wave.
    private async Task SendAsync(IReadOnlyList<InfluenceEvent> outcomes)
    {
        var rules = new EventRules(settings.Model);
        long started = time.GetTimestamp();
        UsageException.ThrowIfAny(
            outcomes.Select(outcome => rules.Check(outcome.ToUtf8(), time.GetUtcNow().ToUnixTimeMilliseconds())).Distinct()
        );
        await input.SendAsync(outcomes);
        while (!await queries.LookUpAsync(tracker => outcomes.All(outcome => IsApplied(tracker, outcome)), CancellationToken.None))
        {
            if (time.GetElapsedTime(started) > ReadBackPatience)
            {
                throw TrackerUnavailableException.Because(
                    "Kafka has the outcomes, but this worker has not read them yet. It is safe to send the same again."
                );
            }

            await Task.Delay(ReadBackInterval, time, CancellationToken.None);
        }
    }
}
