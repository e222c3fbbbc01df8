using ImRw.Core.Model;

namespace ImRw.Core.Queries;

/// <summary>How given seeds spread under one model, from the network alone: exactly for walks, and by simulation for cascades.</summary>
internal interface ISpread
{
    /// <summary>By how much the seeds raise each user's probability of being reached above what a base set gives.</summary>
    double[] HittingAbove(int[] baseUsers, int[] seeds);

    /// <summary>For each of some users whom the seeds reach, the place of the seed who does so most.</summary>
    /// <param name="baseUsers">The base set.</param>
    /// <param name="seeds">The seeds.</param>
    /// <param name="users">Those users.</param>
    /// <param name="hitting">What <see cref="HittingAbove"/> gave.</param>
    int[] StrongestSeeds(int[] baseUsers, int[] seeds, int[] users, double[] hitting);

    /// <summary>
    /// A function that gives what each of up to eight sets adds to a base set. It is quickest for starts of the same few arrays.
    /// </summary>
    Func<ArraySegment<int>[], double[]> InfluenceAbove(int[] baseUsers, WalkStarts starts);

    /// <summary>The standard error of what seeds add to a base set; null where it is exact.</summary>
    double? StandardError(int[] baseUsers, int[] seeds, Func<int, double> weightOf);

    /// <summary>
    /// For the members in some places, in turn, a function that gives each user's probability of being reached by that member before any
    /// other
    /// or the base set. It is valid until the next is asked for.
    /// </summary>
    IEnumerable<Func<int, double>> FirstReachedBy(int[] members, int[] places, int[] baseUsers);

    /// <summary>In proportion to how much the user heeds the link in this slot.</summary>
    double ChanceOfLink(int user, int slot);
}
