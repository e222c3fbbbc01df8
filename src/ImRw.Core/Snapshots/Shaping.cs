using ImRw.Core.Network;

namespace ImRw.Core.Snapshots;

/// <summary>
/// The settings that decided what a stored network's events did. The events are not kept, so few of these can change afterwards.
/// </summary>
/// <param name="MinRating">The lowest rating.</param>
/// <param name="Undirected">Whether links went both ways.</param>
/// <param name="Repeats">What repeats did.</param>
/// <param name="TimesToLiveMs">For each stored channel; 0 for none.</param>
/// <param name="HalfLifeMs">0 for none.</param>
/// <param name="LinksOutlast">Whether links lasted under that.</param>
internal sealed record Shaping(double MinRating, bool Undirected, Repeats Repeats, long[] TimesToLiveMs, long HalfLifeMs, bool LinksOutlast)
{
    /// <summary>Refuses what shows before the graph is read.</summary>
    /// <exception cref="UsageException">The model differs.</exception>
    public void RequireSameEdges(ModelOptions model) =>
        RefuseIfAny([
            MinRating == model.MinRating ? null : (FormattableString.Invariant($"ModelOptions.MinRating {MinRating}"), ""),
            Undirected == model.Undirected ? null : (Undirected ? "ModelOptions.Undirected" : "no ModelOptions.Undirected", ""),
            HalfLifeMs == (long)(model.HalfLife?.TotalMilliseconds ?? 0) ? null
            : HalfLifeMs == 0 ? ("no ModelOptions.HalfLife", "Its weights do not show their age. ")
            : ($"ModelOptions.HalfLife {Quantities.Format(TimeSpan.FromMilliseconds(HalfLifeMs))}", "Its weights have faded by that. "),
            LinksOutlast == model.LinksOutlast ? null : (LinksOutlast ? "ModelOptions.LastingLinks" : "no ModelOptions.LastingLinks", ""),
        ]);

    /// <param name="network">As loaded, under the model that it is to have.</param>
    /// <param name="channels">Its channel for each stored one.</param>
    /// <exception cref="UsageException">The network would not be the one that this model makes of the same events.</exception>
    public void RequireSameAgeing(LiveNetwork network, int[] channels) =>
        RefuseIfAny(
            Repeats != network.Model.Repeats
                ?
                [
                    (
                        $"ModelOptions.Repeats {Repeats.ToString().ToLowerInvariant()}",
                        "It does not hold the single occurrences of a link or an activity. "
                    ),
                ]
                : [.. channels.Zip(TimesToLiveMs, (channel, storedMs) => Difference(network, channel, storedMs))]
        );

    private static void RefuseIfAny((string Setting, string Reason)?[] differences)
    {
        (string Setting, string Reason)[] found = [.. differences.OfType<(string, string)>()];
        if (found.Length > 0)
        {
            throw new UsageException(
                $"The snapshot's network was built with {string.Join(" and ", found.Select(one => one.Setting).Distinct())}, "
                    + $"and a network cannot be converted. {string.Concat(found.Select(one => one.Reason).Distinct())}"
                    + "Either go back to that, or build it again from its events."
            );
        }
    }

    private (string Setting, string Reason)? Difference(LiveNetwork network, int channel, long storedMs)
    {
        Hypergraph graph = network.Graph;
        long wantedMs = network.Pairs.LifetimesOf(channel)?.TimeToLiveMs ?? 0;
        string? kind = graph.Kinds.NameOf(channel);
        string option = kind is null ? "ModelOptions.LinkTtl" : "ModelOptions.ActivityTtl";
        bool perKind = kind is not null && (network.Model.ActivityTtlByKind.Count > 0 || TimesToLiveMs[1..].Distinct().Count() > 1);
        string of = perKind ? $"{SafeText.Escape(kind)}=" : "";
        string setting = $"{option} {of}{Quantities.Format(TimeSpan.FromMilliseconds(storedMs))}";
        if (storedMs == 0)
        {
            bool harmless =
                wantedMs == 0
                || Enumerable.Range(1, graph.Users.Limit - 1).All(user => graph.PairsIn(channel).Count(graph.ListOf(user, channel)) == 0);
            return harmless
                ? null
                : (
                    perKind ? $"{option} {of}none" : $"no {option}",
                    $"Its {(kind is null ? "links" : "activities")} have no times, so their age is unknown. "
                );
        }

        return wantedMs == storedMs ? null
            : wantedMs == 0 || wantedMs > storedMs
                ? (Repeats == Repeats.Add ? setting : $"{setting} (or less)", "What expired under that is gone. ")
            : Repeats == Repeats.Add ? (setting, "Its repeats are summed in buckets of time whose width follows from that. ")
            : null;
    }
}
