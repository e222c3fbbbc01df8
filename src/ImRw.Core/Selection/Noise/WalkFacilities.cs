using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>Stored walks as the search's clients, and users as its facilities. A correction gives their bonuses.</summary>
internal sealed class WalkFacilities(SampleView walks, Correction? correction = null) : IFacilities
{
    private readonly WalkSample _sample = walks.Sample;

    public int Limit => _sample.Graph.Users.Limit;

    public long MostTotal => _sample.Walks * WalkIndex.Unit;

    public ReadOnlySpan<double> Prices => _sample.Graph.Profiles.Prices;

    public BonusKind Bonuses =>
        correction is null ? BonusKind.None
        : correction.FirstVisits is null ? BonusKind.InCaps
        : BonusKind.Refined;

    public int Compare(int one, int other) => _sample.Graph.Users.Compare(one, other);

    public Leaders Leaders(int count) => walks.Reader.Leaders(count);

    public long[] GainsAlone(int[] facilities) => walks.Reader.GainsAlone(facilities);

    public long BonusOf(int facility) => correction?.BonusOf(facility) ?? 0;

    public void Split(int[] facilities, ClientRows into) => walks.Reader.Split(facilities, into);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteCaps(Span<double> caps)
    {
        ReadOnlySpan<long> visitWorth = walks.VisitWorth;
        int user = 0;
        for (; user + Vector<long>.Count <= caps.Length; user += Vector<long>.Count)
        {
            Vector.ConvertToDouble(new Vector<long>(visitWorth[user..])).CopyTo(caps[user..]);
        }

        for (; user < caps.Length; user++)
        {
            caps[user] = visitWorth[user];
        }

        _sample.AddOwnWorths(caps);
        for (user = 0; correction is not null && user < caps.Length; user++)
        {
            double cap = caps[user] + correction.QuickBonusOf(user);
            caps[user] = caps[user] > 0 ? double.MaxNative(1, cap) : -cap;
        }

        foreach (int unused in _sample.Graph.Users.FreeNumbers.Append(0))
        {
            caps[unused] = 0;
        }
    }
}
