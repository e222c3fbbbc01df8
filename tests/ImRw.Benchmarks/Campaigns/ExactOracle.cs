using System.Numerics;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Campaigns;

/// <summary>
/// The exact influence of any set within a pool of users, in microseconds, at the default decay and walk length. It holds the chance
/// of going from each of them to each in so many steps. What stands at a seed then is what first arrived in the set there, plus
/// what arrived earlier and went on; that gives the first arrivals, step by step. It shares no code with the selection.
/// </summary>
internal sealed class ExactOracle
{
    private const double Decay = 0.5;
    private const int Steps = 5;

    private readonly Hypergraph _graph;
    private readonly (int From, int To, double Chance)[] _links;
    private readonly (int User, int Item, double Leaving, double Weight)[] _activities;

    // By step and user: the worth that the audience's walks bring there.
    private readonly double[][] _standing;

    // By source, and then by target and step.
    private double[][] _between = [];

    public ExactOracle(Hypergraph graph, string? audience)
    {
        _graph = graph;
        _links =
        [
            .. from user in Enumerable.Range(1, graph.Users.Limit - 1)
            let list = graph.LinksOf(user)
            from slot in Enumerable.Range(0, graph.Choices.Count(list))
            select (user, graph.Choices[list][slot], Decay * StepRule.ChanceOfLink(graph, user, slot)),
        ];
        _activities =
        [
            .. from item in Enumerable.Range(1, graph.Items.Limit - 1)
            from slot in Enumerable.Range(0, graph.Members.Count(item))
            select (
                graph.Members[item][slot],
                item,
                Decay * StepRule.ChanceThrough(graph, item, slot),
                graph.Members.Weights.Get(item, slot)
            ),
        ];
        Vector<double>[] start =
        [
            .. Enumerable
                .Range(0, graph.Users.Limit)
                .Select(user => new Vector<double>(graph.IsIn(audience, user) ? graph.Profiles.Of(user).Value : 0)),
        ];
        _standing = [.. Spread(start).Prepend(start).Select(step => step.Select(lanes => lanes[0]).ToArray())];
    }

    /// <summary>Sets are given as places in this.</summary>
    public int[] Pool { get; private set; } = [];

    /// <summary>At least what the user gains alone: it counts repeated visits too.</summary>
    public double CapOf(int user) => _standing.Sum(step => step[user]);

    public void Restrict(int[] pool)
    {
        Pool = pool;
        _between = [.. pool.Chunk(Vector<double>.Count).AsParallel().AsOrdered().SelectMany(FromEach)];
    }

    public double Of(IReadOnlyList<int> places)
    {
        int[] seeds = [.. places];
        Span<double> first = stackalloc double[seeds.Length * (Steps + 1)];
        for (int step = 0; step <= Steps; step++)
        {
            for (int seed = 0; seed < seeds.Length; seed++)
            {
                first[(step * seeds.Length) + seed] = _standing[step][Pool[seeds[seed]]];
            }
        }

        double influence = 0;
        for (int at = 0; at < first.Length; at++)
        {
            (int step, int source) = Math.DivRem(at, seeds.Length);
            (double arrived, double[] row) = (first[at], _between[seeds[source]]);
            influence += arrived;
            for (int later = 1; step + later <= Steps; later++)
            {
                Span<double> then = first.Slice((step + later) * seeds.Length, seeds.Length);
                for (int target = 0; target < then.Length; target++)
                {
                    then[target] -= arrived * row[(seeds[target] * Steps) + later - 1];
                }
            }
        }

        return influence;
    }

    private double[][] FromEach(int[] sources)
    {
        var start = new Vector<double>[_graph.Users.Limit];
        foreach ((int lane, int source) in sources.Index())
        {
            start[source] = Vector<double>.Zero.WithElement(lane, 1);
        }

        Vector<double>[][] steps = [.. Spread(start).Select(step => Pool.Select(user => step[user]).ToArray())];
        return
        [
            .. sources.Select(
                (_, lane) => Enumerable.Range(0, Pool.Length * Steps).Select(at => steps[at % Steps][at / Steps][lane]).ToArray()
            ),
        ];
    }

    private IEnumerable<Vector<double>[]> Spread(Vector<double>[] mass)
    {
        for (int step = 0; step < Steps; step++)
        {
            yield return mass = Step(mass);
        }
    }

    private Vector<double>[] Step(Vector<double>[] mass)
    {
        (var next, var inItem) = (new Vector<double>[mass.Length], new Vector<double>[_graph.Items.Limit]);
        foreach ((int from, int to, double chance) in _links)
        {
            next[to] += mass[from] * chance;
        }

        foreach ((int user, int item, double leaving, _) in _activities)
        {
            inItem[item] += mass[user] * leaving;
        }

        foreach ((int user, int item, double leaving, double weight) in _activities)
        {
            next[user] += (inItem[item] - (mass[user] * leaving)) * weight;
        }

        return next;
    }
}
