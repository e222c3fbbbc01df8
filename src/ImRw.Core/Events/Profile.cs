namespace ImRw.Core.Events;

/// <summary>What a <c>profile</c> event says of a user.</summary>
/// <param name="Alpha">Activity shares by kind; kinds left out get 0. Null means the configured shares.</param>
/// <param name="Segments">The audiences that the user belongs to.</param>
/// <param name="Cost">What it takes from a campaign's budget to seed this user.</param>
internal sealed record Profile(IReadOnlyDictionary<string, double>? Alpha, IReadOnlyList<string> Segments, double Cost = 1)
{
    /// <summary>Says nothing, so setting it removes the user's profile.</summary>
    public static Profile Blank { get; } = new(null, []);

    /// <summary>False if no campaign may pick the user. Influence still reaches them and passes through them.</summary>
    public bool Eligible { get; init; } = true;

    public bool IsBlank => Alpha is null && Segments.Count == 0 && Cost == 1 && Eligible;

    public bool SaysTheSameAs(Profile other) =>
        Cost == other.Cost
        && Eligible == other.Eligible
        && Segments.SequenceEqual(other.Segments)
        && (
            Alpha is null || other.Alpha is null
                ? Alpha == other.Alpha
                : Alpha.Count == other.Alpha.Count && Alpha.All(other.Alpha.Contains)
        );
}
