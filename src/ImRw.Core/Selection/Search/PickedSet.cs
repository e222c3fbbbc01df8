using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>The seeds who serve a row.</summary>
/// <param name="Count">How many they are.</param>
/// <param name="Seed">The exclusive or of their numbers, which names the seed where there is only one.</param>
internal record struct Servers(int Count, int Seed)
{
    /// <summary>All bits if there are so many, and otherwise none, so that nothing branches on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int MaskIf(int count) => ((Count ^ count) - 1) >> 31;
}

/// <summary>A set S of a shortlist's candidates, which can grow and shrink, and its F(S) with bonuses.</summary>
internal sealed class PickedSet(Shortlist list)
{
    private readonly List<int> _picked = [];
    private Servers[] _servers = [];
    private bool[] _isSeed = [];

    public Shortlist List => list;

    /// <summary>How many may be picked beside the included.</summary>
    public int Places { get; private set; }

    /// <summary>The seeds other than the included, in the order in which they were added.</summary>
    public IReadOnlyList<int> Picked => _picked;

    public long Total { get; private set; }

    /// <summary>The total without the bonuses.</summary>
    public long SampledTotal => Total - Enumerable.Range(0, list.Included).Concat(_picked).Sum(seed => list.Bonuses[seed]);

    /// <summary>The fraction of the money that is left.</summary>
    public double Money { get; private set; }

    public bool HasPlace => _picked.Count < Places;

    /// <summary>By row.</summary>
    public ReadOnlySpan<Servers> Servers => _servers.AsSpan(0, list.Rows);

    public bool IsSeed(int candidate) => _isSeed[candidate];

    public bool CanAdd(int candidate) => HasPlace && !_isSeed[candidate] && list.Costs[candidate] <= Money;

    /// <summary>Starts again with only the included, as is needed after the shortlist was loaded.</summary>
    public void Reset(int places)
    {
        Places = places;
        Arrays.EnsureTable(ref _servers, list.Rows);
        _servers.AsSpan(0, list.Rows).Clear();
        _isSeed = new bool[list.Count];
        _picked.Clear();
        Total = 0;
        Money = 1;
        for (int candidate = 0; candidate < list.Included; candidate++)
        {
            Total += Toggle(candidate);
        }
    }

    /// <summary>Makes these the picked seeds.</summary>
    public void Set(IEnumerable<int> picked)
    {
        Reset(Places);
        foreach (int candidate in picked)
        {
            Add(candidate);
        }
    }

    public void Add(int candidate)
    {
        Total += Toggle(candidate);
        _picked.Add(candidate);
        Money -= list.Costs[candidate];
    }

    public void Remove(int seed)
    {
        Total += Toggle(seed);
        _picked.Remove(seed);

        // Counted afresh, so that rounding does not pile up over many swaps.
        Money = _picked.Aggregate(1.0, (left, candidate) => left - list.Costs[candidate]);
    }

    /// <summary>Whether a candidate of this value adds to any client. A bonus alone proves nothing.</summary>
    public bool IsUseful(int candidate, long value) => value > list.Bonuses[candidate];

    /// <summary>What a candidate adds to the other seeds: a seed's loss if removed, or anyone else's gain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long ValueOf(int candidate)
    {
        Servers[] servers = _servers;
        long[] worths = list.Worths;
        int own = _isSeed[candidate] ? 1 : 0;
        long value = list.Exclusive[candidate] + list.Bonuses[candidate];
        foreach (int row in list.EntriesOf(candidate))
        {
            value += worths[row] & servers[row].MaskIf(own);
        }

        return value;
    }

    /// <summary>Adds a candidate or removes a seed, and returns the change of the total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Toggle(int candidate)
    {
        Servers[] servers = _servers;
        long[] worths = list.Worths;
        int own = _isSeed[candidate] ? 1 : 0;
        int sign = 1 - (2 * own);
        _isSeed[candidate] ^= true;
        long value = list.Exclusive[candidate] + list.Bonuses[candidate];
        foreach (int row in list.EntriesOf(candidate))
        {
            ref Servers of = ref servers[row];
            value += worths[row] & of.MaskIf(own);
            of = new Servers(of.Count + sign, of.Seed ^ candidate);
        }

        return sign * value;
    }
}
