using ImRw.Benchmarks.Campaigns;
using ImRw.Cli.Generation;
using ImRw.Client;
using ImRw.Core;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// How the time of a refresh follows the network's size and shape, and the campaign's. The two sides of each ratio take turns.
/// </summary>
internal static class GrowthTargets
{
    private const int Turns = 31;
    private const int TurnsToWarmUp = 30;

    public static void Run(Report report, string dataDirectory)
    {
        void Compare(string what, Func<double> ours, Func<double> usual, double most)
        {
            (double Ours, double Usual)[] turns =
            [
                .. Enumerable.Range(0, TurnsToWarmUp + Turns).Select(_ => (ours(), usual())).Skip(TurnsToWarmUp),
            ];
            double time = Timing.Median(turns.Select(turn => turn.Ours));
            double basis = Timing.Median(turns.Select(turn => turn.Usual));
            report.AtMost(what, $"{time:F2} ms against {basis:F2} ms", time / basis, most);
        }

        Rounds Named(string name, Scenario? scenario = null) => new(Dataset.Named(name, dataDirectory), Dataset.AlphaOf(name), scenario);
        Rounds OfLinks(int users) => new(Dataset.Generated("links", new NetworkGenerator(users, 8L * users, 1, 0)), alpha: 0);

        Compare("Selection among 3 million users, against 300,000", OfLinks(3_000_000).SelectionMs, OfLinks(300_000).SelectionMs, 1.5);
        Compare("Selection on Ciao, against Epinions", Named("ciao").SelectionMs, Named("epinions").SelectionMs, 2);
        Compare("Selection on Last.fm, against Epinions", Named("lastfm").SelectionMs, Named("epinions").SelectionMs, 2);
        Compare(
            "Flixster-size: a refresh with a budget, against the default campaign's",
            Named("flixster-size", new Scenario(Costs.Followers, 50, 2000)).RefreshMs,
            Named("flixster-size").RefreshMs,
            2
        );
        Compare(
            "Flixster-size: a refresh with 100,000 adopters, against the default campaign's",
            Named("flixster-size").WithAdopters(100_000).RefreshMs,
            Named("flixster-size").RefreshMs,
            2
        );
    }

    private sealed class Rounds
    {
        private readonly InfluenceTracker _tracker;
        private readonly EventBatch _arriving;
        private readonly Campaign _campaign;
        private int _turn;

        public Rounds(Dataset dataset, double alpha, Scenario? scenario = null)
        {
            LiveNetwork network = dataset.BuildWithout(2000, out _arriving, alpha);
            scenario?.Prepare(network);
            _tracker = new InfluenceTracker(network);
            _campaign = scenario?.Campaign ?? new Campaign();
        }

        /// <summary>They are users at random.</summary>
        public Rounds WithAdopters(int count)
        {
            Hypergraph graph = _tracker.Network.Graph;
            int[] users = [.. graph.UsersIn(null)];
            new Random(1).Shuffle(users);
            foreach (int user in users[..count])
            {
                _tracker.Apply(InfluenceEvent.Outcome(Campaign.DefaultName, graph.Users.NameOf(user), OutcomeStatus.Adopted));
            }

            return this;
        }

        public double SelectionMs()
        {
            Dataset.Toggle(_tracker, _arriving, _turn++);
            return _tracker.Select(_campaign).Work.SelectMs;
        }

        public double RefreshMs() => Timing.Ms(() => SelectionMs());
    }
}
