using ImRw.Client;

namespace ImRw.Core;

/// <summary>What one user is worth to a campaign.</summary>
public sealed class UserGain
{
    internal UserGain(int? rank, double gain, GainExplanation explanation)
    {
        Rank = rank;
        Gain = gain;
        Explanation = explanation;
    }

    /// <summary>The user's place among the seeds, from 1; null for someone who is no seed.</summary>
    public int? Rank { get; }

    /// <summary>For a seed, the gain over those before it; for anyone else, what they would add to all the seeds.</summary>
    public double Gain { get; }

    /// <summary>Where the gain comes from.</summary>
    public GainExplanation Explanation { get; }
}
