using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>
/// The independent-cascade spread of equation (1), by forward simulation, without building the flattened graph.
/// A pair gets one coin, of the summed probability g of all that joins it; a coin per shared item would be another model.
/// Tossing for every co-member is slow, so targets are proposed by a Poisson process of rate λg, which can skip whole items,
/// and a proposed target is accepted with probability g / (1 - e^(-λg)). That is exact, given λ = -ln(1 - decay) / decay.
/// </summary>
internal sealed class CascadeSimulator : SpreadSimulator
{
    private readonly InfluenceGraph _influence;
    private readonly Hypergraph _graph;
    private readonly double _lambda;
    private readonly double[][] _cumulativeRates;
    private readonly bool[] _tossEveryPair;

    public CascadeSimulator(Hypergraph graph, double decay)
    {
        _graph = graph;
        _influence = new InfluenceGraph(graph, decay);
        _lambda = -Math.Log(1 - decay) / decay;
        _cumulativeRates = new double[graph.Items.Limit][];
        for (int item = 0; item < graph.Items.Limit; item++)
        {
            double[] sums = _cumulativeRates[item] = _influence.RatesOf(item).ToArray();
            for (int slot = 1; slot < sums.Length; slot++)
            {
                sums[slot] += sums[slot - 1];
            }
        }

        // Proposals lose to plain tossing at a decay near 1, and for a user whose own weight dominates an item.
        var proposals = new double[graph.Users.Limit];
        var pairs = new double[graph.Users.Limit];
        for (int item = 1; item < graph.Items.Limit; item++)
        {
            for (int slot = 0; slot < graph.Members.Count(item); slot++)
            {
                proposals[graph.Members[item][slot]] += graph.Members.Weights.Get(item, slot) * _cumulativeRates[item][^1];
                pairs[graph.Members[item][slot]] += graph.Members.Count(item);
            }
        }

        _tossEveryPair = [.. pairs.Select((count, user) => !(_lambda * proposals[user] < count))];
    }

    protected override Func<SplitMix, double> NewRunner(int[] seeds, Func<int, double> weightOf)
    {
        var cascade = new Cascade(this);
        return random => cascade.Run(seeds, random).Sum(weightOf);
    }

    private sealed class Cascade(CascadeSimulator model)
    {
        private readonly FlatRow _row = new(model._influence);
        private readonly List<int> _active = [];
        private readonly bool[] _isActive = new bool[model._graph.Users.Limit];
        private readonly long[] _proposedInTurn = new long[model._graph.Users.Limit];
        private long _turn;
        private SplitMix _random;

        public List<int> Run(int[] seeds, SplitMix random)
        {
            _random = random;
            _active.ForEach(user => _isActive[user] = false);
            _active.Clear();
            foreach (int seed in seeds)
            {
                Activate(seed);
            }

            for (int next = 0; next < _active.Count; next++)
            {
                if (model._tossEveryPair[_active[next]])
                {
                    TossEveryPair(_active[next]);
                }
                else
                {
                    ProposeTargets(_active[next]);
                }
            }

            return _active;
        }

        private void Activate(int user)
        {
            if (!_isActive[user])
            {
                _isActive[user] = true;
                _active.Add(user);
            }
        }

        private void TossEveryPair(int influencer)
        {
            foreach (int target in _row.Flatten(influencer))
            {
                if (_random.NextDouble() < _row[target])
                {
                    Activate(target);
                }
            }
        }

        private void ProposeTargets(int influencer)
        {
            _turn++;
            Hypergraph graph = model._graph;
            double ahead = Gap();
            foreach ((int follower, double probability) in model._influence.FollowersOf(influencer))
            {
                for (; ahead < probability; ahead += Gap())
                {
                    Propose(influencer, follower);
                }

                ahead -= probability;
            }

            for (int list = graph.ListOf(influencer, 1); list < graph.ListOf(influencer + 1, 0); list++)
            {
                ReadOnlySpan<int> items = graph.Choices[list];
                for (int slot = 0; slot < items.Length; slot++)
                {
                    double[] sums = model._cumulativeRates[items[slot]];
                    double weight = graph.Choices.Weights.Get(list, slot);
                    for (; ahead < weight * sums[^1]; ahead += Gap())
                    {
                        int member = Array.BinarySearch(sums, ahead / weight);
                        Propose(influencer, graph.Members[items[slot]][Math.Min(member < 0 ? ~member : member, sums.Length - 1)]);
                    }

                    ahead -= weight * sums[^1];
                }
            }
        }

        private double Gap() => _random.NextExponential() / model._lambda;

        private void Propose(int influencer, int target)
        {
            if (_isActive[target] || _proposedInTurn[target] == _turn)
            {
                return;
            }

            // The chance of acceptance is never under 1 / λ, which spares most proposals the sum over shared items.
            _proposedInTurn[target] = _turn;
            double coin = _random.NextDouble();
            if (coin * model._lambda < 1 || coin < Acceptance(model._influence.Decay * StepRule.Chance(model._graph, target, influencer)))
            {
                Activate(target);
            }
        }

        private double Acceptance(double probability) =>
            probability < 1e-9 ? 1 / model._lambda : probability / (1 - Math.Exp(-model._lambda * probability));
    }
}
