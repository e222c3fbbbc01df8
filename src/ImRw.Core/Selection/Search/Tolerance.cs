namespace ImRw.Core.Selection;

/// <summary>How much noise a selection may keep, as fractions of its influence.</summary>
/// <param name="Optimism">The most by which picking on the sample may inflate it.</param>
/// <param name="Error">The greatest standard error.</param>
internal sealed record Tolerance(double Optimism, double Error)
{
    /// <summary>All steps are made exact, and so is the influence.</summary>
    public static Tolerance None { get; } = new(0, 0);

    public bool Allows(double influence, double optimism, double error) =>
        this != None && optimism <= Optimism * influence && error <= Error * influence;
}
