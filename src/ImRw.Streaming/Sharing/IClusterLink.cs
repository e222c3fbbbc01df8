namespace ImRw.Streaming.Sharing;

/// <summary>
/// What a cluster needs from outside: who its members are, and calls between them. A member's name is its address, an @, and something
/// that is new each time it joins.
/// </summary>
internal interface IClusterLink
{
    /// <summary>Null while this worker is no member.</summary>
    string? Self { get; }

    /// <summary>The live ones, this one among them; none while it is no member.</summary>
    IReadOnlyList<string> Members { get; }

    /// <summary>Joins, joins again whenever it has been put out, and leaves once cancelled.</summary>
    /// <param name="serve">Answers a named member's call.</param>
    /// <param name="cancellation">Ends it.</param>
    Task RunAsync(Func<string, byte[], Task<byte[]>> serve, CancellationToken cancellation);

    /// <exception cref="TrackerUnavailableException">There was no answer, or either side stopped being a member.</exception>
    Task<byte[]> CallAsync(string member, byte[] request, CancellationToken cancellation);
}
