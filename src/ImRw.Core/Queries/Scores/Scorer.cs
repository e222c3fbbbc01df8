using System.Runtime.CompilerServices;
using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>
/// Each user's influence alone. One pass for each step gives the exact worth of all visits to every user, and what is left is to take off the
/// visits of walks that have been there before. Most of those come straight back, which is worked out for everyone. For the best users, fresh
/// walks tell the rest.
/// </summary>
internal sealed class Scorer(Hypergraph graph, WalkSettings settings, CancellationToken cancellation)
{
    /// <summary>Twice the number that is promised to be precise, since the rough scores decide who is among them.</summary>
    private const int Refined = 2000;

    /// <summary>So many keep a score's standard error under 0.4% at the default decay.</summary>
    private const int FreshWalks = 1024;

    /// <summary>More would show only noise, and would let rounding decide between equals.</summary>
    private const double Digits = 1e6;

    public UserScore[] List()
    {
        var starts = WalkStarts.AtPresent(graph, segment: null);
        double[][] upTo = new double[settings.WalkLength + 1][];
        new ExactInfluence(graph, settings, cancellation).Pass.Forward(settings.WalkLength, (position, visits) =>
        {
            upTo[position] = visits.ToArray();
            starts.AddTo(visits);
        });
        double Own(int user) => settings.IgnoreSelf ? 0 : starts.WeightOf(user);

        double[] scores = ChancesOfComingBack();
        int[] users = [.. graph.UsersIn(null)];
        foreach (int user in users)
        {
            double back = settings.WalkLength < 2 ? 0 : settings.Decay * settings.Decay * scores[user] * (Own(user) + upTo[^3][user]);
            scores[user] = Rounded(Own(user) + upTo[^1][user] - back);
        }

        Rank(users, scores);
        var first = new FirstVisits(graph, settings, starts, upTo) { FreshWalks = FreshWalks };
        foreach (int user in users.Take(Refined))
        {
            cancellation.ThrowIfCancellationRequested();
            scores[user] = Rounded(Own(user) + Math.Max(0, first.Of(user)));
        }

        Rank(users, scores);
        return [.. users.Select((user, place) => new UserScore(graph.Users.NameOf(user), scores[user], place + 1))];
    }

    private static double Rounded(double score)
    {
        double scale = score > 1e-200 ? Digits / Math.Pow(10, Math.Ceiling(Math.Log10(score))) : 0;
        return scale == 0 ? 0 : Math.Round(score * scale) / scale;
    }

    private void Rank(int[] users, double[] scores) =>
        Array.Sort(users, (one, other) =>
            scores[other].CompareTo(scores[one]) is not 0 and int order ? order : graph.Users.Compare(one, other)
        );

    /// <summary>By user, that a walk from them is back after two steps, by a link each way or through one item.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] ChancesOfComingBack()
    {
        double[] chances = new double[graph.Users.Limit];
        for (int user = 1; user < chances.Length; user++)
        {
            ReadOnlySpan<int> followed = graph.Choices[graph.LinksOf(user)];
            for (int slot = 0; slot < followed.Length; slot++)
            {
                if (followed[slot] > user && graph.Choices.IndexOf(graph.LinksOf(followed[slot]), user) is >= 0 and int back)
                {
                    double both = StepRule.ChanceOfLink(graph, user, slot) * StepRule.ChanceOfLink(graph, followed[slot], back);
                    chances[user] += both;
                    chances[followed[slot]] += both;
                }
            }
        }

        List<double> flows = [];
        for (int item = 1; item < graph.Items.Limit; item++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> members = graph.Members[item];
            flows.Clear();
            for (int slot = 0; slot < members.Length; slot++)
            {
                flows.Add(members[slot] == 0 ? 0 : graph.Members.Weights.Get(item, slot) * StepRule.ChanceThrough(graph, item, slot));
            }

            double all = flows.Sum();
            for (int slot = 0; slot < members.Length; slot++)
            {
                chances[members[slot]] += flows[slot] * (all - flows[slot]);
            }
        }

        return chances;
    }
}
