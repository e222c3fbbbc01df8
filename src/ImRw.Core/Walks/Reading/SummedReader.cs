using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Walks;

/// <summary>
/// Reads a sample whose walks lie in several parts. All are asked at once.
/// </summary>
internal abstract class SummedReader(WalkSample sample, IReadOnlyList<IWalkPart> parts) : IWalkReader
{
    private readonly SplitJoiner _joiner = new(parts.Count);

    // Campaigns with one audience share a reader, and the largest comes first.
    private (int Count, Leaders? Leaders) _leaders;
    private readonly Dictionary<int, long> _gainsAlone = [];

    public abstract long[] VisitWorth { get; }

    protected WalkSample Sample => sample;

    protected int Users => sample.Graph.Users.Limit;

    public abstract void SumVisits(int lastPosition, long[] all, long[] early);

    public Leaders Leaders(int count)
    {
        if (_leaders.Leaders is null || _leaders.Count < count)
        {
            _leaders = (count, Storage.Leaders.Of(Ask(part => part.Leaders(count))));
        }

        return _leaders.Leaders;
    }

    public long[] GainsAlone(int[] users)
    {
        if (Array.FindAll(users, user => !_gainsAlone.ContainsKey(user)) is [_, ..] unknown)
        {
            foreach ((int user, long gain) in unknown.Zip(Arrays.Sum(Ask(part => part.GainsAlone(unknown)), unknown.Length)))
            {
                _gainsAlone[user] = gain;
            }
        }

        return Array.ConvertAll(users, user => _gainsAlone[user]);
    }

    public void Split(int[] users, ClientRows into) => _joiner.Join(SideBySide.Run(parts.Count, index =>
            {
                parts[index].Split(users, _joiner[index]);
                return _joiner[index];
            }), into);

    public SeedScore Score(int[] seeds, double panelFraction) => SeedScore.Sum(Ask(part => part.Score(seeds, panelFraction)));

    public VisitCounts CountVisits(int[] seeds)
    {
        VisitCounts[] counts = Ask(part => part.CountVisits(seeds));
        int positions = counts[0].Visits.Length;
        return new VisitCounts(
            Arrays.Sum(counts.Select(count => count.Visits), positions),
            Arrays.Sum(counts.Select(count => count.Repeats), positions)
        );
    }

    public (long Sum, long Count) SumStepChances(int[] seeds, double limit) =>
        Ask(part => part.SumStepChances(seeds, limit)).Aggregate((one, other) => (one.Sum + other.Sum, one.Count + other.Count));

    public WalkSources[] Trace(int[] seeds)
    {
        WalkSources[][] traces = Ask(part => part.Trace(seeds));
        WalkSources Together(int index) =>
            new(
                traces.Sum(trace => trace[index].Own),
                traces
                    .SelectMany(trace => trace[index].ByItem)
                    .AggregateBy(pair => pair.Key, 0L, (sum, pair) => sum + pair.Value)
                    .ToDictionary()
            );

        return [.. Enumerable.Range(0, seeds.Length).Select(Together)];
    }

    private T[] Ask<T>(Func<IWalkPart, T> question) => SideBySide.Run(parts.Count, index => question(parts[index]));
}

/// <summary>Reads a sample that lies in several stores.</summary>
internal sealed class StoresReader(WalkSample sample, IWalkReader[] stores) : SummedReader(sample, stores)
{
    private readonly IWalkReader[] _stores = stores;

    public override long[] VisitWorth => field ??= Arrays.Sum(_stores.Select(store => store.VisitWorth), Users);

    public override void SumVisits(int lastPosition, long[] all, long[] early)
    {
        _stores[0].SumVisits(lastPosition, all, early);
        long[] moreOfAll = new long[Users];
        long[] moreOfEarly = new long[Users];
        foreach (IWalkReader store in _stores[1..])
        {
            store.SumVisits(lastPosition, moreOfAll, moreOfEarly);
            Arrays.Add(moreOfAll, all);
            Arrays.Add(moreOfEarly, early);
        }
    }
}
