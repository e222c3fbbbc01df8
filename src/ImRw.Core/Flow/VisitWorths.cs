namespace ImRw.Core.Flow;

/// <summary>For each user, what all visits after position 0 are worth, repeats included.</summary>
/// <param name="Expected">For one walk from each owner.</param>
/// <param name="ExactSteps">How many of each visit's last steps that is exact in.</param>
/// <param name="Sampled">On the stored walks, in their fixed-point units.</param>
internal sealed record VisitWorths(double[] Expected, int ExactSteps, long[] Sampled);
