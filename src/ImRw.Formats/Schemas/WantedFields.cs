namespace ImRw.Formats.Schemas;

/// <summary>The fields that a reader will look at, by name at any depth. Binary formats skip the others unread.</summary>
/// <param name="Values">Those wanted with all that is in them; null for every field.</param>
/// <param name="Parents">Those that lead to one.</param>
/// <param name="Optional">Those for which 0 is no value, so that a Protobuf number which was never set is absent.</param>
internal sealed record WantedFields(IReadOnlySet<string>? Values, IReadOnlySet<string> Parents, IReadOnlySet<string> Optional)
{
    public static WantedFields All { get; } = new(null, new HashSet<string>(), new HashSet<string>());

    /// <summary>What is wanted of this field, or null if nothing is.</summary>
    public WantedFields? Within(string name) =>
        Values is null ? this
        : Values.Contains(name) ? All
        : Parents.Contains(name) ? this
        : null;
}
