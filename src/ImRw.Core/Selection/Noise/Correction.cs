using System.Runtime.CompilerServices;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>
/// A control variate for the walks. What all the visits to a user are worth, repeats included, can be worked out far more precisely
/// than they are sampled, so the luck in their sample is known. A fraction of it is taken off their gain, as a bonus that is 0 on
/// average. F(S) plus the seeds' bonuses is thus still an unbiased estimate of I(S), and still submodular, with little noise left
/// but that of walks that meet the seeds twice. Bonuses are in the walks' fixed-point units.
/// </summary>
/// <param name="Walks">The walks that are corrected.</param>
/// <param name="Visits">Each user's visits, as expected and as sampled.</param>
/// <param name="Coefficient">From 0 to 1: how much of a visit's worth, on average, ends up in a seed's gain.</param>
/// <param name="FirstVisits">If given, it also takes the luck out of how often walks come back to a candidate.</param>
internal sealed record Correction(SampleView Walks, VisitWorths Visits, double Coefficient, FirstVisits? FirstVisits = null)
{
    private readonly double _oneUser = Walks.Sample.OneUser;
    private readonly double _walksPerWeight = Walks.Sample.WalksPerWeight;
    private readonly WalkSample? _rounded = Walks.Sample.Starts.Weights is null ? null : Walks.Sample;

    /// <summary>About how many stored walks, counted by their worth, go on from the user.</summary>
    public double StoredWalksAt(int user) => (Visits.Expected[user] + Walks.Sample.Starts.WeightOf(user)) * _walksPerWeight;

    /// <summary>For scanning all the users.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long QuickBonusOf(int user) =>
        double.ConvertToIntegerNative<long>(
            (Coefficient * ((Visits.Expected[user] * _oneUser) - Visits.Sampled[user])) + (_rounded?.OwnShortfall(user) ?? 0)
        );

    /// <summary>For a candidate. One whom the stored walks meet more often than the fresh ones would is better judged by those.</summary>
    public long BonusOf(int user) =>
        FirstVisits is not null && StoredWalksAt(user) < Tuning.FreshWalks
            ? (long)((Coefficient * ((FirstVisits.Of(user) * _oneUser) - Walks.VisitWorth[user])) + Walks.Sample.OwnShortfall(user))
            : QuickBonusOf(user);
}
