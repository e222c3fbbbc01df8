using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tracking;

/// <summary>Keeps a network's walks, and answers, by ids, the questions that need them.</summary>
internal sealed class Seeder
{
    private readonly Hypergraph _graph;
    private readonly TimeProvider _time;
    private SeedSelector _selector;
    private string[] _audiences = [];

    public Seeder(Hypergraph graph, WalkSettings settings, TimeProvider time)
    {
        _graph = graph;
        _time = time;
        Walks = new WalkSamples(graph, settings);
        _selector = new SeedSelector(Walks);
    }

    public WalkSamples Walks { get; private set; }

    /// <summary>All but the events, which it does not see.</summary>
    public WorkTotals Work { get; private set; }

    public void Keep(IEnumerable<Campaign> campaigns)
    {
        _audiences = [.. campaigns.Select(campaign => campaign.Audience).OfType<string>()];
        Walks.Keep(_audiences);
    }

    public void Refresh(long roomBytes)
    {
        long started = _time.GetTimestamp();
        long resampled = OnWalks(() => Walks.Refresh(roomBytes: roomBytes));
        Work = new WorkTotals
        {
            WalksResampled = Work.WalksResampled + resampled,
            RepairTime = Work.RepairTime + _time.GetElapsedTime(started),
        };
    }

    /// <summary>Call after a refresh.</summary>
    public SeedSet Select(Campaign campaign, SelectOptions options, WorkTotals work, InputPosition position)
    {
        long started = _time.GetTimestamp();
        string[]? before = IdsOf(options.Previous);
        SelectedSeeds selected = OnWalks(() => _selector.Select(campaign, before));
        IReadOnlyList<GainSources>? sources = options.Explain ? _selector.Explain(selected) : null;
        Seed[] seeds = [.. selected.Picks.Select((pick, rank) => _graph.ToSeed(pick.User, pick.Gain, sources?[rank]))];
        string[] users = [.. seeds.Select(seed => seed.User)];
        return new SeedSet
        {
            Campaign = options.Name ?? options.Previous?.Campaign ?? Campaign.DefaultName,
            Sequence = options.Sequence ?? (options.Previous?.Sequence ?? 0) + 1,
            ComputedAt = DateTimeOffset.FromUnixTimeMilliseconds(_time.GetUtcNow().ToUnixTimeMilliseconds()).UtcDateTime,
            K = campaign.K,
            Seeds = seeds,
            Influence = selected.Influence,
            StandardError = selected.StandardError,
            UpperBound = selected.UpperBound,
            Spend = selected.Spend,
            Warnings = selected.Warnings,
            Entered = [.. users.Except(before ?? [])],
            Left = [.. (before ?? []).Except(users)],
            Network = _graph.ToSize(),
            Work = new WorkDone
            {
                Events = work.Events,
                Walks = Walks.Everyone.Walks,
                AudienceWalks = campaign.Audience is null ? null : selected.Walks.Walks,
                WalksResampled = work.WalksResampled,
                RepairMs = Milliseconds(work.RepairTime),
                SelectMs = Milliseconds(_time.GetElapsedTime(started)),
            },
            Offsets = [.. position.Offsets],
        };
    }

    /// <summary>Call after a refresh.</summary>
    public UserGain Explain(int user, Campaign campaign, SeedSet? previous)
    {
        SelectedSeeds selected = OnWalks(() => _selector.Select(campaign, IdsOf(previous)));
        int index = Array.IndexOf(selected.Users, user);
        GainSources sources = index >= 0 ? _selector.Explain(selected)[index] : _selector.Explain(selected, user)[^1];
        return new UserGain(index >= 0 ? index + 1 : null, sources.Gain, _graph.ToExplanation(sources));
    }

    private static string[]? IdsOf(SeedSet? set) => set?.Seeds.Select(seed => seed.User).ToArray();

    private static double Milliseconds(TimeSpan time) => Math.Round(time.TotalMilliseconds, 3);

    /// <summary>Walks that a failure may have left half drawn are dropped. They follow from the network, so nothing is lost.</summary>
    private T OnWalks<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch
        {
            Walks = new WalkSamples(_graph, Walks.Everyone.Settings);
            Walks.Keep(_audiences);
            _selector = new SeedSelector(Walks);
            throw;
        }
    }
}
