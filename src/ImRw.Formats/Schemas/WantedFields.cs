namespace ImRw.Formats.Schemas;

/// <summary>The fields that a reader will look at, by name at any depth. Binary formats skip the others unread.</summary>
/// <param name="Values">Those wanted with all that is in them; null for every field.</param>
/// <param name="Parents">Those that lead to one.</param>
/// <param name="IsAbsent">
/// Given the name of a proto3 field that is not on the wire, and the text of its default: whether it is absent, or has that value.
/// </param>
internal sealed record WantedFields(IReadOnlySet<string>? Values, IReadOnlySet<string> Parents, Func<string, string, bool> IsAbsent)
{
    public static WantedFields All { get; } = new(null, new HashSet<string>(), (_, _) => false);

    /// <summary>What is wanted of this field, or null if nothing is.</summary>
    public WantedFields? Within(string name) =>
        Values is null ? this
        : Values.Contains(name) ? All
        : Parents.Contains(name) ? this
        : null;
}
