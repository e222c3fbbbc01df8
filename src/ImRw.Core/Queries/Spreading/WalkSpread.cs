using ImRw.Core.Exact;
using ImRw.Core.Model;

namespace ImRw.Core.Queries;

/// <summary>By exact passes over the network.</summary>
internal sealed class WalkSpread(ExactInfluence exact) : ISpread
{
    public double[] HittingAbove(int[] baseUsers, int[] seeds) => exact.HittingAbove(baseUsers, seeds);

    public int[] StrongestSeeds(int[] baseUsers, int[] seeds, int[] users, double[] hitting) =>
        new SeedAttribution(exact, seeds, baseUsers).Of(
            users,
            baseUsers.Length == 0 ? hitting : exact.Hitting([.. baseUsers, .. seeds]).ToArray()
        );

    public Func<ArraySegment<int>[], double[]> InfluenceAbove(int[] baseUsers, WalkStarts starts)
    {
        double reached = baseUsers.Length == 0 ? 0 : exact.Of(baseUsers, starts);
        return sets =>
        {
            ArraySegment<int>[] whole =
                baseUsers.Length == 0 ? sets : [.. sets.Select(set => new ArraySegment<int>([.. baseUsers, .. set]))];
            EightValues sums = starts.WeightedSum(exact.HittingEach(whole, stops: []));
            return [.. sets.Select((set, question) => set.Count == 0 ? 0 : Math.Max(0, sums[question] - reached))];
        };
    }

    public double? StandardError(int[] baseUsers, int[] seeds, Func<int, double> weightOf) => null;

    public IEnumerable<Func<int, double>> FirstReachedBy(int[] members, int[] places, int[] baseUsers)
    {
        int[] stops = [.. members, .. baseUsers];
        var hitting = new EightValues[exact.Graph.Users.Limit];
        foreach (int[] some in places.Chunk(EightValues.Count))
        {
            exact.HittingEach([.. some.Select(place => new ArraySegment<int>(members, place, 1))], stops)[..hitting.Length].CopyTo(hitting);
            foreach (int question in Enumerable.Range(0, some.Length))
            {
                yield return user => hitting[user][question];
            }
        }
    }

    public double ChanceOfLink(int user, int slot) => StepRule.ChanceOfLink(exact.Graph, user, slot);
}
