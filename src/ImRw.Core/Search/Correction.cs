using System.Runtime.CompilerServices;
using ImRw.Core.Flow;

namespace ImRw.Core.Search;

/// <summary>
/// A control variate for the walks. What all the visits to a user are worth, repeats included, can be worked out far more precisely
/// than they are sampled, so the luck in their sample is known. A share of it is taken off their gain, as a bonus that is 0 on
/// average. F(S) plus the seeds' bonuses is thus still an unbiased estimate of I(S), and still submodular, with little noise left
/// but that of walks that meet the seeds twice.
/// </summary>
/// <param name="Visits">Each user's visits, as expected and as sampled.</param>
/// <param name="Share">From 0 to 1: how much of a visit's worth, on average, ends up in a seed's gain.</param>
internal sealed record Correction(VisitWorths Visits, double Share)
{
    /// <summary>In the walks' fixed-point units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long BonusOf(int user) =>
        double.ConvertToIntegerNative<long>(Share * ((Visits.Expected[user] * Visits.OneUser) - Visits.Sampled[user]));
}
