using ImRw.Client;
using ImRw.Core;

namespace ImRw.Benchmarks.Campaigns;

/// <summary>One simulated wave: what it truly added, and what its report said.</summary>
internal sealed record LiftTrial(int Truth, Lift? Reported)
{
    public bool Covers => Reported is { } lift && lift.Low <= Truth && Truth <= lift.High;

    public bool FindsEffect => Reported is { Low: > 0 } or { High: < 0 };
}

/// <summary>
/// Runs campaigns on a real network with simulated people. Adoption spreads as an independent cascade, which is not the tracker's own
/// model, from
/// the invited who accept and from users who adopt by themselves. The well connected do that more often. The true lift is how many fewer
/// would
/// have adopted without the invitations, with the same luck.
/// </summary>
internal sealed class SimulatedWaves
{
    private static readonly (int K, double HoldOut)[] Designs = [(20, 0.5), (30, 0.25), (50, 0.2), (50, 0.5)];

    private readonly InfluenceTracker _tracker;
    private readonly ILookup<string, (string Influenced, double Probability)> _edges;
    private readonly Dictionary<int, string[]> _waves;
    private int _campaigns;

    public SimulatedWaves(InfluenceTracker tracker)
    {
        _tracker = tracker;
        _edges = tracker.Flatten().ToLookup(edge => edge.Influencer, edge => (edge.Influenced, edge.Probability));
        _waves = Designs
            .Select(design => design.K)
            .Distinct()
            .ToDictionary(k => k, k => tracker.Select(new Campaign { K = k }).Seeds.Select(seed => seed.User).ToArray());
    }

    /// <param name="count">How many campaigns, of the designs in turn.</param>
    /// <param name="chanceOfAccepting">With 0, inviting has no effect.</param>
    public LiftTrial[] Run(int count, double chanceOfAccepting) => [.. Enumerable.Range(0, count).Select(_ => RunOne(chanceOfAccepting))];

    private LiftTrial RunOne(double chanceOfAccepting)
    {
        (int k, double holdOut) = Designs[_campaigns % Designs.Length];
        var luck = new Random(_campaigns);
        var campaign = new Campaign { Name = $"trial-{_campaigns++}" };
        Wave wave = _tracker.PlanWave(campaign, _waves[k], holdOut);
        double alone = 0.004 * Math.Pow(4, luck.NextDouble());
        HashSet<string> adopters = [];
        Spread(_edges.Where(user => luck.NextDouble() < alone * Math.Log(1 + user.Count())).Select(user => user.Key), adopters, luck);
        int anyway = adopters.Count;
        Spread(wave.Invited.Select(member => member.User).Where(_ => luck.NextDouble() < chanceOfAccepting), adopters, luck);

        Apply([.. wave.Events, .. adopters.Select(user => InfluenceEvent.Outcome(campaign.Name, user, OutcomeStatus.Adopted))]);
        Lift? lift = _tracker.Report(campaign).Waves.Single().Lift;

        // That frees the memory of the wave.
        Apply(_waves[k].Select(user => InfluenceEvent.Outcome(campaign.Name, user, OutcomeStatus.None)));
        return new LiftTrial(adopters.Count - anyway, lift);
    }

    private void Apply(IEnumerable<InfluenceEvent> events) => events.ToList().ForEach(e => _tracker.Apply(e));

    /// <summary>
    /// Each adopter tries each of their edges once, so a later cascade adds exactly what the earlier one would not have reached.
    /// </summary>
    private void Spread(IEnumerable<string> starters, HashSet<string> adopters, Random luck)
    {
        for (var due = new Queue<string>(starters.Where(adopters.Add)); due.TryDequeue(out string? user);)
        {
            foreach ((string influenced, double probability) in _edges[user])
            {
                if (luck.NextDouble() < probability && adopters.Add(influenced))
                {
                    due.Enqueue(influenced);
                }
            }
        }
    }
}
