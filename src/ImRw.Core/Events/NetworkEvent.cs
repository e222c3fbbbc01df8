namespace ImRw.Core.Events;

internal enum EventType : byte
{
    Link,
    Unlink,
    Rating,
    Join,
    Leave,
    Profile,
    Erase,
}

internal static class EventTypes
{
    extension(EventType type)
    {
        public bool IsAboutLink => type is EventType.Link or EventType.Unlink;

        public bool IsAboutActivity => type is EventType.Rating or EventType.Join or EventType.Leave;
    }
}

/// <summary>What applying an event did.</summary>
internal enum Outcome : byte
{
    /// <summary>The network changed.</summary>
    Applied,

    /// <summary>It was already so: a repeat, or the removal of something absent.</summary>
    Unchanged,

    /// <summary>A link from a user to the same user.</summary>
    SelfLink,

    /// <summary>It names an erased user.</summary>
    Erased,

    /// <summary>The activity's time to live had passed when it arrived.</summary>
    Expired,
}

/// <summary>One event, with ids as UTF-8 in someone else's buffer.</summary>
internal readonly ref struct NetworkEvent
{
    public const long NoTime = long.MinValue;

    public NetworkEvent() { }

    public static ReadOnlySpan<byte> DefaultKind => "rating"u8;

    public EventType Type { get; init; }

    /// <summary>The user, or a link's <c>from</c>.</summary>
    public ReadOnlySpan<byte> User { get; init; }

    /// <summary>The item, or a link's <c>to</c>.</summary>
    public ReadOnlySpan<byte> Target { get; init; }

    /// <summary>Empty stands for <see cref="DefaultKind"/>.</summary>
    public ReadOnlySpan<byte> Kind { get; init; }

    public double Weight { get; init; } = 1;

    public double Rating { get; init; }

    /// <summary>Unix milliseconds, or <see cref="NoTime"/>.</summary>
    public long TimeMs { get; init; } = NoTime;

    public Profile? Profile { get; init; }

    public bool IsAboutLink => Type.IsAboutLink;

    public bool IsAboutActivity => Type.IsAboutActivity;
}
