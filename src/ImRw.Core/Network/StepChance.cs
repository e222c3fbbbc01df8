namespace ImRw.Core.Network;

/// <summary>One term of equation (2), for a few steps at a time, where a table of them all would cost more than it saves.</summary>
internal static class StepChance
{
    /// <summary>The chance of a step from one user to another through an item that they share, or with no item along their link.</summary>
    public static double Of(Hypergraph graph, UserId from, ItemId item, UserId to)
    {
        int channel = item == ItemId.None ? Kinds.LinkChannel : graph.ChannelOf(item);
        int list = graph.ListOf(from, channel);
        double chance =
            graph.Profiles.SharesOf(from)[channel]
            * WeightOf(graph.Choices, list, item == ItemId.None ? to.Number : item.Number)
            / graph.Choices.TotalWeight(list);
        return item == ItemId.None
            ? chance
            : chance * WeightOf(graph.Members, item, to) / graph.Members.WeightWithout(item, SlotOf(graph.Members, item, from));
    }

    private static double WeightOf(AdjacencyLists lists, int list, int value) => lists.Weights.Get(list, SlotOf(lists, list, value));

    /// <summary>In a list without weights any slot will do, which spares the search.</summary>
    private static int SlotOf(AdjacencyLists lists, int list, int value) => lists.Weights.IsWeighted(list) ? lists.IndexOf(list, value) : 0;
}
