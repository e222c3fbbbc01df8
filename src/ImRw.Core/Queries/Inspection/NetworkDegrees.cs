namespace ImRw.Core;

/// <summary>How evenly a network's links and activities are spread.</summary>
public sealed class NetworkDegrees
{
    internal NetworkDegrees(DegreeSpread followers, DegreeSpread follows, DegreeSpread activities, DegreeSpread members)
    {
        Followers = followers;
        Follows = follows;
        Activities = activities;
        Members = members;
    }

    /// <summary>How many follow each user.</summary>
    public DegreeSpread Followers { get; }

    /// <summary>How many each user follows.</summary>
    public DegreeSpread Follows { get; }

    /// <summary>How many activities each user has, of all kinds.</summary>
    public DegreeSpread Activities { get; }

    /// <summary>How many users each item has.</summary>
    public DegreeSpread Members { get; }
}

/// <summary>One count, over all users or all items. Everything is 0 where there are none.</summary>
public sealed class DegreeSpread
{
    /// <summary>Sorts the degrees.</summary>
    internal DegreeSpread(int[] degrees, string? top)
    {
        Array.Sort(degrees);
        int At(double fraction) => degrees.Length == 0 ? 0 : degrees[(int)Math.Ceiling(fraction * degrees.Length) - 1];

        WithNone = degrees.Count(degree => degree == 0);
        Mean = degrees.DefaultIfEmpty().Average();
        Median = At(0.5);
        Percentile90 = At(0.9);
        Percentile99 = At(0.99);
        Most = At(1);
        Top = Most == 0 ? null : top;
    }

    /// <summary>How many have a count of 0.</summary>
    public int WithNone { get; }

    /// <summary>The mean.</summary>
    public double Mean { get; }

    /// <summary>The least count that half do not exceed.</summary>
    public int Median { get; }

    /// <summary>The least count that nine in ten do not exceed.</summary>
    public int Percentile90 { get; }

    /// <summary>The least count that 99 in 100 do not exceed.</summary>
    public int Percentile99 { get; }

    /// <summary>The greatest count.</summary>
    public int Most { get; }

    /// <summary>The id of one who has it; null if that is 0.</summary>
    public string? Top { get; }
}
