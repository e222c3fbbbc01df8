namespace ImRw;

/// <summary>The warnings that a seed set shares with the answer to storing its campaign.</summary>
internal static class CampaignWarnings
{
    private const int UsersNamed = 10;

    /// <summary>Null if there are none.</summary>
    public static string? UnknownExcluded(IReadOnlyList<string> ids) =>
        ids.Count == 0
            ? null
            : $"Excluded, but no user has such an id: {Name(ids)}."
                + (
                    ids.Any(id => id.StartsWith('@') || id.AsSpan().ContainsAny(",; "))
                        ? " Each id stands alone, and is never read as a list or as the name of a file."
                        : ""
                );

    public static string Name(IReadOnlyList<string> ids) =>
        string.Join(", ", ids.Take(UsersNamed).Select(id => SafeText.Quote(id)))
        + (ids.Count > UsersNamed ? $" and {ids.Count - UsersNamed} more" : "");
}
