using System.Text;
using System.Text.Unicode;

namespace ImRw;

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

    /// <summary>False if no campaign may pick the user. Influence still reaches them and passes through them.</summary>
    public bool Eligible { get; init; } = true;

    /// <summary>What people call the user, in at most 512 bytes of UTF-8. It is only ever shown, and is in no seed set.</summary>
    public string? Name
    {
        get;
        init => field = string.IsNullOrWhiteSpace(value) ? null : value;
    }

    /// <summary>Says nothing, so setting it removes the user's profile.</summary>
    internal static Profile Blank { get; } = new();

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

    internal Profile Named(string? name) => new(Alpha, Segments, Cost) { Eligible = Eligible, Name = name };

    internal bool SaysTheSameAs(Profile other) =>
        Cost == other.Cost
        && Name == other.Name
        && Eligible == other.Eligible
        && Segments.SequenceEqual(other.Segments)
        && (
            Alpha is null || other.Alpha is null
                ? Alpha == other.Alpha
                : Alpha.Count == other.Alpha.Count && Alpha.All(other.Alpha.Contains)
        );
}
