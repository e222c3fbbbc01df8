using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Selection;

/// <summary>A small random network's walks as lists of ids, with F(S) and the paper's Algorithm 2 written plainly over them.</summary>
internal sealed class SampledWalks
{
    private readonly int _walksPerUser;
    private readonly StoredWalks _samples;
    private readonly Dictionary<WalkStore, List<string[]>> _walks = [];

    public SampledWalks(int seed, int users, int walksPerUser = 16, int walkLength = 5)
    {
        _walksPerUser = walksPerUser;
        var stream = new RandomStream(users, 4);
        List<TestEvent> events = stream.Take(users * 12, seed);
        (Model, Graph) = (new PlainModel(events, stream.Settings), TestEvent.Network(events, stream.Settings).Graph);
        _samples = WalkAssert.Sampled(
            Graph,
            new WalkSettings
            {
                WalksPerUser = walksPerUser,
                WalkLength = walkLength,
                RandomSeed = seed,
            }
        );
        Selector = new SeedSelector(_samples, AnyNoise);
    }

    /// <summary>With this, the walks alone decide.</summary>
    public static Tolerance AnyNoise { get; } = new(1e9, 1e9);

    public WalkStore Store => _samples.Everyone.Store();

    public PlainModel Model { get; }

    public Hypergraph Graph { get; }

    public SeedSelector Selector { get; }

    public string[] IdsOf(SelectedSeeds selected) => [.. selected.Picks.Select(pick => Graph.Users.NameOf(pick.User))];

    public double Objective(IReadOnlyCollection<string> seeds, string? audience = null) =>
        WalksOf(audience)
            .Where(walk => audience is null || Model.ProfileOf(walk[0]).Segments.Contains(audience))
            .Sum(walk => WorthOf(walk, seeds)) / _samples.Of(new(audience)).WalksPerUser;

    public double StandardError(IReadOnlyCollection<string> seeds) =>
        Math.Sqrt(
            WalksOf(null)
                .Select(walk => WorthOf(walk, seeds))
                .Chunk(_walksPerUser)
                .Sum(own => own.Sum(worth => worth * worth) - (own.Sum() * own.Average()))
                / (_walksPerUser - 1)
                / _walksPerUser
        );

    public double Cost(IEnumerable<string> seeds) => seeds.Sum(user => Model.ProfileOf(user).Cost);

    public List<string> BaselineGreedy(Campaign campaign, bool perCost = false)
    {
        List<string> seeds = [.. campaign.Include];
        while (
            seeds.Count < campaign.K
            && Model
                .Users.Except(seeds)
                .Except(campaign.Exclude)
                .Where(user => !(Cost([.. seeds, user]) > campaign.Budget))
                .MaxBy(user =>
                    (Objective([.. seeds, user], campaign.Audience) - Objective(seeds, campaign.Audience)) / (perCost ? Cost([user]) : 1)
                )
                is { } best
        )
        {
            seeds.Add(best);
        }

        return seeds;
    }

    public double BruteForce(Campaign campaign) =>
        Enumerable
            .Range(0, 1 << Model.Users.Count)
            .Select(bits => Model.Users.Where((_, index) => ((bits >> index) & 1) == 1).ToArray())
            .Where(seeds =>
                seeds.Length <= campaign.K
                && campaign.Include.All(seeds.Contains)
                && !campaign.Exclude.Any(seeds.Contains)
                && !(Cost(seeds) > campaign.Budget)
            )
            .Max(seeds => Objective(seeds, campaign.Audience));

    private List<string[]> WalksOf(string? audience)
    {
        WalkStore store = _samples.Of(new(audience)).Store();
        return _walks.TryGetValue(store, out List<string[]>? walks)
            ? walks
            : _walks[store] = [
                .. Enumerable
                    .Range(0, store.Table.Walks)
                    .Select(walk => Enumerable.Range(store.Table.CellOf(new WalkId(walk), 0), store.Table.WalkLength + 1))
                    .Select(cells => cells.Select(cell => Graph.Users.NameOf(store.Table.UserAt(cell))).ToArray()),
            ];
    }

    private static double WorthOf(string[] walk, IReadOnlyCollection<string> seeds) =>
        Array.FindIndex(walk, seeds.Contains) is >= 0 and int step ? Math.Pow(0.5, step) : 0;
}
