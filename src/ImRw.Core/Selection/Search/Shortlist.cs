using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Selection;

/// <summary>A few candidates, with their <see cref="ClientRows"/>: packed closely enough to be scored many times over.</summary>
internal sealed class Shortlist
{
    private readonly ClientRows _rows = new();

    /// <summary>A candidate is an index here. The included come first, and the others in the order of their ids.</summary>
    public int[] Users { get; private set; } = [];

    public int Included { get; private set; }

    /// <summary>As fractions of the money, and 0 for the included or without a budget.</summary>
    public double[] Costs { get; private set; } = [];

    /// <summary>What each candidate draws from the clients that no other serves.</summary>
    public long[] Exclusive => _rows.Exclusive;

    /// <summary>What each candidate would gain alone, with their bonus. No later gain exceeds it.</summary>
    public long[] Alone { get; private set; } = [];

    public long[] Bonuses { get; private set; } = [];

    /// <inheritdoc cref="ClientRows.Worths"/>
    public long[] Worths => _rows.Worths;

    public int Count => Users.Length;

    public int Rows => _rows.Rows;

    /// <summary>About how many operations it takes to score every candidate once.</summary>
    public long Size => _rows.Starts[Count] + (16L * Count);

    public ReadOnlySpan<int> EntriesOf(int candidate) => _rows.EntriesOf(candidate);

    public int[] CandidatesOf(int[] users) => [.. Users.Index().IntersectBy(users, pair => pair.Item).Select(pair => pair.Index)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(IFacilities sample, int[] included, List<int> others, ReadOnlySpan<double> costs)
    {
        others.Sort(sample.Compare);
        Users = [.. included, .. others];
        Included = included.Length;

        Costs = new double[Count];
        Alone = new long[Count];
        Bonuses = new long[Count];
        sample.Split(Users, _rows);
        for (int candidate = 0; candidate < Count; candidate++)
        {
            int user = Users[candidate];
            Bonuses[candidate] = sample.BonusOf(user);
            long alone = Exclusive[candidate] + Bonuses[candidate];
            long[] worths = Worths;
            foreach (int row in EntriesOf(candidate))
            {
                alone += worths[row];
            }

            Alone[candidate] = alone;
            Costs[candidate] = candidate < Included || costs.IsEmpty ? 0 : costs[user];
        }
    }
}
