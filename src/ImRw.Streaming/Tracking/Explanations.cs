using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Streaming.Tracking;

/// <summary>Gives the engine's explanations their names.</summary>
internal static class Explanations
{
    private const int ItemsShown = 5;

    public static GainExplanation ToExplanation(this GainSources sources, Hypergraph graph)
    {
        string KindOf(int item) => graph.Kinds.Names[graph.Items.ScopeOf(item)];

        return new GainExplanation
        {
            Self = sources.Own,
            Links = sources.ByLinks,
            Kinds = graph.Kinds.Names.ToDictionary(
                kind => kind,
                kind => sources.ByItem.Where(pair => KindOf(pair.Key) == kind).Sum(pair => pair.Value)
            ),
            Items =
            [
                .. sources
                    .ByItem.OrderByDescending(pair => pair.Value)
                    .Take(ItemsShown)
                    .Select(pair => new ItemGain
                    {
                        Kind = KindOf(pair.Key),
                        Item = graph.Items.NameOf(pair.Key),
                        Gain = pair.Value,
                    }),
            ],
        };
    }
}
