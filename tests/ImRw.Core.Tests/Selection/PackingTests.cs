using CsCheck;
using ImRw.Core.Selection;

namespace ImRw.Core.Tests.Selection;

/// <summary>Values that add up, with costs as shares of the money.</summary>
public sealed class PackingTests
{
    [Fact]
    public void The_packing_is_the_best_and_the_relaxation_lies_above_it_by_no_more_than_one_candidate() =>
        Gen.Select(Gen.Int, Gen.Int[1, 12], Gen.Int[1, 8])
            .ForAll(
                300,
                scenario =>
                {
                    (var random, int count, int places) = (new Random(scenario.Item1), scenario.Item2, scenario.Item3);
                    double[] costs = [.. Enumerable.Range(0, count).Select(_ => random.Next(1, 40) / 64.0)];
                    double[] values = [.. costs.Select(cost => cost + (random.NextDouble() / 4))];
                    bool Fits(int[] some) => some.Length <= places && some.Sum(one => costs[one]) <= 1;
                    double best = Enumerable
                        .Range(0, 1 << count)
                        .Select(bits => Enumerable.Range(0, count).Where(one => ((bits >> one) & 1) == 1).ToArray())
                        .Where(Fits)
                        .Max(some => some.Sum(one => values[one]));

                    var relaxed = Relaxation.Solve(values, costs, places);
                    Assert.InRange(relaxed.Value, best - 1e-9, best + values.Max());
                    Assert.Equal(relaxed.Value, relaxed.Taken.Sum(taken => taken.Part * values[taken.Candidate]), 1e-5);
                    Assert.InRange(Relaxation.SolveMany(values, costs, places, likelyPrice: 0).Value / relaxed.Value, 1 - 1e-5, 1.001);

                    int[]? packed = Packing.Improve(values, costs, places, relaxed, toBeat: values.Max() - 1e-6);
                    Assert.True(packed is not null && Fits(packed));
                    Assert.Equal(best, packed.Sum(one => values[one]), 1e-9);
                }
            );
}
