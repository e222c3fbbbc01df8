using System.Runtime.CompilerServices;

namespace ImRw;

/// <summary>
/// One event, with its ids as UTF-8 in the caller's own buffer: the form that allocates nothing. Whoever takes it copies what they keep.
/// </summary>
public readonly ref struct Utf8Event
{
    /// <summary>The <see cref="TimeMs"/> of an event without a time. Such a link or activity never expires.</summary>
    public const long NoTime = long.MinValue;

    /// <summary>An event of weight 1, without a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Utf8Event() { }

    /// <summary>What the event does.</summary>
    public EventType Type { get; init; }

    /// <summary>The user, or a link's <c>from</c>, who follows its <c>to</c>.</summary>
    public ReadOnlySpan<byte> User { get; init; }

    /// <summary>The item, or a link's <c>to</c>.</summary>
    public ReadOnlySpan<byte> Target { get; init; }

    /// <summary>An activity's kind. Empty stands for <see cref="ModelOptions.DefaultKind"/>.</summary>
    public ReadOnlySpan<byte> Kind { get; init; }

    /// <summary>The category of an activity's item. Empty leaves the item's as it is.</summary>
    public ReadOnlySpan<byte> Category { get; init; }

    /// <summary>Of a link or an activity: finite and positive.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>Of a <see cref="EventType.Rating"/>.</summary>
    public double Rating { get; init; }

    /// <summary>Unix milliseconds, or <see cref="NoTime"/>.</summary>
    public long TimeMs { get; init; } = NoTime;

    /// <summary>Of a <see cref="EventType.Profile"/>. Null removes the user's profile.</summary>
    public Profile? Profile
    {
        get => Details as Profile;
        init => Details = value ?? (object?)Outcome;
    }

    /// <summary>Of an <see cref="EventType.Outcome"/>.</summary>
    public Outcome? Outcome
    {
        get => Details as Outcome;
        init => Details = value ?? (object?)Profile;
    }

    /// <summary>
    /// On a stream of a table's changes, the row's identity, such as a hash of its table and primary key; otherwise 0. The event then
    /// says what that row holds now, in place of what it held: a link, an activity or a profile, or after a removal nothing. Each of
    /// those lives while any row holds it, with the values of the newest.
    /// </summary>
    public UInt128 Row { get; init; }

    /// <summary>The profile or the outcome. They share a field, since an event is copied often.</summary>
    internal object? Details { get; init; }

    internal bool IsAboutLink => Type.IsAboutLink;

    internal bool IsAboutActivity => Type.IsAboutActivity;

    /// <summary>Whether it adds a link or an activity, where a lower rating than this removes one.</summary>
    internal bool Adds(double minRating) => Type is EventType.Link or EventType.Join || (Type == EventType.Rating && Rating >= minRating);
}
