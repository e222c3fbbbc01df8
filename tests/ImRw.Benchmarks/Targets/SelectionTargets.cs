using ImRw.Benchmarks.Campaigns;
using ImRw.Core;
using ImRw.Core.Network;
using ImRw.Core.Queries;
using ImRw.Core.Selection;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// Selection after a refresh, with an audience or a budget, against the default campaign's. Each selection has a refresh of its own,
/// so that none finds the cache warmed, or a pass over the network made, by another.
/// </summary>
internal static class SelectionTargets
{
    private const int Turns = 15;
    private const int TurnsToWarmUp = 6;

    public static void Run(Report report, string dataDirectory)
    {
        foreach ((string name, string title) in new[] { ("epinions", "Epinions"), ("flixster-size", "Flixster-size") })
        {
            LiveNetwork network = Dataset.Named(name, dataDirectory).BuildWithout(2000, out EventBatch arriving);
            var tracker = new InfluenceTracker(network);
            int users = network.Graph.Users.Count;
            IEnumerable<Scenario> audiences = new[] { 20, 3000, users / 10, users / 2 }.Select(size =>
                Scenario.Default with
                {
                    Audience = size,
                }
            );
            foreach (Scenario scenario in audiences.Concat(CampaignQuality.Shapes.Where(shape => shape.Budget is not null)))
            {
                scenario.Prepare(network);
                tracker.Refresh([scenario.Campaign]);
                (double usual, double ours, double repair) = Measure(tracker, arriving, scenario.Campaign);
                report.AtMost(
                    $"{title}, {scenario}: selection against the default's",
                    $"{ours:F1} ms against {usual:F1} ms; repair {repair:F1} ms",
                    ours / usual,
                    scenario.Budget is null ? 3 : 10
                );
            }
        }
    }

    private static (double Usual, double Ours, double Repair) Measure(InfluenceTracker tracker, EventBatch arriving, Campaign campaign)
    {
        var selector = new SeedSelector(((WalkSampler)tracker.SeedSetMaker.Sampler).Walks);
        (List<double> repairs, int refreshes) = ([], 0);
        double AfterRefresh(Campaign selected)
        {
            Dataset.Toggle(tracker, arriving, refreshes++);
            repairs.Add(Timing.Ms(() => tracker.Refresh()));
            return Timing.Ms(() => selector.Select(selected));
        }

        (double Usual, double Ours)[] turns =
        [
            .. Enumerable.Range(0, TurnsToWarmUp + Turns + 1).Select(_ => (AfterRefresh(new Campaign()), AfterRefresh(campaign))),
        ];
        return (
            Timing.Median(turns[^Turns..].Select(turn => turn.Usual)),
            Timing.Median(turns[^Turns..].Select(turn => turn.Ours)),
            Timing.Median(repairs)
        );
    }
}
