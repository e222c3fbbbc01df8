namespace ImRw.Core.Selection;

/// <summary>How much noise a selection may keep, as shares of its influence.</summary>
/// <param name="Optimism">The most <see cref="SamplingNoise.Optimism"/>.</param>
/// <param name="Error">The greatest standard error.</param>
internal sealed record Tolerance(double Optimism, double Error)
{
    /// <summary>All steps are made exact, and so is the influence.</summary>
    public static Tolerance None { get; } = new(0, 0);

    public static Tolerance Usual { get; } = new(0.0055, 0.005);

    /// <summary>
    /// The dearer the passes over the network, which read so many list entries, the more noise is borne to spare them. At the most,
    /// seeds lose about 0.3% on average, and three errors still leave the influence within 2% of the bound. Under a budget one lucky
    /// candidate can upset the whole packing, and the search is dearer anyway, so less is borne.
    /// </summary>
    public static Tolerance For(long entries, bool budgeted) =>
        entries switch
        {
            <= 1 << 21 => None,
            _ when budgeted => new(0.003, 0.003),
            <= 1 << 25 => Usual,
            _ => new(0.01, 0.0055),
        };

    public bool Allows(double influence, double optimism, double error) =>
        this != None && optimism <= Optimism * influence && error <= Error * influence;
}
