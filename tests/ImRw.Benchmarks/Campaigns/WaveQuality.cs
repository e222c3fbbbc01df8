using ImRw.Client;
using ImRw.Core;
using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Campaigns;

/// <summary>A next wave, with what it adds exactly and what exact greedy's would.</summary>
internal sealed record WaveTrial(int Known, SeedSet Set, double Exact, double Greedy)
{
    public double ShareOfGreedy => Exact / Greedy;

    public bool FiguresHold => Math.Abs(Set.Influence - Exact) <= (3 * Set.StandardError) + 1e-6 && Set.UpperBound >= Greedy - 1e-6;
}

/// <summary>Holds a campaign's later waves to greedy on exact gains.</summary>
internal static class WaveQuality
{
    private const int K = 20;

    /// <summary>Before each wave the last one is invited, and a further share of all users adopts at random.</summary>
    public static IEnumerable<WaveTrial> Run(InfluenceTracker tracker, params double[] adoptingShares)
    {
        Hypergraph graph = tracker.Network.Graph;
        var campaign = new Campaign { Name = "waves", K = K };
        var exact = new ExactInfluence(graph, WalkSettings.Of(tracker.Model));
        var luck = new Random(1);
        HashSet<int> known = [];
        SeedSet set = tracker.Select(campaign);
        foreach (double share in adoptingShares)
        {
            void Record(IEnumerable<int> users, OutcomeStatus status) =>
                users
                    .Where(known.Add)
                    .ToList()
                    .ForEach(user => tracker.Apply(InfluenceEvent.Outcome("waves", graph.Users.NameOf(user), status)));
            Record(set.Seeds.Select(seed => graph.Users.Find(seed.User)), OutcomeStatus.Invited);
            Record(graph.UsersIn(null).Where(_ => luck.NextDouble() < share), OutcomeStatus.Adopted);
            set = tracker.Select(campaign);
            double before = exact.Of([.. known]);
            double after = exact.Of([.. known, .. set.Seeds.Select(seed => graph.Users.Find(seed.User))]);
            yield return new WaveTrial(known.Count, set, after - before, Greedy(exact, [.. known]) - before);
        }
    }

    /// <summary>Lazily, from caps that no gain exceeds: a user's own start, and all that flows to them past the known.</summary>
    private static double Greedy(ExactInfluence exact, int[] known)
    {
        double[] caps = new double[exact.Graph.Users.Limit];
        exact.Pass.Forward(exact.Settings.WalkLength, (position, standing) =>
        {
            standing[..(position == 0 ? standing.Length : 0)].Fill(1);
            foreach (int user in known)
            {
                standing[user] = 0;
            }

            for (int user = 0; user < caps.Length; user++)
            {
                caps[user] += standing[user];
            }
        });
        var queue = new PriorityQueue<(int User, int Round), double>(exact.Graph.UsersIn(null).Select(user => ((user, -1), -caps[user])));
        List<int> seeds = [.. known];
        double influence = exact.Of(known);
        while (seeds.Count < known.Length + K && queue.TryDequeue(out (int User, int Round) best, out double negatedGain))
        {
            if (best.Round == seeds.Count)
            {
                seeds.Add(best.User);
                influence -= negatedGain;
            }
            else
            {
                queue.Enqueue((best.User, seeds.Count), influence - exact.Of([.. seeds, best.User]));
            }
        }

        return influence;
    }
}
