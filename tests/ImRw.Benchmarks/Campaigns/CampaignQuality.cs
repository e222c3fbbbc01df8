using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Campaigns;

/// <summary>One selection beside the truth. <see cref="Best"/> is the exact influence of the best seeds known.</summary>
internal sealed record Trial(Scenario Scenario, double Influence, double StandardError, double UpperBound, double Exact, double Best)
{
    public double ShareOfBest => Exact / Best;

    public double ShareOfBound => Influence / UpperBound;

    public bool IsWithinThreeErrors => Math.Abs(Influence - Exact) <= (3 * StandardError) + (1e-12 * Exact) + 1e-9;

    public bool BoundHolds => Best <= UpperBound + 1e-9;
}

/// <summary>Holds selections to exact values and to <see cref="ReferenceSeeds"/>, over costs, audiences and random seeds.</summary>
internal static class CampaignQuality
{
    /// <summary>The default, and budgets that run out long before the places, about with them, and after only a few seeds.</summary>
    public static IReadOnlyList<Scenario> Shapes { get; } =
    [
        Scenario.Default,
        new(Costs.Flat, 50, 12),
        new(Costs.Followers, 20, 300),
        new(Costs.Followers, 50, 2000),
        new(Costs.Followers, 50, 40),
        new(Costs.Random, 50, 100),
        new(Costs.Random, 5, 15),
    ];

    /// <summary>Values with a light tail, with a fifth of the users holding four fifths, and with a few holding nearly all.</summary>
    public static IReadOnlyList<Scenario> Valued { get; } =
    [
        Scenario.Default with
        {
            Tail = 2,
        },
        Scenario.Default with
        {
            Tail = 1.16,
        },
        Scenario.Default with
        {
            Tail = 0.6,
        },
        new(Costs.Followers, 20, 300, Tail: 1.16),
        new(Costs.Random, 20, 50, Audience: 200, Tail: 1.16),
    ];

    /// <summary>Every shape, for everyone and for audiences from 20 users to half the network.</summary>
    public static IEnumerable<Scenario> All(int users) =>
        new[] { 0, 20, 200, users / 10, users / 2 }.SelectMany(audience => Shapes.Select(shape => shape with { Audience = audience }));

    public static Trial[] Run(LiveNetwork network, Scenario scenario, int randomSeeds)
    {
        scenario.Prepare(network);
        (Hypergraph graph, Campaign campaign) = (network.Graph, scenario.Campaign);
        double ExactOf(int[] seeds) => new ExactInfluence(graph, new()).Of(seeds, new WalkStarts(graph, campaign.Audience));
        double reference = ExactOf(new ReferenceSeeds(graph, campaign).Find().Seeds);
        Trial[] trials =
        [
            .. Enumerable
                .Range(0, randomSeeds)
                .Select(randomSeed => Timing.Cold(graph, campaign, randomSeed))
                .Select(ours => new Trial(scenario, ours.Influence, ours.StandardError, ours.UpperBound, ExactOf(ours.Users), reference)),
        ];
        double best = Math.Max(reference, trials.Max(trial => trial.Exact));
        return [.. trials.Select(trial => trial with { Best = best })];
    }
}
