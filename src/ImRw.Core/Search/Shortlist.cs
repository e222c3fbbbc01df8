using ImRw.Core.Sampling;
using ImRw.Core.Walks;

namespace ImRw.Core.Search;

/// <summary>A few candidates, with their <see cref="SharedWalks"/>: packed closely enough to be scored many times over.</summary>
internal sealed class Shortlist
{
    private readonly SharedWalks _walks = new();

    /// <summary>A candidate is an index here. The included come first, and the others in the order of their ids.</summary>
    public int[] Users { get; private set; } = [];

    public int Included { get; private set; }

    /// <summary>As shares of the money, and 0 for the included or without a budget.</summary>
    public double[] Costs { get; private set; } = [];

    /// <summary>What each candidate draws from the walks that meet no other.</summary>
    public long[] Unshared => _walks.Unshared;

    /// <summary>What each candidate would gain alone, with their bonus. No later gain exceeds it.</summary>
    public long[] Alone { get; private set; } = [];

    /// <summary>See <see cref="Correction"/>.</summary>
    public long[] Bonuses { get; private set; } = [];

    /// <inheritdoc cref="WalkIndex.Worth"/>
    public long[] Worth { get; private set; } = [];

    /// <summary>An entry is a row, and then a position in this many bits.</summary>
    public int PositionBits { get; private set; }

    public int Count => Users.Length;

    public int Rows => _walks.Rows;

    /// <summary>About how many operations it takes to score every candidate once.</summary>
    public long Size => _walks.Starts[Count] + (16L * Count);

    public ReadOnlySpan<int> EntriesOf(int candidate) => _walks.EntriesOf(candidate);

    public int[] CandidatesOf(int[] users) => [.. Users.Index().IntersectBy(users, pair => pair.Item).Select(pair => pair.Index)];

    public void Load(SampleView walks, int[] included, List<int> others, ReadOnlySpan<double> costs, Correction? correction)
    {
        WalkSample sample = walks.Sample;
        others.Sort(sample.Graph.Users.Compare);
        Users = [.. included, .. others];
        Included = included.Length;
        Worth = sample.Worth;
        PositionBits = sample.Settings.PositionBits;
        Costs = new double[Count];
        Alone = new long[Count];
        Bonuses = new long[Count];
        walks.Reader.Split(Users, _walks);
        for (int candidate = 0; candidate < Count; candidate++)
        {
            int user = Users[candidate];
            Bonuses[candidate] = correction?.BonusOf(user) ?? 0;
            Alone[candidate] = sample.OwnWorth(user) + walks.VisitWorth[user] + Bonuses[candidate];
            Costs[candidate] = candidate < Included || costs.IsEmpty ? 0 : costs[user];
        }
    }
}
