using ImRw.Core.Exact;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>
/// Where walks follow weight, a few users may hold nearly all of them, and leave none to show what the others would add. This fills a
/// campaign's last places by what flows to each user past the seeds, from two passes for each step.
/// </summary>
internal static class UnseenPicker
{
    /// <summary>Further seeds, each with about what they would add alone.</summary>
    public static Pick[] After(int[] seeds, SampleView view, ExactInfluence exact, CampaignRules rules)
    {
        WalkSample walks = view.Sample;
        int[] stops = [.. seeds, .. view.Base?.Users ?? []];
        double[] gains = new double[walks.Graph.Users.Limit];
        exact.Pass.Forward(exact.Settings.WalkLength, (position, standing) =>
        {
            if (position == 0)
            {
                walks.Starts.AddTo(standing);
            }

            if (exact.Settings.MeetsAt(position))
            {
                foreach (int seed in stops)
                {
                    standing[seed] = 0;
                }

                Arrays.Add(standing, gains);
            }
        });
        Span<double> hitting = exact.Hitting(stops);
        for (int user = 0; user < gains.Length; user++)
        {
            gains[user] *= walks.Graph.Has(user) ? (1 - hitting[user]) * walks.ToPresent : 0;
        }

        int[] picked = rules.Fill(CampaignRules.Ranked(walks.Graph, user => gains[user]).TakeWhile(user => gains[user] > 0), seeds);
        return [.. picked[seeds.Length..].Select(user => new Pick(user, gains[user], walks.Graph.Profiles.PriceOf(user)))];
    }
}
