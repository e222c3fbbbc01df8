using System.IO.Hashing;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>
/// How many walks each user starts where users count differently: their weight times a rate, rounded up or down by a hash of their id. So
/// every walk counts alike, and the walks go where the weight is. The rate is a power of two, and so changes seldom.
/// </summary>
internal sealed class WalkQuotas(Hypergraph graph, StartWeights weights, long randomSeed)
{
    /// <summary>Keeps round totals away from the points where the rate tips over, since members of a cluster sum in different orders.</summary>
    private const double Margin = 0.9993147;

    private readonly List<int> _changed = [];
    private int[] _quotas = [];

    /// <summary>Walks for each unit of weight.</summary>
    public double Rate { get; private set; }

    public long Total { get; private set; }

    /// <summary>Those whose quota the last update has changed.</summary>
    public List<int> Changed => _changed;

    public long Bytes => Arrays.Bytes(_quotas) + (_changed.Capacity * 4L);

    public int this[int user] => user < _quotas.Length ? _quotas[user] : 0;

    /// <summary>Follows the weights' last update, with between half of so many walks and all of them.</summary>
    public void Update(long mostWalks)
    {
        double before = Rate;
        Rate = weights.Total > 0 ? Math.ScaleB(1, Math.ILogB(mostWalks * Margin / weights.Total)) : 1;
        Arrays.EnsureTable(ref _quotas, graph.Users.Limit);
        _changed.Clear();
        foreach (int user in Rate == before && weights.Changed is { } some ? some : Enumerable.Range(1, graph.Users.Limit - 1))
        {
            Update(user);
        }

        // A number that has passed to another user may have kept its weight.
        foreach (int user in graph.Turnover ?? [])
        {
            Update(user);
        }
    }

    private void Update(int user)
    {
        double luck = weights[user] > 0 ? (XxHash3.HashToUInt64(graph.Users[user], ~randomSeed) >> 11) / (double)(1L << 53) : 0;
        int quota = (int)((weights[user] * Rate) + luck);
        if (quota != _quotas[user])
        {
            Total += quota - _quotas[user];
            _quotas[user] = quota;
            _changed.Add(user);
        }
    }
}
