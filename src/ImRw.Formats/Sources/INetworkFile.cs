namespace ImRw.Formats.Sources;

/// <summary>An open file in one format. Opening it settles how it is read; reading it gives its rows, once.</summary>
internal interface INetworkFile : IDisposable
{
    Understanding Understanding { get; }

    /// <summary>From 0 to 1. It stays 0 where the size is unknown.</summary>
    double ShareRead { get; }

    /// <exception cref="UsageException">The file cannot be read on, even if bad rows are skipped.</exception>
    void Read(RowWriter rows);
}

/// <summary>What was made of a file, and what to advise should its rows then look wrong.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Description">Its format, and what each column or attribute means.</param>
internal sealed record Understanding(string Name, string Description)
{
    /// <summary>Whether its rows are to be merged with others in time order.</summary>
    public bool HasTimes { get; init; }

    /// <summary>Where nothing says which ids are users and which are items: the flags for the order taken, and for the other.</summary>
    public (string Taken, string Swapped)? AssumedOrder { get; init; }

    /// <summary>A sentence for when most rows are bad.</summary>
    public string? IfMostRowsAreBad { get; init; }

    /// <summary>A sentence for when its users are in no other file.</summary>
    public string? IfNoUserIsShared { get; init; }

    /// <summary>A sentence for when its ratings look like none.</summary>
    public string? IfNoRatings { get; init; }

    /// <summary>The flag that ignores its weights.</summary>
    public string? FlagWithoutWeights { get; init; }

    /// <summary>To be shown after the description.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}
