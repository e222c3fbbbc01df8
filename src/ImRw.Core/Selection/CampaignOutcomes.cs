using System.Text;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Selection;

/// <summary>What outcomes mean for one campaign's next wave: whom it may not pick, and what is left of its budget.</summary>
internal sealed class CampaignOutcomes(Hypergraph graph, Campaign campaign, BaseSet? baseSet)
{
    private readonly string _name = BaseKey.Of(campaign).Campaign;

    private OutcomeBook Book => field ??= baseSet is null ? new OutcomeBook() : graph.Outcomes.Of(_name);

    /// <summary>
    /// What its invitations hold of the budget. They are summed in order, so that the past leaves no trace in the rounding.
    /// </summary>
    public double Committed { get; } =
        baseSet is null
            ? 0
            : SeedChoice.SpendOf(
                graph.Outcomes.Of(baseSet.Key.Campaign).Approached.Select(one => CostOf(graph, one.User, one.Standing)).Order()
            );

    /// <summary>
    /// Beside the base set: those who have declined or are held out, and those of other campaigns if it keeps clear of them.
    /// </summary>
    public IEnumerable<string> Barred =>
        Book.Approached.Select(one => one.User).Concat(campaign.AvoidInvited ? Others.SelectMany(other => Taken(other.Value)) : []);

    private IEnumerable<KeyValuePair<string, OutcomeBook>> Others => graph.Outcomes.Books.Where(pair => pair.Key != _name);

    /// <summary>A member of a wave costs what they did when it was invited.</summary>
    public static double CostOf(Hypergraph graph, string user, Standing standing) =>
        standing.Answer.HoldsCost ? standing.Member?.Place.Cost ?? graph.Profiles.Of(Encoding.UTF8.GetBytes(user)).Cost : 0;

    public bool Has(int user) =>
        baseSet is not null && (baseSet.Has(user) || Book.Of(graph.Users.NameOf(user)).Status != OutcomeStatus.None);

    /// <summary>The other campaigns that have invited or hold out any of these users, and whom.</summary>
    public IEnumerable<(string Campaign, string[] Users)> Sharing(IEnumerable<string> users) =>
        Others
            .Select(other => (other.Key, Users: users.Where(user => IsTaken(other.Value.Of(user))).ToArray()))
            .Where(other => other.Users.Length > 0);

    public IEnumerable<string> Warnings(int[] seeds)
    {
        foreach ((string other, string[] users) in Sharing(seeds.Select(graph.Users.NameOf)))
        {
            yield return $"Campaign {SafeText.Quote(other)} has already invited or holds out {users.Length} of these seeds: "
                + $"{CampaignWarnings.Name(users)}.";
        }

        if (baseSet is { Key.AdoptsByActivity: true } && !baseSet.AdoptersByActivity().Any())
        {
            yield return $"Nobody has an activity on {SafeText.Quote(campaign.AdoptedItem ?? campaign.AdoptedCategory)} yet, which is what means adoption.";
        }
    }

    private static bool IsTaken(Standing standing) => standing.Answer is OutcomeStatus.HeldOut or { HoldsCost: true };

    private static IEnumerable<string> Taken(OutcomeBook book) =>
        book.Approached.Where(one => IsTaken(one.Standing)).Select(one => one.User);
}
