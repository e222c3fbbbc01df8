using ImRw.Client;
using ImRw.Core.Evaluation;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Streaming.Tracking;

/// <summary>
/// Events in, seed sets out. It knows no Kafka and no schedule, so <c>run</c> and <c>replay</c> share it. For one thread.
/// </summary>
internal sealed class Tracker
{
    private readonly TimeProvider _time;
    private readonly SeedSelector _selector;
    private readonly EventPrefetcher _prefetcher;
    private readonly long _memoryBudgetBytes;
    private long _events;
    private long _walksResampled;
    private TimeSpan _repairTime;

    public Tracker(LiveNetwork network, WalkSettings walkSettings, TimeProvider time, long memoryBudgetBytes = long.MaxValue)
    {
        (Network, _time) = (network, time);
        _memoryBudgetBytes = memoryBudgetBytes;
        Walks = new WalkSamples(network.Graph, walkSettings);
        (_selector, _prefetcher) = (new SeedSelector(Walks), new EventPrefetcher(network.Graph));
    }

    public LiveNetwork Network { get; }

    public WalkSamples Walks { get; }

    /// <summary>What the network reflects.</summary>
    public InputPosition Position { get; set; } = InputPosition.Start;

    /// <summary>Events since the start, by <see cref="EventType"/> and <see cref="Outcome"/>.</summary>
    public long[,] Outcomes { get; } = new long[Enum.GetValues<EventType>().Length, Enum.GetValues<Outcome>().Length];

    /// <summary>What the network takes now, and the walks once they are up to date.</summary>
    public long ProjectedBytes => Network.Bytes + Walks.ProjectedBytes(RoomBytes);

    public NetworkSize Size => SizeOf(Network.Graph);

    private long RoomBytes => _memoryBudgetBytes - Network.Bytes;

    public static NetworkSize SizeOf(Hypergraph graph) =>
        new()
        {
            Users = graph.Counts.Users,
            Links = graph.Counts.Links,
            Items = graph.Counts.Items,
            Activities = graph.Counts.Activities,
        };

    public Outcome Apply(in NetworkEvent e, IdGuess guess = default)
    {
        Outcome outcome = Network.Apply(e, guess);
        Outcomes[(int)e.Type, (int)outcome]++;
        _events++;
        return outcome;
    }

    public void Apply(EventBatch batch)
    {
        for (int index = 0; index < batch.Count; index++)
        {
            if (index % EventPrefetcher.EventsAtOnce == 0)
            {
                _prefetcher.Prefetch(batch, index, Math.Min(EventPrefetcher.EventsAtOnce, batch.Count - index));
            }

            Apply(batch[index], _prefetcher.GuessAt(index % EventPrefetcher.EventsAtOnce));
        }
    }

    /// <summary>From now on, each repair also keeps the walks of these campaigns' audiences up to date.</summary>
    public void KeepAudiences(IEnumerable<Campaign> campaigns) =>
        Walks.Keep(campaigns.Select(campaign => campaign.Audience).OfType<string>());

    /// <summary>Brings the walks up to date, and returns all the work since the start.</summary>
    public WorkTotals Repair()
    {
        long started = _time.GetTimestamp();
        _walksResampled += Walks.Refresh(roomBytes: RoomBytes);
        _repairTime += _time.GetElapsedTime(started);
        return new WorkTotals(_events, _walksResampled, _repairTime);
    }

    /// <summary>
    /// The campaign's seeds on the network as it stands. <paramref name="previous"/> is the set that this one follows, and
    /// <paramref name="work"/> what was done since.
    /// </summary>
    public SeedSet Select(string name, Campaign campaign, long sequence, SeedSet? previous, WorkTotals work, bool explain = false)
    {
        Repair();
        long started = _time.GetTimestamp();
        string[] before = [.. previous?.Seeds.Select(seed => seed.User) ?? []];
        SelectedSeeds selected = _selector.Select(campaign, previous is null ? null : before);
        Hypergraph graph = Network.Graph;
        IReadOnlyList<GainSources>? sources = explain ? _selector.Explain(selected) : null;
        string[] users = [.. selected.Picks.Select(pick => graph.Users.NameOf(pick.User))];
        return new SeedSet
        {
            Campaign = name,
            Sequence = sequence,
            ComputedAt = DateTimeOffset.FromUnixTimeMilliseconds(_time.GetUtcNow().ToUnixTimeMilliseconds()).UtcDateTime,
            K = campaign.K,
            Seeds =
            [
                .. selected.Picks.Select(
                    (pick, rank) =>
                        new Seed
                        {
                            User = users[rank],
                            Gain = pick.Gain,
                            Cost = pick.Cost,
                            Explanation = sources?[rank].ToExplanation(graph),
                        }
                ),
            ],
            Influence = selected.Influence,
            StandardError = selected.StandardError,
            UpperBound = selected.UpperBound,
            Spend = selected.Spend,
            Warnings = selected.Warnings,
            Entered = [.. users.Except(before)],
            Left = [.. before.Except(users)],
            Network = Size,
            Work = new WorkDone
            {
                Events = work.Events,
                Walks = Walks.Everyone.Walks,
                AudienceWalks = campaign.Audience is null ? null : selected.Walks.Walks,
                WalksResampled = work.WalksResampled,
                RepairMs = Milliseconds(work.RepairTime),
                SelectMs = Milliseconds(_time.GetElapsedTime(started)),
            },
            Offsets = [.. Position.Offsets],
        };
    }

    /// <summary>The user's rank among the campaign's seeds and their gain; or no rank, and what they would add to all the seeds.</summary>
    public (int? Rank, GainSources Sources) Explain(Campaign campaign, SeedSet? previous, int user)
    {
        Repair();
        SelectedSeeds selected = _selector.Select(campaign, previous?.Seeds.Select(seed => seed.User).ToArray());
        return Array.IndexOf(selected.Users, user) is >= 0 and int index
            ? (index + 1, _selector.Explain(selected)[index])
            : (null, _selector.Explain(selected, user)[^1]);
    }

    public ExactInfluence Exact(string? audience) =>
        new(Network.Graph, Walks.Everyone.Settings.Decay, Walks.Everyone.Settings.WalkLength, audience);

    private static double Milliseconds(TimeSpan time) => Math.Round(time.TotalMilliseconds, 3);
}
