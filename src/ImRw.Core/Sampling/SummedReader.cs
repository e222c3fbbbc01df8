namespace ImRw.Core.Sampling;

/// <summary>Reads a sample whose walks lie in several parts. All are asked at once, on a thread each, since one may wait for a network.</summary>
internal class SummedReader(WalkSample sample, IReadOnlyList<IWalkReader> parts) : IWalkReader
{
    private readonly SharedWalks[] _splits = [.. parts.Select(_ => new SharedWalks())];

    public virtual long[] VisitWorth => field ??= Sum(parts.Select(part => part.VisitWorth), Users);

    private int Users => sample.Graph.Users.Limit;

    /// <summary>Waits for all, so that none is still at work when one has failed.</summary>
    public static T[] AtOnce<T>(int count, Func<int, T> work)
    {
        Task<T>[] tasks = [.. Enumerable.Range(0, count).Select(index => new Task<T>(() => work(index), TaskCreationOptions.LongRunning))];
        Array.ForEach(tasks, task => task.Start(TaskScheduler.Default));
        return Task.WhenAll(tasks).GetAwaiter().GetResult();
    }

    public virtual void SumVisits(int lastPosition, long[] all, long[] early)
    {
        parts[0].SumVisits(lastPosition, all, early);
        long[] moreOfAll = new long[Users];
        long[] moreOfEarly = new long[Users];
        foreach (IWalkReader part in parts.Skip(1))
        {
            part.SumVisits(lastPosition, moreOfAll, moreOfEarly);
            Add(moreOfAll, all);
            Add(moreOfEarly, early);
        }
    }

    public void Split(int[] users, SharedWalks into) =>
        into.Join(
            AtOnce(
                parts.Count,
                index =>
                {
                    parts[index].Split(users, _splits[index]);
                    return _splits[index];
                }
            ),
            sample.Settings.PositionBits
        );

    public SeedScore Score(int[] seeds) => SeedScore.Sum(Ask(part => part.Score(seeds)));

    public VisitCounts CountVisits(int[] seeds)
    {
        VisitCounts[] counts = Ask(part => part.CountVisits(seeds));
        int positions = counts[0].Visits.Length;
        return new VisitCounts(Sum(counts.Select(count => count.Visits), positions), Sum(counts.Select(count => count.Repeats), positions));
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

    private static void Add(ReadOnlySpan<long> terms, long[] sums)
    {
        for (int at = 0; at < terms.Length; at++)
        {
            sums[at] += terms[at];
        }
    }

    private static long[] Sum(IEnumerable<long[]> terms, int length)
    {
        long[] sums = new long[length];
        foreach (long[] term in terms)
        {
            Add(term.AsSpan(0, length), sums);
        }

        return sums;
    }

    private T[] Ask<T>(Func<IWalkReader, T> question) => AtOnce(parts.Count, index => question(parts[index]));
}
