namespace ImRw.Streaming.Diagnosis;

internal enum Verdict
{
    Ok,
    Warning,
    Problem,

    /// <summary>Belongs to the finding before it.</summary>
    Detail,
}

internal sealed record Finding(Verdict Verdict, string Text);
