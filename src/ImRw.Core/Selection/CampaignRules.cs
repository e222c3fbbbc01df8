using System.Text;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Selection;

/// <summary>What a campaign allows on the network as it stands, and what its owner should be told about that.</summary>
internal sealed class CampaignRules(Hypergraph graph, Campaign campaign, BaseSet? baseSet = null)
{
    /// <summary>Costs typed as decimals may add up to a hair over the budget that they were meant to meet.</summary>
    private const double BudgetTolerance = 1 + 1e-12;

    public CampaignOutcomes Outcomes { get; } = new(graph, campaign, baseSet);

    public Constraints Constraints =>
        field ??= Beside([.. Find(campaign.Include).Where(user => IsEligible(user) && !Outcomes.Has(user)).Take(campaign.K)]);

    /// <summary>The best seeds, or under a minimum improvement the published ones, if they are still allowed and nearly as good.</summary>
    public T Steadied<T>(T best, IReadOnlyList<string>? published, Func<int[], T> scoreLikeBest)
        where T : SeedChoice =>
        campaign.MinImprovement > 0
        && published is not null
        && StillAllowed(published, moreWanted: best.Picks.Count > published.Count) is { } kept
        && scoreLikeBest(kept) is var rescored
        && best.Influence <= rescored.Influence * (1 + campaign.MinImprovement)
            ? rescored
            : best;

    /// <summary>
    /// The published seeds, if they obey the campaign as it now stands. With <paramref name="moreWanted"/>, they must also leave no
    /// room for one more.
    /// </summary>
    public int[]? StillAllowed(IReadOnlyList<string> published, bool moreWanted)
    {
        int[] seeds = Find(published);
        bool allowed =
            seeds.Length == published.Count
            && seeds.Length <= campaign.K
            && seeds.AsSpan().StartsWith(Constraints.Included)
            && seeds.All(IsEligible)
            && seeds.Skip(Constraints.Included.Length).All(MayPick)
            && !seeds.Intersect(Constraints.Excluded).Any()
            && MoneyAfter(seeds) >= 0
            && !(moreWanted && AnyOtherWithin(MoneyAfter(seeds), seeds));
        return allowed ? seeds : null;
    }

    /// <summary>All the eligible users, by falling score. Ties go to the id that sorts first.</summary>
    public static IEnumerable<int> Ranked(Hypergraph graph, Func<int, double> scoreOf) =>
        graph
            .UsersIn(null)
            .Where(user => double.IsFinite(graph.Profiles.PriceOf(user)))
            .OrderByDescending(scoreOf)
            .ThenBy(user => user, Comparer<int>.Create(graph.Users.Compare));

    /// <summary>Whether one more could be picked.</summary>
    public bool HasRoomAfter(int[] seeds) => seeds.Length < campaign.K && AnyOtherWithin(MoneyAfter(seeds), seeds);

    /// <summary>
    /// These seeds or else the included, and then from the top of a ranking of eligible users each who may be picked and is affordable.
    /// </summary>
    public int[] Fill(IEnumerable<int> ranking, int[]? seeds = null)
    {
        List<int> picked = [.. seeds ?? Constraints.Included];
        HashSet<int> taken = [.. picked, .. Constraints.Excluded];
        double money = MoneyAfter([.. picked]);
        using IEnumerator<int> next = ranking.GetEnumerator();
        while (picked.Count < campaign.K && next.MoveNext())
        {
            if (!taken.Contains(next.Current) && MayPick(next.Current) && CostOf(next.Current) <= money)
            {
                picked.Add(next.Current);
                money -= CostOf(next.Current);
            }
        }

        return [.. picked];
    }

    /// <returns>Those that <see cref="Fill"/> picks, followed by the others who may be picked; and how many those are.</returns>
    public (int[] Order, int Picked) GoDown(IEnumerable<int> ranking)
    {
        int[] all = [.. ranking];
        int[] picked = Fill(all);
        HashSet<int> taken = [.. picked, .. Constraints.Excluded];
        return ([.. picked, .. all.Where(user => !taken.Contains(user) && MayPick(user))], picked.Length);
    }

