using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>Says how a campaign has gone, from its outcomes and from what each wave fixed before its draw.</summary>
internal sealed class CampaignReporter(Hypergraph graph, Campaign campaign)
{
    private const int LeastGroups = 5;
    private const int LeastAdopters = 10;
    private const int MostPoints = 200;

    private readonly CampaignRecord _record = new(graph, campaign);

    public CampaignReport Report(DateTime now)
    {
        string[] outside = [.. _record.Book.Approached.Where(one => one.Standing.Member is null).Select(one => one.User)];
        ILookup<bool, string> heldOut = outside.ToLookup(user => _record.Book.Of(user).Answer == OutcomeStatus.HeldOut);
        const string NotDrawn = "These were not invited as a wave, so there is no control to tell their effect by.";
        return new CampaignReport
        {
            Waves =
            [
                .. outside.Length > 0 ? [Counted(0, [.. heldOut[false]], heldOut[true].Count(), NotDrawn)] : (WaveReport[])[],
                .. _record.Waves.Select(Of),
            ],
            Adopters = _record.Adopters.Count,
            Spend = new CampaignOutcomes(graph, campaign, _record.Base).Committed,
            Adoptions = [.. _record.Base.Key.AdoptsByActivity ? ByWave() : ByTime(), new AdoptionPoint(now, _record.Adopters.Count)],
        };
    }

    private static string VerdictOn(Lift lift) =>
        lift.Low > 0 ? "The wave added adoptions."
        : lift.High < 0 ? "There were fewer adoptions around the invited than around the held out."
        : "It cannot tell whether the wave added any adoptions: the interval includes 0.";

    /// <summary>A wave that was completed later has members who saw more.</summary>
    private int AdoptersBefore(int wave) =>
        wave < _record.Waves.Length ? _record.Waves[wave].Min(one => one.Member.Place.Adopters) : _record.Adopters.Count;

    private DateTime? DateOf(int wave) => Standing.DateOf(_record.Waves[wave].Min(one => one.Member.TimeMs));

    private WaveReport Counted(int number, string[] invited, int heldOut, string verdict) =>
        new()
        {
            Number = number,
            Invited = invited.Length,
            Accepted = invited.Count(user => _record.Book.Of(user).Answer == OutcomeStatus.Accepted),
            Declined = invited.Count(user => _record.Book.Of(user).Answer == OutcomeStatus.Declined),
            HeldOut = heldOut,
            Spend = SeedChoice.SpendOf(invited.Select(user => CampaignOutcomes.CostOf(graph, user, _record.Book.Of(user))).Order()),
            Verdict = verdict,
        };

    private WaveReport Of((string User, WaveMember Member)[] members, int wave)
    {
        ILookup<bool, (string User, WaveMember Member)> heldOut = members.ToLookup(one => one.Member.HeldOut);
        double predicted = heldOut[false].Sum(one => one.Member.Place.Predicted);
        (Lift? lift, string verdict) = Judge(members, wave, predicted);
        int crossed = heldOut[true].Count(one => _record.Book.Of(one.User).Answer.HoldsCost);
        WaveReport counted = Counted(
            wave + 1,
            [.. heldOut[false].Select(one => one.User)],
            heldOut[true].Count(),
            crossed > 0 ? $"{verdict} But {crossed} of the held out were invited after all, which hides some of the effect." : verdict
        );
        return counted with
        {
            InvitedAt = DateOf(wave),
            Predicted = predicted,
            Observed = Math.Max(0, AdoptersBefore(wave + 1) - AdoptersBefore(wave)),
            Lift = lift is { Low: > 0, Estimate: > 0 } ? lift with { CostPerAdoption = counted.Spend / lift.Estimate } : lift,
        };
    }

    private (Lift? Lift, string Verdict) Judge((string User, WaveMember Member)[] members, int wave, double predicted)
    {
        if (!members.Any(one => one.Member.HeldOut))
        {
            return (null, "It cannot tell what the wave added, since nobody was held out.");
        }

        // Taking off the rate at which anyone adopts spares the noise of neighbourhoods that differ in size.
        double rate = Math.Clamp(
            (_record.Adopters.Count - AdoptersBefore(wave)) / Math.Max(1.0, graph.Users.Count - AdoptersBefore(wave)),
            0,
            1
        );
        double Surplus(string user) => (_record.Adopters.Contains(user) ? 1 : 0) - rate;
        Observation Observe((string User, WaveMember Member) one) =>
            new(Surplus(one.User) + one.Member.Place.Around.Sum(near => near.Value * Surplus(near.Key)), one.Member.Place.Predicted);

        // An erasure or a taking back may have left a group with nothing to compare.
        Observation[][] groups =
        [
            .. members
                .GroupBy(one => one.Member.Place.Group)
                .Where(group => group.Count(one => one.Member.HeldOut) == 1 && group.Count() > 1)
                .Select(group => group.OrderByDescending(one => one.Member.HeldOut).Select(Observe).ToArray()),
        ];
        int adopters = members.SelectMany(one => one.Member.Place.Around.Keys.Append(one.User)).Distinct().Count(_record.Adopters.Contains);
        return (groups.Length < LeastGroups ? null : LiftEstimator.Estimate(groups, predicted)) is not { } lift
                ? (null, $"It cannot tell what the wave added: {groups.Length} held out are too few. Hold out 6 or more.")
            : adopters < LeastAdopters ? (null, $"It cannot tell yet: only {adopters} of the members and those around them have adopted.")
            : (lift, VerdictOn(lift));
    }

    private IEnumerable<AdoptionPoint> ByWave() =>
        Enumerable
            .Range(0, _record.Waves.Length)
            .SelectMany(wave => DateOf(wave) is { } date ? [new AdoptionPoint(date, AdoptersBefore(wave))] : (AdoptionPoint[])[]);

    private IEnumerable<AdoptionPoint> ByTime()
    {
        long[] times = [.. _record.Adopters.Select(user => _record.Book.Of(user).TimeMs).Order()];
        int stride = 1 + (times.Length / MostPoints);
        return from adopter in times.Index()
               let date = Standing.DateOf(adopter.Item)
               where date is not null && (times.Length - 1 - adopter.Index) % stride == 0
               select new AdoptionPoint(date.Value, adopter.Index + 1);
    }
}
