using ImRw.Core.Cascades;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>Reverse-reachable sets as the search's clients, each served by all of its members.</summary>
internal sealed class SetFacilities(Hypergraph graph, ISetPart sets, long setCount) : IFacilities
{
    /// <summary>What a set is worth. The bound divides that finely.</summary>
    public const long Unit = 1 << 20;

    public int Limit => graph.Users.Limit;

    public long MostTotal => setCount * Unit;

    public ReadOnlySpan<double> Prices => graph.Profiles.Prices;

    public BonusKind Bonuses => BonusKind.None;

    public int Compare(int one, int other) => graph.Users.Compare(one, other);

    public long BonusOf(int facility) => 0;

    public Leaders Leaders(int count)
    {
        (int[] users, long rest) = sets.Leaders(count);
        return new Leaders(users, rest * Unit);
    }

    public long[] GainsAlone(int[] facilities) => Array.ConvertAll(sets.GainsAlone(facilities), gain => gain * Unit);

    public void WriteCaps(Span<double> caps)
    {
        long[] gains = sets.AllGains();
        for (int user = 0; user < caps.Length; user++)
        {
            caps[user] = gains[user] * Unit;
        }
    }

    public void Split(int[] facilities, ClientRows into)
    {
        sets.Split(facilities, into);
        InUnits(into.Exclusive);
        InUnits(into.Worths.AsSpan(0, into.Rows));
    }

    private static void InUnits(Span<long> counts)
    {
        foreach (ref long amount in counts)
        {
            amount *= Unit;
        }
    }
}