    public IEnumerable<string> Warnings(int[] seeds, WalkStarts starts)
    {
        int audience = starts.Count;
        if (campaign.Category is { } category && graph.Categories.Find(category) < 0)
        {
            yield return $"No item is in the category {SafeText.Quote(category)}, so only links count. "
                + (
                    graph.Categories.Any
                        ? $"There are: {CampaignWarnings.Name([.. graph.Categories.All.Select(known => known.Name).Order(StringComparer.Ordinal)])}."
                        : "No activity has a category."
                );
        }

        if (graph.Fading is { HasTimes: false } && graph.Users.Count > 0)
        {
            yield return "No link or activity has a time, so the half-life has no effect.";
        }

        if (audience > 0 && starts.TotalWeight == 0)
        {
            yield return $"Everyone who counts has a value of 0{(graph.Fading is null ? "" : " or no recent activity")}, so there is no influence to gain.";
        }

        if (campaign.Audience is { } segment && audience == 0)
        {
            yield return $"Nobody in the network is in the audience {SafeText.Quote(segment)}, so there is no influence to gain.";
        }

        ProfileTable profiles = graph.Profiles;
        ILookup<bool, string> absent = campaign.Include.Distinct().Where(id => graph.Users.Find(id) == 0).ToLookup(IsErased);
        ILookup<bool, int> barred = Find(campaign.Include)
            .Where(user => !IsEligible(user))
            .ToLookup(user => profiles.OptedOut.Contains(graph.Users[user]));
        string?[] aboutUsers =
        [
            Naming("Included but left out, as not in the network", absent[false]),
            absent.Contains(true) ? $"Included but left out, as erased: {absent[true].Count()} user(s)." : null,
            Naming("Included but left out, as not eligible by their profile", barred[false].Select(graph.Users.NameOf)),
            Naming("Included but left out, as they have opted out", barred[true].Select(graph.Users.NameOf)),
            CampaignWarnings.UnknownExcluded([.. campaign.Exclude.Where(IsUnknown).Distinct()]),
            Naming(
                "Picked, though not eligible until a later profile left out 'eligible'",
                seeds.Where(user => profiles.EligibleByOmission.Contains(graph.Users[user])).Select(graph.Users.NameOf)
            ),
        ];
        foreach (string warning in aboutUsers.OfType<string>().Concat(Outcomes.Warnings(seeds)))
        {
            yield return warning;
        }

        if (Constraints.Money < 0)
        {
            string who =
                Outcomes.Committed == 0 ? "included"
                : Constraints.Included.Length == 0 ? "invited"
                : "included and the invited";
            yield return $"The {who} users cost {Constraints.Included.Sum(CostOf) + Outcomes.Committed:G12}, which exceeds the budget of {campaign.Budget:G12}.";
        }

        if (seeds.Length < campaign.K)
        {
            yield return $"Only {seeds.Length} of k = {campaign.K} seeds were picked: {WhyNoMore(seeds, audience)}.";
        }
    }

    private Constraints Beside(int[] included) =>
        new(
            included,
            [.. Find(campaign.Exclude.Concat(Outcomes.Barred)).Except(included)],
            campaign.K - included.Length,
            MoneyAfter(included)
        )
        {
            MayPick = baseSet is null && campaign.SeedsFrom is null ? null : MayPick,
        };

    private bool MayPick(int user) => baseSet?.Has(user) != true && (campaign.SeedsFrom is null || graph.IsIn(campaign.SeedsFrom, user));

    private string WhyNoMore(int[] seeds, int audience)
    {
        double? left = campaign.Budget - Outcomes.Committed - seeds.Sum(CostOf);
        return graph.Users.Count == seeds.Length ? "the network has no other users"
            : campaign.SeedsFrom is { } segment && !graph.HasSegment(segment)
                ? $"nobody in the network is in the segment {SafeText.Quote(segment)}"
            : !AnyOtherWithin(double.PositiveInfinity, seeds) ? $"all other users {WhyBarred}"
            : audience == 0 ? "the audience is empty"
            : left <= campaign.Budget * (BudgetTolerance - 1) ? "the budget is spent"
            : !AnyOtherWithin(MoneyAfter(seeds), seeds) ? $"the {left:G6} left of the budget buys nobody else"
            : campaign.Budget is null ? "nobody else would add influence"
            : $"nobody who would add influence fits in the {left:G6} left of the budget";
    }

    private string WhyBarred =>
        (campaign.SeedsFrom is null ? "" : $"of the segment {SafeText.Quote(campaign.SeedsFrom)} ")
        + (baseSet is null && !campaign.AvoidInvited ? "are excluded or not eligible" : "have an outcome, or are excluded or not eligible");

    private static string? Naming(string what, IEnumerable<string> ids) =>
        ids.ToArray() is [_, ..] all ? $"{what}: {CampaignWarnings.Name(all)}." : null;

    private bool IsErased(string id) => graph.Erased.Contains(Encoding.UTF8.GetBytes(id));

    private bool IsUnknown(string id) =>
        graph.Users.Find(id) == 0
        && Encoding.UTF8.GetBytes(id) is var utf8
        && graph.Profiles.Of(utf8).IsBlank
        && !graph.Profiles.OptedOut.Contains(utf8)
        && !graph.Erased.Contains(utf8);

    /// <summary>Whether the campaign could pick anyone else for this money.</summary>
    private bool AnyOtherWithin(double money, int[] seeds)
    {
        HashSet<int> taken = [.. seeds, .. Constraints.Excluded];
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            if (CostOf(user) <= money && IsEligible(user) && graph.Users.IsUsed(user) && !taken.Contains(user) && MayPick(user))
            {
                return true;
            }
        }

        return false;
    }

    private double MoneyAfter(int[] seeds) =>
        campaign.Budget is { } budget
            ? Math.Min(double.MaxValue, budget * BudgetTolerance) - Outcomes.Committed - seeds.Sum(CostOf)
            : double.PositiveInfinity;

    private int[] Find(IEnumerable<string> ids) => [.. ids.Select(id => graph.Users.Find(id)).Where(user => user != 0).Distinct()];

    private bool IsEligible(int user) => double.IsFinite(CostOf(user));

    private double CostOf(int user) => graph.Profiles.PriceOf(user);
}
