using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>Splits the gains of a selection by the last step of the walks that reach each seed. Item 0 stands for links.</summary>
internal sealed class GainSplitter(SelectedSeeds selected)
{
    private readonly WalkSample _walks = selected.Walks.Sample;

    public List<GainSources> Split(int? outsider)
    {
        WalkSources[] traced = selected.Walks.Reader.Trace(outsider is { } last ? [.. selected.Users, last] : selected.Users);
        List<GainSources> sources = [.. selected.Picks.Select((pick, rank) => Split(pick.User, pick.Gain, traced[rank]))];
        if (outsider is { } user)
        {
            long gain = traced[^1].Own + traced[^1].ByItem.Values.Sum();
            sources.Add(Split(user, SelectedSeeds.Corrected(selected.Walks, user, gain, selected.Correction), traced[^1]));
        }

        return sources;
    }

    /// <summary>A corrected gain is not the sum of its visits, which then give only the proportions.</summary>
    private GainSources Split(int user, double gain, WalkSources traced)
    {
        double own = Math.Min(gain, _walks.ToInfluence(traced.Own));
        Dictionary<int, double> byItem = traced.ByItem.ToDictionary(pair => pair.Key, pair => (double)pair.Value);
        if (byItem.Count == 0 && selected.Correction is { } correction)
        {
            byItem = Expected(user, correction.Visits.Expected);
        }

        KeyValuePair<int, double>[] parts = [.. byItem.Where(pair => pair.Value > 0).OrderBy(pair => pair.Key)];
        double all = parts.Sum(pair => pair.Value);
        var sources = new GainSources(user) { Own = all > 0 ? own : gain };
        Array.ForEach(parts, pair => sources.Credit(pair.Key, (gain - own) * pair.Value / all));
        return sources;
    }

    /// <summary>
    /// For a user whom no stored walk happens to reach: about what flows to them through each item, and the rest by links.
    /// </summary>
    private Dictionary<int, double> Expected(int user, double[] visits)
    {
        double[] standing = visits[.._walks.Graph.Users.Limit];
        _walks.Starts.AddTo(standing);
        var sources = new GainSources(user);
        sources.CreditArrivals(_walks.Graph, standing, followers: [], _walks.Settings.Decay);
        return new(sources.ByItem) { [0] = visits[user] - (sources.Gain * (1 + 1e-9)) };
    }
}
