namespace ImRw.Client;

/// <summary>A change to the network. Every event is idempotent. Ids are case-sensitive, and at most 512 bytes of UTF-8.</summary>
public sealed class InfluenceEvent
{
    internal const string DefaultKind = "rating";

    private InfluenceEvent(string type, string user, string? target, double weight = 1)
    {
        (Type, User, Target) = (type, Id(user), target);
        Weight =
            weight > 0 && double.IsFinite(weight)
                ? weight
                : throw new ArgumentOutOfRangeException(nameof(weight), weight, "A weight must be finite and positive.");
    }

    internal string Type { get; }

    internal string User { get; }

    /// <summary>The followed user, or the item.</summary>
    internal string? Target { get; }

    internal double Weight { get; }

    internal string Kind { get; private init; } = DefaultKind;

    internal double? Score { get; private init; }

    internal IReadOnlyDictionary<string, double>? Alpha { get; private init; }

    internal IReadOnlyList<string>? Segments { get; private init; }

    internal double Cost { get; private init; } = 1;

    internal bool Eligible { get; private set; } = true;

    internal DateTimeOffset? Time { get; private set; }

    internal bool IsAboutLink => Type is "link" or "unlink";

    /// <summary><paramref name="from"/> follows or trusts <paramref name="to"/>, so <paramref name="to"/> influences them.</summary>
    public static InfluenceEvent Link(string from, string to, double weight = 1) => new("link", from, Id(to), weight);

    /// <summary>Removes a link.</summary>
    public static InfluenceEvent Unlink(string from, string to) => new("unlink", from, Id(to));

    /// <summary>A join if the rating reaches the tracker's lowest rating, otherwise a leave.</summary>
    public static InfluenceEvent Rating(string user, string item, double rating, string kind = DefaultKind, double weight = 1) =>
        new("rating", user, Id(item), weight)
        {
            Kind = Id(kind),
            Score = double.IsFinite(rating)
                ? rating
                : throw new ArgumentOutOfRangeException(nameof(rating), rating, "A rating must be finite."),
        };

    /// <summary>The user takes part in an item of a kind that the tracker is configured for.</summary>
    public static InfluenceEvent Join(string user, string item, string kind = DefaultKind, double weight = 1) =>
        new("join", user, Id(item), weight) { Kind = Id(kind) };

    /// <summary>Removes an activity.</summary>
    public static InfluenceEvent Leave(string user, string item, string kind = DefaultKind) =>
        new("leave", user, Id(item)) { Kind = Id(kind) };

    /// <summary>Replaces the user's activity shares by kind, their segments, and the cost of seeding them.</summary>
    public static InfluenceEvent Profile(
        string user,
        IReadOnlyDictionary<string, double>? alpha = null,
        IReadOnlyList<string>? segments = null,
        double cost = 1
    ) =>
        new("profile", user, null)
        {
            Alpha =
                alpha is null || (alpha.Values.All(share => share is >= 0 and <= 1) && alpha.Values.Sum() <= 1 + 1e-9)
                    ? alpha
                    : throw new ArgumentOutOfRangeException(nameof(alpha), "Shares must lie from 0 to 1 and add up to at most 1."),
            Segments = segments,
            Cost =
                cost > 0 && double.IsFinite(cost)
                    ? cost
                    : throw new ArgumentOutOfRangeException(nameof(cost), cost, "A cost must be finite and positive."),
        };

    /// <summary>Removes the user and all that is theirs, for good: the tracker drops later events that name them.</summary>
    public static InfluenceEvent Erase(string user) => new("erase", user, null);

    /// <summary>The same event, dated. Without a date it happened when it is sent, which matters only where activities expire.</summary>
    public InfluenceEvent At(DateTimeOffset time)
    {
        var copy = (InfluenceEvent)MemberwiseClone();
        copy.Time = time;
        return copy;
    }

    /// <summary>The same profile, for a user whom no campaign may pick. Influence still passes through them.</summary>
    /// <exception cref="InvalidOperationException">This is not a <see cref="Profile"/>.</exception>
    public InfluenceEvent Ineligible()
    {
        var copy =
            Type == "profile"
                ? (InfluenceEvent)MemberwiseClone()
                : throw new InvalidOperationException($"Only a profile says who is eligible, and this is a {Type} event.");
        copy.Eligible = false;
        return copy;
    }

    private static string Id(string id, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(id))] string name = "")
    {
        ArgumentException.ThrowIfNullOrEmpty(id, name);
        return System.Text.Encoding.UTF8.GetByteCount(id) <= 512
            ? id
            : throw new ArgumentException("An id may have at most 512 bytes of UTF-8.", name);
    }
}
