using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Selection;

/// <summary>A seed's gain, split by how influence leaves the seed: not at all (their own walks), by a link, or through an item.</summary>
internal sealed class GainSources(int user)
{
    public int User => user;

    public double Own { get; init; }

    public double ByLinks { get; private set; }

    public Dictionary<int, double> ByItem { get; } = [];

    public double Gain => Own + ByLinks + ByItem.Values.Sum();

    /// <summary>In a network of links alone.</summary>
    public static GainSources OfLinks(int user, double own, double gain) => new(user) { Own = own, ByLinks = Math.Max(0, gain - own) };

    /// <summary>Item 0 stands for links.</summary>
    public void Credit(int item, double gain)
    {
        if (item == 0)
        {
            ByLinks += gain;
        }
        else if (gain > 0)
        {
            ByItem[item] = ByItem.GetValueOrDefault(item) + gain;
        }
    }

    /// <summary>Credits what one step brings to the user from what stands at others, each unit of which has this worth.</summary>
    public void CreditArrivals(Hypergraph graph, ReadOnlySpan<double> standing, ReadOnlySpan<int> followers, double worth)
    {
        foreach (int follower in followers)
        {
            Credit(0, worth * standing[follower] * StepRule.Chance(graph, follower, ItemId.None, user));
        }

        foreach ((int item, double weight) in graph.ActivitiesOf(user))
        {
            ReadOnlySpan<int> members = graph.Members[item];
            double flow = 0;
            for (int slot = 0; slot < members.Length; slot++)
            {
                flow += members[slot] == user ? 0 : standing[members[slot]] * StepRule.ChanceThrough(graph, item, slot);
            }

            Credit(item, worth * flow * weight);
        }
    }
}
