using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>
/// By simulated cascades, as many as about a second's work allows. They go in a fixed number of parts, so threads change no result.
/// </summary>
internal sealed class SimulatedSpread : ISpread
{
    private const int Parts = 4;
    private const int FirstCascades = 8;
    private const int LeastCascades = 200;
    private const int MostCascades = 20_000;
    private const long MostWork = 1L << 29;

    private readonly CascadeRule _rule;
    private readonly FollowerTable _followers;
    private readonly ModelOptions _model;
    private readonly CancellationToken _cancellation;

    /// <exception cref="UsageException">Someone's links add up to more than the linear threshold allows.</exception>
    public SimulatedSpread(Hypergraph graph, ModelOptions model, CancellationToken cancellation)
    {
        _rule = new CascadeRule(graph, model);
        _followers = new FollowerTable(_rule);
        _model = model;
        _cancellation = cancellation;
    }

    /// <summary>How many cascades each answer rests on. Unless it is set, the first question decides it.</summary>
    public int? Cascades { get; set; }

    /// <summary>Gets the fraction of a question's cascades that is done, never on two threads at once.</summary>
    public Action<double>? Progress { get; init; }

    public double ChanceOfLink(int user, int slot) => _rule.ProbabilityOf(user, slot);

    public double[] HittingAbove(int[] baseUsers, int[] seeds) => Average(_followers.Limit, baseUsers, seeds, (run, sums) =>
        {
            foreach (int user in run.Add(seeds))
            {
                sums[user]++;
            }
        });

    public int[] StrongestSeeds(int[] baseUsers, int[] seeds, int[] users, double[] hitting)
    {
        Dictionary<int, int> indexOf = users.Index().ToDictionary(user => user.Item, user => user.Index);
        int[] places = new int[users.Length];
        int[] most = new int[users.Length];
        foreach ((int place, Dictionary<int, int> reached) in CountByOrigin(baseUsers, seeds, indexOf.ContainsKey).Index())
        {
            foreach ((int user, int count) in reached.Where(pair => pair.Value > most[indexOf[pair.Key]]))
            {
                places[indexOf[user]] = place;
                most[indexOf[user]] = count;
            }
        }

        return places;
    }

    public IEnumerable<Func<int, double>> FirstReachedBy(int[] members, int[] places, int[] baseUsers)
    {
        Dictionary<int, int>[] reached = CountByOrigin(baseUsers, members, _ => true);
        return places.Select(place => (Func<int, double>)(user => reached[place].GetValueOrDefault(user) / (double)Cascades!));
    }

    public Func<ArraySegment<int>[], double[]> InfluenceAbove(int[] baseUsers, WalkStarts starts)
    {
        Dictionary<int[], double[]> sums = [];
        double Of(ArraySegment<int> set)
        {
            if (!sums.TryGetValue(set.Array!, out double[]? running))
            {
                running = sums[set.Array!] = [0, .. Gains(baseUsers, set.Array!, starts.WeightOf)];
                for (int count = 1; count < running.Length; count++)
                {
                    running[count] += running[count - 1];
                }
            }

            return running[set.Count];
        }

        return sets => Array.ConvertAll(sets, Of);
    }

    public double? StandardError(int[] baseUsers, int[] seeds, Func<int, double> weightOf) => Spread(baseUsers, seeds, weightOf).Error;

    /// <summary>The mean weight of the users who become active beside a base set's, seeds included.</summary>
    public (double Mean, double Error) Spread(int[] baseUsers, int[] seeds, Func<int, double> weightOf)
    {
        double[] moments = Average(2, baseUsers, seeds, (run, sums) =>
        {
            double size = WeightOf(run.Add(seeds), weightOf);
            sums[0] += size;
            sums[1] += size * size;
        });
        return (moments[0], Math.Sqrt(Math.Max(0, moments[1] - (moments[0] * moments[0])) / (Cascades!.Value - 1)));
    }

