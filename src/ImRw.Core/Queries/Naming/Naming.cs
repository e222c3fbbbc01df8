using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>Between the engine's numbers and the ids that callers know.</summary>
internal static class Naming
{
    private const int ItemsShown = 5;

    /// <exception cref="UsageException">Some are not in the network; the message starts with the complaint.</exception>
    public static int[] FindUsers(this Hypergraph graph, IReadOnlyList<string> ids, string complaint) =>
        ids.Where(id => graph.Users.Find(id) == 0).ToArray() is [_, ..] unknown
            ? throw new UsageException($"{complaint}, with no link or activity in this network: {SafeText.List(unknown)}.")
            : [.. ids.Select(id => graph.Users.Find(id))];

    public static NetworkSize ToSize(this Hypergraph graph) =>
        new()
        {
            Users = graph.Counts.Users,
            Links = graph.Counts.Links,
            Items = graph.Counts.Items,
            Activities = graph.Counts.Activities,
        };

    public static Seed ToSeed(this Hypergraph graph, int user, double gain, GainSources? sources) =>
        new()
        {
            User = graph.Users.NameOf(user),
            Gain = gain,
            Cost = graph.Profiles.Of(user).Cost,
            Explanation = sources is null ? null : graph.ToExplanation(sources),
        };

    public static GainExplanation ToExplanation(this Hypergraph graph, GainSources sources)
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
