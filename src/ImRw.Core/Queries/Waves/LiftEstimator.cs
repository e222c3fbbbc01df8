using ImRw.Client;

namespace ImRw.Core.Queries;

/// <summary>One member of a wave, as the estimate sees them.</summary>
/// <param name="Adoptions">Around them, weighted, and less what users adopt anywhere.</param>
/// <param name="Predicted">What the model expects of inviting them.</param>
internal readonly record struct Observation(double Adoptions, double Predicted);

/// <summary>
/// Estimates what inviting members adds, as a multiple of what the model predicts for each. The interval holds each multiple that the draw
/// cannot
/// refute: were that much taken off the invited, the held out would look like any others who could have been drawn. So it needs no
/// assumption on
/// how adoptions are distributed, or on their being independent.
/// </summary>
internal static class LiftEstimator
{
    private const int Redraws = 1999;

    /// <summary>With the real draw, so many are 2.5% of all.</summary>
    private const int InEachTail = (Redraws + 1) / 40;

    /// <summary>Null where there are too few ways to draw for any interval.</summary>
    /// <param name="groups">In each, the member who was held out comes first, and at least one who was invited follows.</param>
    /// <param name="predicted">For all the invited, in a group or not.</param>
    public static Lift? Estimate(IReadOnlyList<Observation[]> groups, double predicted)
    {
        double multiple =
            groups.Sum(group => group.Average(one => one.Adoptions) - group[0].Adoptions)
            / groups.Sum(group => group.Skip(1).Sum(one => one.Predicted) / group.Length);

        // For each other draw, the multiple at which it and the real one look alike.
        List<double> crossings = [];
        var lots = new SplitMix(groups.Count);
        for (int redraw = 0; redraw < Redraws; redraw++)
        {
            double adoptions = 0;
            double expected = 0;
            foreach (Observation[] group in groups)
            {
                int heldOut = lots.Next(group.Length);
                adoptions += group[heldOut].Adoptions - group[0].Adoptions;
                expected += heldOut == 0 ? 0 : group[heldOut].Predicted;
            }

            if (expected > 0)
            {
                crossings.Add(adoptions / expected);
            }
        }

        // A draw that comes out as the real one did refutes nothing, and counts in both tails.
        int beyond = InEachTail - 1 - (Redraws - crossings.Count);
        crossings.Sort();
        return beyond < 0 ? null : new Lift(multiple * predicted, crossings[beyond] * predicted, crossings[^(beyond + 1)] * predicted);
    }
}
