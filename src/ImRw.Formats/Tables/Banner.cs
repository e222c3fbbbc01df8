namespace ImRw.Formats.Tables;

/// <summary>What a table declares about itself, in its first comment or its schema.</summary>
/// <param name="Finding">For the description.</param>
internal sealed record Banner(string? Finding)
{
    public static Banner None { get; } = new(Finding: null);

    /// <summary>Whether each pair is listed once, and holds both ways.</summary>
    public bool BothWays { get; init; }

    /// <summary>What the columns mean, where the format fixes that and so has no header.</summary>
    public IReadOnlyList<Role?>? Columns { get; init; }

    /// <summary>Whether the first row is a header, whatever it looks like.</summary>
    public bool HasHeader { get; init; }

    /// <summary>Whether the first row holds counts.</summary>
    public bool HasCounts { get; init; }

    /// <summary>How many rows it says it has.</summary>
    public long? Rows { get; init; }

    /// <summary>Whether a row may end before its weight or time.</summary>
    public bool RowsMayEndEarly { get; init; }

    /// <summary>Whether a negative third cell takes the pair away.</summary>
    public bool NegativeRemoves { get; init; }

    /// <summary>The refusal of a table whose two columns number different things, each from 1, so that as links they would be confused.</summary>
    public static UsageException TwoModes(InputFile source, string name, string how) =>
        new(
            $"{name} {how}, so its two columns are different things, such as users and items. Give it as --ratings, "
                + $"or if both are the same users, use {source.Flag("columns", "from,to")}."
        );
}
