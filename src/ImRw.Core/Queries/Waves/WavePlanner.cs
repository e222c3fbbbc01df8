using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>Turns some users into a wave: checks that they may be invited, fixes whom each would reach, and draws the control.</summary>
internal sealed class WavePlanner(Hypergraph graph, ModelOptions model, Campaign campaign, CancellationToken cancellation)
{
    // So many neighbours in all keep a wave's events under a megabyte with usual ids, and one member's fits a record with any.
    private const int NeighboursOfAWave = 25_000;
    private const int LeastNeighbours = 10;
    private const int MostNeighbours = 1000;
    private const int MostLettersAround = 100_000;

    private readonly CampaignRecord _record = new(graph, campaign);

    /// <exception cref="UsageException">One of them may not be invited, or they exceed the budget.</exception>
    public Wave Plan(string[] users, double holdOut, long nowMs)
    {
        string name = _record.Base.Key.Campaign;
        var draw = new WaveDraw(name, users, holdOut);
        Standing[] standings = Array.ConvertAll(users, _record.Book.Of);

        // Some are there already if the wave is repeated, or was cut short. An erased member cannot come back.
        bool begun = _record.NumberOf(draw.Id) is not null;
        bool IsDue(int place) =>
            standings[place].Member?.Place.Id != draw.Id && !(begun && !graph.Users.IsUsed(graph.Users.Find(users[place])));
        int[] due = [.. Enumerable.Range(0, users.Length).Where(IsDue).Where(place => !begun || !WasTakenBack(standings[place], draw.Id))];
        Check(
            [.. due.Select(place => users[place])],
            invited: [.. due.Where(place => !draw.HoldsOut(place)).Select(place => users[place])]
        );

        // A later wave must come later, whatever the clocks of those who invite them.
        long timeMs = standings
            .Select(standing => standing.NextMs)
            .Concat(_record.Waves.Select(wave => wave[0].Member.TimeMs + 1))
            .Append(nowMs)
            .Max();
        List<InfluenceEvent> events = [];
        foreach ((int place, WavePlace fixedBefore) in due.Zip(PlacesOf(users, due, draw)))
        {
            OutcomeStatus status = draw.HoldsOut(place) ? OutcomeStatus.HeldOut : OutcomeStatus.Invited;
            events.Add(
                InfluenceEvent
                    .Outcome(users[place], new Outcome(name, status) { Wave = fixedBefore })
                    .At(DateTimeOffset.FromUnixTimeMilliseconds(timeMs))
            );
            standings[place] = standings[place].With(status, timeMs, fixedBefore);
        }

        ILookup<bool, UserOutcome> members = users
            .Zip(standings)
            .Where(member => member.Second.Member?.Place.Id == draw.Id)
            .ToLookup(member => member.Second.Member!.HeldOut, member => _record.Describe(member.First, member.Second));
        return new Wave
        {
            Number = _record.NumberOf(draw.Id) ?? _record.Waves.Length + 1,
            Invited = [.. members[false]],
            HeldOut = [.. members[true]],
            Repeated = events.Count == 0,
            Events = events,
        };
    }

    /// <summary>A repeat of the wave must not invite again whoever was taken out of it.</summary>
    private bool WasTakenBack(Standing standing, string wave) =>
        standing.TakenBackMs >= _record.Waves[_record.NumberOf(wave)!.Value - 1][0].Member.TimeMs;

    private void Check(string[] users, string[] invited)
    {
        var outcomes = new CampaignOutcomes(graph, campaign, _record.Base);
        string? Naming(string what, IEnumerable<string> some) =>
            some.ToArray() is [_, ..] all ? $"{what}: {CampaignWarnings.Name(all)}" : null;
        int[] numbers = graph.FindUsers(users, "Unknown users");
        double cost = invited.Sum(user => graph.Profiles.Of(graph.Users.Find(user)).Cost);
        double? left = campaign.Budget - outcomes.Committed;
        UsageException.ThrowIfAny([
            Naming("these have an outcome in this campaign already", numbers.Where(outcomes.Has).Select(graph.Users.NameOf)),
            Naming(
                "these are not eligible",
                numbers.Where(user => !double.IsFinite(graph.Profiles.PriceOf(user))).Select(graph.Users.NameOf)
            ),
            Naming("these are excluded", users.Intersect(campaign.Exclude)),
            Naming(
                "other campaigns have invited these",
                campaign.AvoidInvited ? outcomes.Sharing(users.Except(campaign.Include)).SelectMany(other => other.Users) : []
            ),
            cost > left + (campaign.Budget * 1e-12) && invited.Except(campaign.Include).Any()
                ? $"the wave costs {cost:G12}, but {left:G12} is left of the budget"
                : null,
        ]);
    }

    /// <summary>A user is around the member whom their walks would meet first, so members' predictions add up to the wave's.</summary>
    private List<WavePlace> PlacesOf(string[] users, int[] due, WaveDraw draw)
    {
        int[] members = Array.ConvertAll(users, graph.Users.Find);
        int[] baseUsers = _record.Base.Users;
        Hypergraph seen = CategoryView.Of(graph, campaign.Category);
        ISpread spread = Spreads.Of(seen, model with { IgnoreSelf = false }, cancellation);
        int[] others = [.. seen.UsersIn(campaign.Audience).Except([.. members, .. baseUsers])];
        int most = Math.Clamp(NeighboursOfAWave / users.Length, LeastNeighbours, MostNeighbours);
        List<WavePlace> places = [];
        foreach ((int place, Func<int, double> chanceOf) in due.Zip(spread.FirstReachedBy(members, due, baseUsers)))
        {
            var likeliest = new PriorityQueue<int, double>();
            double reach = 0;
            foreach (int user in others)
            {
                double chance = chanceOf(user);
                reach += chance;
                if (likeliest.Count < most)
                {
                    likeliest.Enqueue(user, chance);
                }
                else
                {
                    likeliest.EnqueueDequeue(user, chance);
                }
            }

            double cost = graph.Profiles.Of(members[place]).Cost;
            places.Add(
                new WavePlace(draw.Id, place + 1, draw.GroupOf(place), cost, 1 + reach, _record.Adopters.Count, Around(likeliest, reach))
            );
        }

        return places;
    }

    /// <summary>
    /// If inviting the member adds to each user's chance of adopting in proportion to how likely they reach that user, then these weights
    /// turn the
    /// adoptions of the likeliest into an unbiased estimate of all that they add, and no other weights have less noise.
    /// </summary>
    private Dictionary<string, double> Around(PriorityQueue<int, double> likeliest, double reach)
    {
        int letters = 0;
        (string Id, double Chance)[] kept =
        [
            .. likeliest
                .UnorderedItems.Where(one => one.Priority > 1e-6)
                .OrderByDescending(one => one.Priority)
                .Select(one => (Id: graph.Users.NameOf(one.Element), one.Priority))
                .TakeWhile(one => (letters += one.Id.Length) <= MostLettersAround),
        ];
        double scale = reach / kept.Sum(one => one.Chance * one.Chance);
        return kept.ToDictionary(one => one.Id, one => double.Round(scale * one.Chance, 4));
    }
}
