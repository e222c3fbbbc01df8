namespace ImRw;

/// <summary>How influence spreads.</summary>
public enum Diffusion
{
    /// <summary>By random walks over links and activities, whose weights count only in proportion to each other.</summary>
    Walk,

    /// <summary>Each user who becomes active has one chance to activate each follower, with the link's probability.</summary>
    IndependentCascade,

    /// <summary>
    /// A user becomes active once the probabilities of their links to active users add up to a threshold, uniform from 0 to 1.
    /// </summary>
    LinearThreshold,
}

/// <summary>What the settings call each <see cref="Diffusion"/>.</summary>
internal static class DiffusionNames
{
    public const string Choices = "walk, ic or lt";

    private static readonly string[] Names = ["walk", "ic", "lt"];

    public static string Of(Diffusion diffusion) => Names[(int)diffusion];

    public static Diffusion? Parse(string text) =>
        Array.IndexOf(Names, text.Trim().ToLowerInvariant()) is >= 0 and int index ? (Diffusion)index : null;
}
