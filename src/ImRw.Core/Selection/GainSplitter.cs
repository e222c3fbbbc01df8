using ImRw.Core.Flow;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>Splits the gains of a selection by the last step of the walks that reach each seed. Item 0 stands for links.</summary>
internal sealed class GainSplitter(Coverage coverage, SelectedSeeds selected)
{
    private readonly WalkStore _walks = selected.Walks;

    public List<GainSources> Split(int? outsider)
    {
        coverage.Clear(_walks);
        List<GainSources> sources = [.. selected.Picks.Select(pick => Split(pick.User, pick.Gain))];
        if (outsider is { } user)
        {
            sources.Add(Split(user, coverage.Corrected(user, coverage.OwnGain(user) + Sampled(user).Values.Sum(), selected.Correction)));
        }

        return sources;
    }

    /// <summary>A corrected gain is not the sum of its visits, which then give only the proportions.</summary>
    private GainSources Split(int user, double gain)
    {
        double own = Math.Min(gain, coverage.ToInfluence(coverage.OwnGain(user)));
        Dictionary<int, double> byItem = Sampled(user).ToDictionary(pair => pair.Key, pair => (double)pair.Value);
        if (byItem.Count == 0 && selected.Correction is { } correction)
        {
            byItem = Expected(user, correction.Visits.Expected);
        }

        KeyValuePair<int, double>[] parts = [.. byItem.Where(pair => pair.Value > 0).OrderBy(pair => pair.Key)];
        double all = parts.Sum(pair => pair.Value);
        var sources = new GainSources(user) { Own = all > 0 ? own : gain };
        Array.ForEach(parts, pair => sources.Credit(pair.Key, (gain - own) * pair.Value / all));
        coverage.Add(user);
        return sources;
    }

    private Dictionary<int, long> Sampled(int user)
    {
        var byItem = new Dictionary<int, long>();
        foreach (int visit in _walks.Index.Visits[user])
        {
            if (coverage.GainOfVisit(visit) is > 0 and long gain)
            {
                int item = Cell.Unflagged(_walks.Table.StepFrom(visit - 1).Item);
                byItem[item] = byItem.GetValueOrDefault(item) + gain;
            }
        }

        return byItem;
    }

    /// <summary>
    /// For a user whom no stored walk happens to reach: about what flows to them through each item, and the rest by links.
    /// </summary>
    private Dictionary<int, double> Expected(int user, double[] visits)
    {
        (Hypergraph graph, var byItem) = (_walks.Graph, new Dictionary<int, double>());
        for (int channel = 1; channel < graph.Channels; channel++)
        {
            foreach (int item in graph.Choices[graph.ListOf(user, channel)])
            {
                byItem[item] =
                    graph
                        .Members[item]
                        .ToArray()
                        .Where(member => member != user)
                        .Sum(member =>
                            (visits[member] + Math.Min(1, _walks.Table.SeatOf(member)))
                            * StepChance.Of(graph, new UserId(member), new ItemId(item), new UserId(user))
                        ) * _walks.Settings.Decay;
            }
        }

        byItem[0] = visits[user] - (byItem.Values.Sum() * (1 + 1e-9));
        return byItem;
    }
}
