using ImRw.Core;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// A refresh after 1,000 events with a hundred campaigns, against one with the default campaign alone. The two take turns.
/// </summary>
internal static class ManyCampaignTargets
{
    private const int Many = 100;
    private const int Turns = 31;
    private const int TurnsToWarmUp = 12;

    /// <summary>Each excludes five of the hundred best users, so that few share their seeds.</summary>
    public static Campaign[] Campaigns(string[] best)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(1, Many).Select(k => new Campaign { K = k, Exclude = random.GetItems(best, 5) })];
    }

    public static void Run(Report report, string dataDirectory)
    {
        LiveNetwork network = Dataset.Named("epinions", dataDirectory).BuildWithout(2000, out EventBatch arriving);
        var tracker = new InfluenceTracker(network);
        string[] best = [.. tracker.Select(new Campaign { K = 100 }).Seeds.Select(seed => seed.User)];
        Campaign[] many = Campaigns(best);
        int refreshes = 0;
        double Refresh(Campaign[] campaigns) =>
            Timing.Ms(() =>
            {
                Dataset.Toggle(tracker, arriving, refreshes++);
                tracker.Refresh(campaigns);
                tracker.SelectAll(campaigns.Select(campaign => (campaign, new SelectOptions())));
            });

        (double One, double Many)[] turns = [.. Enumerable.Range(0, TurnsToWarmUp + Turns).Select(_ => (Refresh([new()]), Refresh(many)))];
        double one = Timing.Median(turns[^Turns..].Select(turn => turn.One));
        double all = Timing.Median(turns[^Turns..].Select(turn => turn.Many));
        report.AtMost($"Epinions: a refresh with {Many} campaigns against one with one", $"{all:F1} ms against {one:F1} ms", all / one, 10);
    }
}
