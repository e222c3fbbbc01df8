using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Cascades;

/// <summary>How many members some stored sets have at a step, and at the step before. Null stands for more than there is room for.</summary>
internal readonly record struct SetCensus(long Sets, long? Members, long? FewerMembers)
{
    public static SetCensus Sum(SetCensus one, SetCensus other) =>
        new(one.Sets + other.Sets, one.Members + other.Members, one.FewerMembers + other.FewerMembers);
}

/// <summary>
/// The reverse-reachable sets of all users or of one audience, or this member's share of them. Users have sets in proportion to what they
/// count
/// for, at a rate that goes in steps of about a tenth. A higher step only adds sets.
/// </summary>
internal sealed class SetSample(
    Hypergraph graph,
    CoinTable coins,
    WalkSettings settings,
    SetDrawer[] drawers,
    string? segment,
    WalkShare? share
)
{
    public const int StepsPerDoubling = 8;

    private const int FirstSets = 512;

    /// <summary>A repair is given up once the sets have grown by this factor, since far fewer of them will do.</summary>
    private const int MostGrowth = 2;

    private SetStore? _store;
    private long _redrawnBefore;

    public string? Segment => segment;

    public WalkStarts Starts { get; private set; } = new(graph, segment);

    /// <summary>Null while it holds no sets.</summary>
    public int? Step { get; private set; }

    /// <summary>Call <see cref="SetStore.Index"/> before reading it.</summary>
    public SetStore Store => _store ??= NewStore();

    public long Sets => _store?.Sets ?? 0;

    public long Redrawn => _redrawnBefore + (_store?.Redrawn ?? 0);

    public long Bytes => (_store?.Bytes ?? 0) + (Starts.Weights?.Bytes ?? 0) + (Starts.Audience?.Bytes ?? 0);

    /// <summary>One that is quick to draw, whatever the size of the sets.</summary>
    public int FirstStep => (int)Math.Floor(StepsPerDoubling * Math.Log2(FirstSets / Starts.TotalWeight));

    /// <summary>Sets for each unit of weight. From 8 on it is a whole number.</summary>
    public static double RateAt(int step) => Math.ScaleB(StepsPerDoubling + (step & (StepsPerDoubling - 1)), (step >> 3) - 3);

    /// <summary>Follows the changes that the graph and the coins have noted, or drops the sets where drawing them afresh is better.</summary>
    public void Update()
    {
        double weightBefore = Starts.TotalWeight;
        bool reweighed = StartWeights.AreNeeded(graph) != Starts.Weights is not null;
        Starts = reweighed ? new WalkStarts(graph, segment) : Starts;
        Starts.Audience?.Update();
        Starts.Weights?.Update();
        if (Step is not { } step || coins.Changed is not { } changed || Math.Abs(Math.Log2(Starts.TotalWeight / weightBefore)) > 1)
        {
            Drop();
            return;
        }

        Store.MakeRoom(graph.Users.Limit);
        Store.Index();
        IEnumerable<int> requoted =
            !reweighed && graph.Turnover is { } turnover && graph.Profiles.ChangedUsers is { } profiled
                ? turnover.Concat(profiled)
                : Enumerable.Range(1, graph.Users.Limit - 1);
        if (!Store.Repair(changed, requoted, QuotasAt(step), (MostGrowth * Store.Table.Members) + (1 << 16)))
        {
            Drop();
        }
    }

    /// <summary>If that takes more than so many members, it is left with no sets.</summary>
    public SetCensus MoveTo(int step, long mostMembers)
    {
        // Tables do not shrink, so a long way down starts afresh.
        if (step < Step - (StepsPerDoubling / 2))
        {
            Drop();
        }

        if (step != Step && !Store.Requote(QuotasAt(step), mostMembers))
        {
            Drop();
            return new SetCensus(0, null, null);
        }

        Step = step;
        return new SetCensus(Sets, Store.Table.Members, Store.FewerMembers);
    }

    public void Drop()
    {
        _redrawnBefore = Redrawn;
        _store = null;
        Step = null;
    }

    private SetStore NewStore()
    {
        var store = new SetStore(coins, settings, drawers);
        store.MakeRoom(graph.Users.Limit);
        return store;
    }

    /// <summary>A user's fraction of a set is rounded by a number of their own, so their expected quota is exact.</summary>
    private Func<int, Quota> QuotasAt(int step)
    {
        double rate = RateAt(step);
        double lowerRate = RateAt(step - 1);
        return user =>
        {
            double weight = graph.Has(user) && share?.Holds(graph.Users[user]) != false ? Starts.WeightOf(user) : 0;
            double rounding = new SplitMix(~settings.RandomSeed, user).NextDouble();
            return new Quota((int)((rate * weight) + rounding), (int)((lowerRate * weight) + rounding));
        };
    }
}
