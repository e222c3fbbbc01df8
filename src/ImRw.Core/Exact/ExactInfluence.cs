using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Exact;

/// <summary>I(S) of equation (3), truncated at the walk length, with no sampling: one pass over the network for each step.</summary>
internal sealed class ExactInfluence(Hypergraph graph, WalkSettings settings, CancellationToken cancellation = default)
{
    public Hypergraph Graph => graph;

    public WalkSettings Settings => settings;

    public NetworkPass<double> Pass { get; } = new(graph, settings, cancellation);

    /// <summary>For up to eight questions at once.</summary>
    public NetworkPass<EightValues> WidePass => field ??= new(graph, settings, cancellation);

    /// <summary>On those who start walks; by default, on everyone.</summary>
    public double Of(int[] seeds, WalkStarts? starts = null) =>
        (starts ?? WalkStarts.AtPresent(graph, segment: null)).WeightedSum(Hitting(seeds));

    /// <summary>h(j, S) of equation (4) for every user j. It is valid until the next use of <see cref="Pass"/>.</summary>
    /// <remarks><paramref name="within"/> is also given h within each number of steps.</remarks>
    public Span<double> Hitting(int[] seeds, Action<int, Span<double>>? within = null) =>
        Pass.Backward(settings.WalkLength, (steps, hitting) =>
        {
            foreach (int seed in settings.MeetsAt(settings.WalkLength - steps) ? seeds : [])
            {
                hitting[seed] = 1;
            }

            within?.Invoke(steps, hitting);
        });

    /// <summary>By how much the seeds raise each user's <see cref="Hitting"/> above what a base set gives.</summary>
    public double[] HittingAbove(int[] baseUsers, int[] seeds)
    {
        double[] added = Hitting([.. baseUsers, .. seeds]).ToArray();
        ReadOnlySpan<double> before = baseUsers.Length == 0 ? [] : Hitting(baseUsers);
        for (int user = 0; user < before.Length; user++)
        {
            // A difference that is only rounding would list the user as reached.
            added[user] = added[user] > before[user] * (1 + 1e-12) ? added[user] - before[user] : 0;
        }

        return added;
    }

    /// <summary>By user and set, the worth of the user's walks that meet the set, and none of <paramref name="stops"/> before.</summary>
    public Span<EightValues> HittingEach(IReadOnlyList<ArraySegment<int>> sets, int[] stops) =>
        WidePass.Backward(settings.WalkLength, (steps, hitting) =>
        {
            if (!settings.MeetsAt(settings.WalkLength - steps))
            {
                return;
            }

            foreach (int stop in stops)
            {
                hitting[stop] = default;
            }

            EightValues.Mark(hitting, sets);
        });
}