    /// <summary>What each seed adds to those before it, for themselves and through others.</summary>
    public GainSources[] Explain(int[] seeds, Func<int, double> weightOf)
    {
        double[] means = Average(2 * seeds.Length, [], seeds, (run, sums) =>
        {
            for (int rank = 0; rank < seeds.Length; rank++)
            {
                ReadOnlySpan<int> added = run.Add(seeds[rank]);
                sums[2 * rank] += added.IsEmpty ? 0 : weightOf(seeds[rank]);
                sums[(2 * rank) + 1] += WeightOf(added, weightOf);
            }
        });
        return [.. seeds.Select((seed, rank) => GainSources.OfLinks(seed, means[2 * rank], means[(2 * rank) + 1]))];
    }

    private static double WeightOf(ReadOnlySpan<int> users, Func<int, double> weightOf)
    {
        double sum = 0;
        foreach (int user in users)
        {
            sum += weightOf(user);
        }

        return sum;
    }

    private double[] Gains(int[] baseUsers, int[] seeds, Func<int, double> weightOf) =>
        Average(seeds.Length, baseUsers, seeds, (run, sums) =>
        {
            for (int rank = 0; rank < seeds.Length; rank++)
            {
                sums[rank] += WeightOf(run.Add(seeds[rank]), weightOf);
            }
        });

    /// <summary>For each seed, how often their cascade was the first to reach each of the users who count.</summary>
    private Dictionary<int, int>[] CountByOrigin(int[] baseUsers, int[] seeds, Func<int, bool> counts)
    {
        Dictionary<int, int>[][] parts = Simulate(
            () => Array.ConvertAll(seeds, _ => new Dictionary<int, int>()),
            baseUsers,
            seeds,
            (run, bySeed) =>
            {
                foreach (int user in run.Add(seeds))
                {
                    if (counts(user))
                    {
                        CollectionsMarshal.GetValueRefOrAddDefault(bySeed[run.OriginOf(user)], user, out _)++;
                    }
                }
            }
        );
        return
        [
            .. seeds.Select(
                (_, place) =>
                    parts.SelectMany(part => part[place]).AggregateBy(pair => pair.Key, 0, (sum, pair) => sum + pair.Value).ToDictionary()
            ),
        ];
    }

    private double[] Average(int length, int[] baseUsers, int[] seeds, Action<CascadeRun, double[]> add)
    {
        double[][] parts = Simulate(() => new double[length], baseUsers, seeds, add);
        return [.. Enumerable.Range(0, length).Select(at => parts.Sum(part => part[at]) / Cascades!.Value)];
    }

    /// <summary>Lets each cascade run from the base set, and then adds what it shows to its part's tally.</summary>
    private T[] Simulate<T>(Func<T> newTally, int[] baseUsers, int[] seeds, Action<CascadeRun, T> add)
    {
        int cascades = Cascades ??= Affordable([.. baseUsers, .. seeds]);
        var tallies = new T[Parts];
        var gate = new Lock();
        double done = 0;
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = _model.Threads ?? Environment.ProcessorCount,
            CancellationToken = _cancellation,
        };
        Parallel.For(0, Parts, options, part =>
        {
            var run = new CascadeRun(_followers, _model.RandomSeed);
            tallies[part] = newTally();
            for (long number = part; number < cascades && !_cancellation.IsCancellationRequested; number += Parts)
            {
                run.Start((int)number);
                run.Add(baseUsers);
                add(run, tallies[part]);
                lock (gate)
                {
                    Progress?.Invoke(++done / cascades);
                }
            }
        });
        _cancellation.ThrowIfCancellationRequested();
        return tallies;
    }

    private int Affordable(int[] seeds)
    {
        var run = new CascadeRun(_followers, _model.RandomSeed);
        for (int number = 0; number < FirstCascades; number++)
        {
            run.Start(~number);
            run.Add(seeds);
        }

        return (int)Math.Clamp(MostWork * FirstCascades / (run.Work + 1), LeastCascades, MostCascades);
    }
}
