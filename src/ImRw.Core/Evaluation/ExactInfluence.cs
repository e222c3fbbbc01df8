using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Evaluation;

/// <summary>I(S) of equation (3), truncated at the walk length, with no sampling: one pass over the network per step.</summary>
internal sealed class ExactInfluence(Hypergraph graph, double decay, int walkLength, string? audience = null)
{
    private readonly Transitions _transitions = new(graph);

    public Transitions Transitions => _transitions;

    public double Of(IReadOnlyCollection<int> seeds)
    {
        double[] hitting = HittingProbabilities(seeds);
        return Enumerable.Range(0, hitting.Length).Where(Counts).Sum(user => hitting[user]);
    }

    /// <summary>h(j, S) of equation (4) for every user j, within the walk length.</summary>
    public double[] HittingProbabilities(IReadOnlyCollection<int> seeds) => Iterate(seeds).Last();

    /// <summary>
    /// Each seed's gain over those before it, by the last step into it. Mass that first reaches the seed at step t gains
    /// decay^t, less what the earlier seeds would have drawn from the rest of that walk. Costs two evaluations a seed.
    /// </summary>
    public IReadOnlyList<GainSources> Explain(IReadOnlyList<int> seeds)
    {
        AdjacencyLists followers = graph.ListFollowers();
        return [.. seeds.AsParallel().AsOrdered().Select((seed, rank) => Explain(seed, [.. seeds.Take(rank)], followers[seed].ToArray()))];
    }

    private bool Counts(int user) => graph.IsIn(audience, user);

    /// <summary>Yields h within 0, 1, … steps. Each array is overwritten two steps later.</summary>
    private IEnumerable<double[]> Iterate(IReadOnlyCollection<int> seeds)
    {
        (double[] current, double[] next) = (new double[graph.Users.Limit], new double[graph.Users.Limit]);
        for (int steps = 0; steps <= walkLength; steps++)
        {
            if (steps > 0)
            {
                _transitions.Expect(current, next);
                (current, next) = (next, current);
                Scale(current);
            }

            foreach (int seed in seeds)
            {
                current[seed] = 1;
            }

            yield return current;
        }
    }

    private GainSources Explain(int seed, int[] earlier, int[] followers)
    {
        double[] alreadyDrawn = [.. Iterate(earlier).Select(hitting => hitting[seed])];
        var sources = new GainSources(seed) { Own = Counts(seed) ? 1 - alreadyDrawn[walkLength] : 0 };
        double[] mass = [.. Enumerable.Range(0, graph.Users.Limit).Select(user => Counts(user) ? 1.0 : 0)];
        double[] next = new double[mass.Length];
        for (int step = 1; step <= walkLength; step++)
        {
            foreach (int stopped in earlier.Append(seed))
            {
                mass[stopped] = 0;
            }

            Scale(mass);
            CreditArrivals(sources, mass, followers, 1 - alreadyDrawn[walkLength - step]);
            _transitions.Spread(mass, next);
            (mass, next) = (next, mass);
        }

        return sources;
    }

    private void CreditArrivals(GainSources sources, double[] mass, int[] followers, double worth)
    {
        foreach (int follower in followers)
        {
            int list = graph.LinksOf(follower);
            sources.Credit(0, worth * mass[follower] * _transitions.OfChoice(list, graph.Choices.IndexOf(list, sources.User)));
        }

        for (int channel = 1; channel < graph.Channels; channel++)
        {
            foreach (int item in graph.Choices[graph.ListOf(sources.User, channel)])
            {
                ReadOnlySpan<int> members = graph.Members[item];
                double flow = 0;
                for (int slot = 0; slot < members.Length; slot++)
                {
                    flow += mass[members[slot]] * _transitions.ThroughItem(item, slot);
                }

                sources.Credit(item, worth * flow * graph.Members.Weights.Get(item, graph.Members.IndexOf(item, sources.User)));
            }
        }
    }

    private void Scale(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value *= decay;
        }
    }
}
