using System.Text;
using System.Text.Unicode;

namespace ImRw;

/// <summary>The parts of a profile that can be large.</summary>
[Flags]
internal enum ProfileParts
{
    None = 0,
    Name = 1,
    Segments = 2,
    Alpha = 4,
}

/// <summary>What a profile event says of a user. It keeps copies of what it is given.</summary>
/// <param name="alpha">Activity shares by kind; kinds left out get 0. Null means the model's shares.</param>
/// <param name="segments">The audiences that the user belongs to.</param>
/// <param name="cost">What it takes from a campaign's budget to seed this user.</param>
public sealed class Profile(IReadOnlyDictionary<string, double>? alpha = null, IEnumerable<string>? segments = null, double cost = 1)
{
    /// <summary>The user's own shares, or null for the model's.</summary>
    public IReadOnlyDictionary<string, double>? Alpha { get; } = alpha is null ? null : new Dictionary<string, double>(alpha);

    /// <summary>The audiences that the user belongs to.</summary>
    public IReadOnlyList<string> Segments { get; } = segments?.ToArray() ?? [];

    /// <summary>What it takes from a campaign's budget to seed this user.</summary>
    public double Cost { get; } = cost;

    /// <summary>What reaching the user is worth, from 0 to 1e100. Influence is the value that is reached.</summary>
    public double Value { get; init; } = 1;

    /// <summary>False if no campaign may pick the user. Influence still reaches them and passes through them.</summary>
    public bool Eligible
    {
        get => StatedEligible ?? true;
        init => StatedEligible = value;
    }

    /// <summary>What people call the user, in at most 512 bytes of UTF-8. It is only ever shown, and is in no seed set.</summary>
    public string? Name
    {
        get;
        init => field = string.IsNullOrWhiteSpace(value) ? null : value;
    }

    /// <summary>What Debezium sends in place of a large value that an update has left as it was.</summary>
    internal const string Placeholder = "__debezium_unavailable_value";

    /// <summary>Says nothing, so setting it removes the user's profile.</summary>
    internal static Profile Blank { get; } = new();

    /// <summary>Null if the profile leaves it out.</summary>
    internal bool? StatedEligible { get; init; }

    /// <summary>The parts that a change stream did not repeat, since they had not changed.</summary>
    internal ProfileParts Unchanged { get; init; }

    internal bool IsBlank => SaysTheSameAs(Blank);

    /// <summary>
    /// A name from a record or a table. It decides nothing, so one that is too long or not UTF-8 is mended and not refused.
    /// </summary>
    internal static string NameFrom(ReadOnlySpan<byte> utf8)
    {
        string name = Encoding.UTF8.GetString(utf8);
        Utf8.FromUtf16(name, stackalloc byte[Limit.MaxIdBytes], out int fitting, out _);
        return name[..fitting];
    }

    internal Profile Named(string? name) =>
        new(Alpha, Segments, Cost)
        {
            StatedEligible = StatedEligible,
            Name = name,
            Value = Value,
        };

    internal Profile Valued(double value) =>
        new(Alpha, Segments, Cost)
        {
            StatedEligible = StatedEligible,
            Name = Name,
            Value = value,
        };

    internal Profile Ineligible() =>
        new(Alpha, Segments, Cost)
        {
            Eligible = false,
            Name = Name,
            Value = Value,
        };

    /// <summary>This profile, with its <see cref="Unchanged"/> parts taken from the one before it.</summary>
    internal Profile After(Profile before) =>
        Unchanged == ProfileParts.None
            ? this
            : new(
                Unchanged.HasFlag(ProfileParts.Alpha) ? before.Alpha : Alpha,
                Unchanged.HasFlag(ProfileParts.Segments) ? before.Segments : Segments,
                Cost
            )
            {
                StatedEligible = StatedEligible,
                Name = Unchanged.HasFlag(ProfileParts.Name) ? before.Name : Name,
                Value = Value,
            };

    internal bool SaysTheSameAs(Profile other) =>
        Cost == other.Cost
        && Value == other.Value
        && Name == other.Name
        && Eligible == other.Eligible
        && Segments.SequenceEqual(other.Segments)
        && (
            Alpha is null || other.Alpha is null
                ? Alpha == other.Alpha
                : Alpha.Count == other.Alpha.Count && Alpha.All(other.Alpha.Contains)
        );
}
