using System.Runtime.CompilerServices;
using System.Text;

namespace ImRw.Client;

/// <summary>A change to the network. Every event is idempotent. Ids are case-sensitive, and at most 512 bytes of UTF-8.</summary>
public sealed class InfluenceEvent
{
    private const string DefaultKind = ModelOptions.DefaultKind;

    private InfluenceEvent(EventType type, string user, string? target, double weight = 1)
    {
        Type = type;
        User = Id(user);
        Target = target;
        Weight = Within(Limit.Positive, weight);
    }

    internal EventType Type { get; }

    internal string User { get; }

    /// <summary>The followed user, or the item.</summary>
    internal string? Target { get; }

    internal double Weight { get; }

    internal string Kind { get; private init; } = DefaultKind;

    internal string? Category { get; private set; }

    internal double? Score { get; private init; }

    internal Profile? NewProfile { get; private set; }

    internal Outcome? NewOutcome { get; private init; }

    internal DateTimeOffset? Time { get; private set; }

    /// <summary><paramref name="from"/> follows or trusts <paramref name="to"/>, so <paramref name="to"/> influences them.</summary>
    public static InfluenceEvent Link(string from, string to, double weight = 1) => new(EventType.Link, from, Id(to), weight);

    /// <summary>Removes a link.</summary>
    public static InfluenceEvent Unlink(string from, string to) => new(EventType.Unlink, from, Id(to));

    /// <summary>A join if the rating reaches the tracker's lowest rating, otherwise a leave.</summary>
    public static InfluenceEvent Rating(string user, string item, double rating, string kind = DefaultKind, double weight = 1) =>
        new(EventType.Rating, user, Id(item), weight) { Kind = Id(kind), Score = Within(Limit.Finite, rating) };

    /// <summary>The user takes part in an item of a kind that the tracker is configured for.</summary>
    public static InfluenceEvent Join(string user, string item, string kind = DefaultKind, double weight = 1) =>
        new(EventType.Join, user, Id(item), weight) { Kind = Id(kind) };

    /// <summary>Removes an activity.</summary>
    public static InfluenceEvent Leave(string user, string item, string kind = DefaultKind) =>
        new(EventType.Leave, user, Id(item)) { Kind = Id(kind) };

    /// <summary>Replaces the user's activity shares by kind, their segments, and the cost of seeding them.</summary>
    public static InfluenceEvent Profile(
        string user,
        IReadOnlyDictionary<string, double>? alpha = null,
        IReadOnlyList<string>? segments = null,
        double cost = 1
    ) =>
        new(EventType.Profile, user, null)
        {
            NewProfile =
                alpha is null || Limit.CheckShares(alpha) is not { } problem
                    ? new Profile(alpha, segments, Within(Limit.Positive, cost))
                    : throw new ArgumentOutOfRangeException(nameof(alpha), $"In a profile, {problem}."),
        };

    /// <summary>
    /// No campaign may pick the user until an <see cref="OptIn"/>, whatever profiles follow. Influence still passes through them.
    /// </summary>
    public static InfluenceEvent OptOut(string user) => new(EventType.OptOut, user, null);

    /// <summary>Undoes an <see cref="OptOut"/>. A profile that makes the user ineligible still holds.</summary>
    public static InfluenceEvent OptIn(string user) => new(EventType.OptIn, user, null);

    /// <summary>
    /// Says where the user stands in a campaign. The latest by time holds. Without a date, it happened when it is sent to Kafka, or after the
    /// user's other outcomes if it is applied to a tracker directly.
    /// </summary>
    public static InfluenceEvent Outcome(string campaign, string user, OutcomeStatus status) =>
        Outcome(user, new Outcome(Id(campaign), Enum.IsDefined(status) ? status : throw new ArgumentOutOfRangeException(nameof(status))));

    /// <summary>Removes the user and all that is theirs, for good: the tracker drops later events that name them.</summary>
    public static InfluenceEvent Erase(string user) => new(EventType.Erase, user, null);

    /// <summary>
    /// The same event, dated. That matters for an outcome, and where the past expires or fades: without a date, it happened when it is sent
    /// to Kafka, and
    /// never expires if it is applied to a tracker directly.
    /// </summary>
    public InfluenceEvent At(DateTimeOffset time)
    {
        var copy = (InfluenceEvent)MemberwiseClone();
        copy.Time = time;
        return copy;
    }

