using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>
/// A set S of a shortlist's candidates, which can grow and shrink, and its F(S) with bonuses. Each row has a bit for each position
/// where a seed first stands, so its worth is that of its lowest bit.
/// </summary>
internal sealed class PickedSet(Shortlist list)
{
    private readonly List<int> _picked = [];
    private ulong[] _hits = [];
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

    /// <summary>For each row, the positions of its seeds.</summary>
    public ReadOnlySpan<ulong> Hits => _hits.AsSpan(0, list.Rows);

    public bool IsSeed(int candidate) => _isSeed[candidate];

    public bool CanAdd(int candidate) => HasPlace && !_isSeed[candidate] && list.Costs[candidate] <= Money;

    /// <summary>Starts again with only the included, as is needed after the shortlist was loaded.</summary>
    public void Reset(int places)
    {
        Places = places;
        Arrays.EnsureTable(ref _hits, list.Rows);
        _hits.AsSpan(0, list.Rows).Clear();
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
        ulong[] hits = _hits;
        long[] worth = list.Worth;
        int positionBits = list.PositionBits;
        int positionMask = (1 << positionBits) - 1;
        long value = list.Exclusive[candidate] + list.Bonuses[candidate];
        foreach (int entry in list.EntriesOf(candidate))
        {
            ulong row = hits[entry >> positionBits];
            ulong bit = 1UL << (entry & positionMask);
            value += worth[BitOperations.TrailingZeroCount(row | bit)] - worth[BitOperations.TrailingZeroCount(row & ~bit)];
        }

        return value;
    }

    /// <summary>Adds a candidate or removes a seed, and returns the change of the total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Toggle(int candidate)
    {
        ulong[] hits = _hits;
        long[] worth = list.Worth;
        int positionBits = list.PositionBits;
        int positionMask = (1 << positionBits) - 1;
        _isSeed[candidate] ^= true;
        long change = (list.Exclusive[candidate] + list.Bonuses[candidate]) * (_isSeed[candidate] ? 1 : -1);
        foreach (int entry in list.EntriesOf(candidate))
        {
            ref ulong row = ref hits[entry >> positionBits];
            change -= worth[BitOperations.TrailingZeroCount(row)];
            row ^= 1UL << (entry & positionMask);
            change += worth[BitOperations.TrailingZeroCount(row)];
        }

        return change;
    }
}
