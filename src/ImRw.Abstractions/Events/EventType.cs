using System.Text.Json;

namespace ImRw;

/// <summary>What an event does.</summary>
public enum EventType : byte
{
    /// <summary>Adds a link, or sets its weight.</summary>
    Link,

    /// <summary>Removes a link.</summary>
    Unlink,

    /// <summary>A join if the rating reaches the lowest that counts, otherwise a leave.</summary>
    Rating,

    /// <summary>Adds an activity, or sets its weight.</summary>
    Join,

    /// <summary>Removes an activity.</summary>
    Leave,

    /// <summary>Replaces a user's profile.</summary>
    Profile,

    /// <summary>Removes a user and all that is theirs, for good.</summary>
    Erase,

    /// <summary>The <see cref="Utf8Event.Row"/> is gone, and with it whatever no other row holds. It names no user.</summary>
    Delete,

    /// <summary>No campaign may pick the user, whatever their profile says, until an <see cref="OptIn"/>.</summary>
    OptOut,

    /// <summary>Undoes an <see cref="OptOut"/>.</summary>
    OptIn,

    /// <summary>Says where a user stands in a campaign.</summary>
    Outcome,
}

internal static class EventTypes
{
    private static readonly string[] Names = [.. Enum.GetNames<EventType>().Select(JsonNamingPolicy.KebabCaseLower.ConvertName)];

    extension(EventType type)
    {
        /// <summary>As events spell it.</summary>
        public string Name => Names[(int)type];

        /// <summary>Whether it is a user's own wish. That holds whichever rows say what, and deleting its record does not undo it.</summary>
        public bool IsAboutConsent => type is EventType.Erase or EventType.OptOut or EventType.OptIn;

        /// <summary>Whether it stands by itself in the same way: a wish, or an outcome.</summary>
        public bool OutlastsItsRecord => type.IsAboutConsent || type == EventType.Outcome;

        public bool IsAboutLink => type is EventType.Link or EventType.Unlink;

        public bool IsAboutActivity => type is EventType.Rating or EventType.Join or EventType.Leave;
    }
}