    /// <summary>The same profile, for a user whom no campaign may pick. Influence still passes through them.</summary>
    /// <exception cref="InvalidOperationException">This is not a <see cref="Profile"/>.</exception>
    public InfluenceEvent Ineligible() => With("who is eligible", profile => profile.Ineligible());

    /// <summary>The same profile, with a name to show beside the user's id. It has the limit of an id.</summary>
    /// <inheritdoc cref="Ineligible" path="/exception"/>
    public InfluenceEvent Named(string name)
    {
        string shown = Id(name);
        return With("what a user is called", profile => profile.Named(shown));
    }

    /// <summary>The same profile, with what reaching the user is worth: from 0 to 1e100, and 1 by default.</summary>
    /// <inheritdoc cref="Ineligible" path="/exception"/>
    public InfluenceEvent Valued(double value) => With("what a user is worth", profile => profile.Valued(Within(Limit.Value, value)));

    /// <summary>The same activity, saying which category its item is in. That has the limit of an id.</summary>
    /// <exception cref="InvalidOperationException">This is no rating or join.</exception>
    public InfluenceEvent InCategory(string category)
    {
        var copy = (InfluenceEvent)MemberwiseClone();
        copy.Category = Type is EventType.Rating or EventType.Join
            ? Id(category)
            : throw new InvalidOperationException($"Only a rating or a join says an item's category, and this is a {Type.Name} event.");
        return copy;
    }

    internal static InfluenceEvent Outcome(string user, Outcome outcome) => new(EventType.Outcome, user, null) { NewOutcome = outcome };

    /// <summary>From an event that <see cref="EventRules"/> has accepted.</summary>
    internal static InfluenceEvent From(in Utf8Event e) =>
        new(
            e.Type,
            Encoding.UTF8.GetString(e.User),
            e.IsAboutLink || e.IsAboutActivity ? Encoding.UTF8.GetString(e.Target) : null,
            e.Weight
        )
        {
            Kind = e.IsAboutActivity && !e.Kind.IsEmpty ? Encoding.UTF8.GetString(e.Kind) : DefaultKind,
            Category = e.IsAboutActivity && !e.Category.IsEmpty ? Encoding.UTF8.GetString(e.Category) : null,
            Score = e.Type == EventType.Rating ? e.Rating : null,
            NewProfile = e.Type == EventType.Profile ? e.Profile ?? ImRw.Profile.Blank : null,
            NewOutcome = e.Outcome,
            Time = e.TimeMs == Utf8Event.NoTime ? null : DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs),
        };

    internal Utf8Event ToUtf8() =>
        new()
        {
            Type = Type,
            User = Encoding.UTF8.GetBytes(User),
            Target = Encoding.UTF8.GetBytes(Target ?? ""),
            Kind = Kind == DefaultKind ? [] : Encoding.UTF8.GetBytes(Kind),
            Weight = Weight,
            Category = Category is null ? [] : Encoding.UTF8.GetBytes(Category),
            Rating = Score ?? 0,
            TimeMs = Time?.ToUnixTimeMilliseconds() ?? Utf8Event.NoTime,
            Details = NewProfile ?? (object?)NewOutcome,
        };

    private static string Id(string id, [CallerArgumentExpression(nameof(id))] string name = "")
    {
        ArgumentException.ThrowIfNullOrEmpty(id, name);
        return Encoding.UTF8.GetByteCount(id) <= Limit.MaxIdBytes
            ? id
            : throw new ArgumentException($"An id may have at most {Limit.MaxIdBytes} bytes of UTF-8.", name);
    }

    private static double Within(Limit limit, double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        limit.Allows(value) ? value : throw new ArgumentOutOfRangeException(name, value, $"A {name} must be {limit.Expected}.");

    private InfluenceEvent With(string what, Func<Profile, Profile> change)
    {
        var copy = (InfluenceEvent)MemberwiseClone();
        copy.NewProfile = change(
            NewProfile ?? throw new InvalidOperationException($"Only a profile says {what}, and this is a {Type.Name} event.")
        );
        return copy;
    }
}
