using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using ImRw.Formats.Text;

namespace ImRw.Formats.Records;

/// <summary>Turns fields into an event. Each method returns why it cannot, or null. The event points into the fields' buffer.</summary>
internal static class EventInterpreter
{
    private const string TypeNames = "link, unlink, rating, join, leave, profile, opt-out, opt-in, erase or outcome";

    private static readonly byte[] Placeholder = Encoding.ASCII.GetBytes(Profile.Placeholder);

    public static EventType? TypeNamed(ReadOnlySpan<byte> name) =>
        name.Length switch
        {
            4 when name.SequenceEqual("link"u8) => EventType.Link,
            4 when name.SequenceEqual("join"u8) => EventType.Join,
            5 when name.SequenceEqual("leave"u8) => EventType.Leave,
            5 when name.SequenceEqual("erase"u8) => EventType.Erase,
            6 when name.SequenceEqual("rating"u8) => EventType.Rating,
            6 when name.SequenceEqual("unlink"u8) => EventType.Unlink,
            7 when name.SequenceEqual("profile"u8) => EventType.Profile,
            6 when name.SequenceEqual("opt-in"u8) => EventType.OptIn,
            7 when name.SequenceEqual("opt-out"u8) => EventType.OptOut,
            7 when name.SequenceEqual("outcome"u8) => EventType.Outcome,
            _ => null,
        };

    /// <summary>
    /// Our type as others spell it: in any case, as an enum's <c>EVENT_TYPE_UNLINK</c>, or as a CloudEvent's <c>com.shop.unlink.v1</c>.
    /// </summary>
    public static EventType? TypeMeant(ReadOnlySpan<byte> word)
    {
        ReadOnlySpan<byte> last = word[(word.LastIndexOf((byte)'.') + 1)..];
        while (last.Length < word.Length && last.TrimStart("vV"u8) is [>= (byte)'0' and <= (byte)'9', ..])
        {
            word = word[..^(last.Length + 1)];
            last = word[(word.LastIndexOf((byte)'.') + 1)..];
        }

        Span<byte> lower = stackalloc byte[Math.Min(last.Length, 128)];
        if (Ascii.ToLower(last, lower, out _) != OperationStatus.Done)
        {
            return null;
        }

        lower = lower.LastIndexOf("type_"u8) is >= 0 and int prefix ? lower[(prefix + "type_"u8.Length)..] : lower;
        lower.Replace((byte)'_', (byte)'-');
        return lower.SequenceEqual("optout"u8) ? EventType.OptOut
            : lower.SequenceEqual("optin"u8) ? EventType.OptIn
            : TypeNamed(lower);
    }

    /// <inheritdoc cref="TypeMeant(ReadOnlySpan{byte})"/>
    public static EventType? TypeMeant(string word) => TypeMeant(Encoding.UTF8.GetBytes(word));

    public static EventType? TypeOf(EventFields fields) =>
        fields.Has(Field.Type) ? TypeNamed(fields[Field.Type]) ?? TypeMeant(fields[Field.Type]) : ImpliedType(fields);

    public static string? Interpret(EventFields fields, long defaultTimeMs, out Utf8Event e)
    {
        if (TypeOf(fields) is not { } type)
        {
            e = default;
            return fields.Has(Field.Type)
                ? $"'type' is {SafeText.Quote(fields[Field.Type])}, but must be {TypeNames}, or be listed under a mapping's 'types'"
                : "it has no 'type', and neither 'from' and 'to' nor 'user' and 'item'";
        }

        double weight = 1;
        double rating = 0;
        long timeMs = defaultTimeMs;
        Profile? profile = null;
        Outcome? outcome = null;
        string? problem = CheckSubject(fields, type) ?? ReadTime(fields, ref timeMs);
        if (type is EventType.Link or EventType.Join or EventType.Rating)
        {
            problem ??= ReadNumber(fields, Field.Weight, ref weight);
        }

        if (type == EventType.Rating)
        {
            problem ??= fields.Has(Field.Rating) ? ReadNumber(fields, Field.Rating, ref rating) : "'rating' is missing";
        }
        else if (type == EventType.Profile)
        {
            problem ??= ReadProfile(fields, out profile);
        }
        else if (type == EventType.Outcome)
        {
            problem ??= CheckId(fields, Field.Campaign) ?? ReadOutcome(fields, out outcome);
        }

        e = EventOf(fields, type, timeMs, weight, rating, profile ?? (object?)outcome);
        return problem;
    }

    /// <summary>The event that removes what the fields name: a link, an activity, or with a user alone their profile.</summary>
    public static string? Removal(EventFields fields, long timeMs, out Utf8Event e)
    {
        EventType type =
            fields.Has(Field.From) || fields.Has(Field.To) ? EventType.Unlink
            : fields.Has(Field.Item) ? EventType.Leave
            : EventType.Profile;
        string? problem = CheckSubject(fields, type);
        e = EventOf(fields, type, timeMs, weight: 1, rating: 0, details: null);
        return problem;
    }

    /// <summary>A record for both sorts of event may have the numbers 0 and 0 where an activity leaves the link unset.</summary>
    private static EventType? ImpliedType(EventFields fields) =>
        fields.Has(Field.From) && fields.Has(Field.To) && !(fields.Has(Field.Item) && fields[Field.From].SequenceEqual(fields[Field.To]))
            ? EventType.Link
        : fields.Has(Field.Rating) ? EventType.Rating
        : fields.Has(Field.User) && fields.Has(Field.Item) ? EventType.Join
        : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Utf8Event EventOf(EventFields fields, EventType type, long timeMs, double weight, double rating, object? details) =>
        new()
        {
            Type = type,
            User = fields[type.IsAboutLink ? Field.From : Field.User],
            Target =
                type.IsAboutLink ? fields[Field.To]
                : type.IsAboutActivity ? fields[Field.Item]
                : [],
            Kind = type.IsAboutActivity ? fields[Field.Kind] : [],
            Category = fields.Has(Field.Category) && type is EventType.Rating or EventType.Join ? CategoryOf(fields) : [],
            Weight = weight,
            Rating = rating,
            TimeMs = timeMs,
            Details = details,
        };

    /// <summary>
    /// One that could be no id, such as an object or a list, is the record's own affair, and no reason to lose the activity.
    /// </summary>
    private static ReadOnlySpan<byte> CategoryOf(EventFields fields) =>
        CheckId(fields, Field.Category) is null && fields[Field.Category].Length <= Limit.MaxIdBytes ? fields[Field.Category] : [];

    private static string? CheckSubject(EventFields fields, EventType type) =>
        fields.Repeated is { } repeated ? $"'{EventFields.NameOf(repeated)}' is given twice"
        : type.IsAboutLink ? CheckId(fields, Field.From) ?? CheckId(fields, Field.To)
        : type.IsAboutActivity ? CheckId(fields, Field.Item) ?? CheckId(fields, Field.Kind) ?? CheckId(fields, Field.User)
        : CheckId(fields, Field.User);

    private static string? CheckId(EventFields fields, Field field) =>
        fields[field].SequenceEqual(Placeholder) ? Wrong(fields, field, "an id; give the table REPLICA IDENTITY FULL")
        : fields.IsId(field) || fields.TryMakeWhole(field) ? null
        : Wrong(fields, field, "a UTF-8 string or an integer")
            + (fields.TokenOf(field) == JsonTokenType.StartArray ? " (to read each of a list, map it with a path that ends in [*])" : "");

    /// <summary>Takes out a field that has Debezium's placeholder, be it as a text or inside a list or a map.</summary>
    private static ProfileParts TakeUnchanged(EventFields fields, Field field, ProfileParts part)
    {
        if (fields[field].IndexOf(Placeholder) < 0)
        {
            return ProfileParts.None;
        }

        fields.Remove(field);
        return part;
    }

    private static string Wrong(EventFields fields, Field field, string expected) =>
        $"'{EventFields.NameOf(field)}' is {SafeText.Quote(fields[field])}, but must be {expected}";

    private static string? ReadNumber(EventFields fields, Field field, ref double number) =>
        !fields.Has(field) || fields.TryGetNumber(field, out number)
            ? null
            : Wrong(fields, field, "a number")
                + (
                    fields[field] is [_, _, _, _, ..] text && Base64.IsValid(text)
                        ? " (for a decimal in base64, send its schema, or set decimal.handling.mode=string)"
                        : ""
                );

    private static string? ReadTime(EventFields fields, ref long timeMs)
    {
        if (!fields.Has(Field.Time))
        {
            return null;
        }

        Span<char> text = stackalloc char[64];
        long? time =
            fields.TryGetNumber(Field.Time, out double number) ? EventTime.FromUnix(number)
            : Encoding.UTF8.TryGetChars(fields[Field.Time], text, out int length) ? EventTime.Parse(text[..length])
            : null;
        timeMs = time ?? timeMs;
        return time is null ? Wrong(fields, Field.Time, "ISO 8601, or Unix seconds or milliseconds") : null;
    }

    /// <summary>A 'wave' that is not a tracker's, such as a number, is the record's own affair.</summary>
    private static string? ReadOutcome(EventFields fields, out Outcome? outcome)
    {
        OutcomeStatus? status = OutcomeStatuses.Parse(Encoding.UTF8.GetString(fields[Field.Status]));
        TryRead(fields, Field.Wave, JsonTokenType.StartObject, out WavePlace? place);
        outcome = new Outcome(Encoding.UTF8.GetString(fields[Field.Campaign]), status ?? default)
        {
            Wave = place?.Around is null ? null : place,
        };
        return status is not null ? null
            : fields.Has(Field.Status) ? Wrong(fields, Field.Status, OutcomeStatuses.Choices)
            : "'status' is missing";
    }

    private static string? ReadProfile(EventFields fields, out Profile? profile)
    {
        profile = null;
        ProfileParts unchanged =
            TakeUnchanged(fields, Field.Name, ProfileParts.Name)
            | TakeUnchanged(fields, Field.Segments, ProfileParts.Segments)
            | TakeUnchanged(fields, Field.Alpha, ProfileParts.Alpha);
        if (!TryRead(fields, Field.Alpha, JsonTokenType.StartObject, out Dictionary<string, double>? alpha))
        {
            return Wrong(fields, Field.Alpha, "an object with a number for each kind");
        }

        if (
            !TryRead(fields, Field.Segments, JsonTokenType.StartArray, out string[]? segments)
            || segments?.Any(segment => segment is null) == true
        )
        {
            return Wrong(fields, Field.Segments, "a list of strings");
        }

        bool eligible = true;
        if (fields.Has(Field.Eligible) && !fields.TryGetTruth(Field.Eligible, out eligible))
        {
            return Wrong(fields, Field.Eligible, "true or false");
        }

        double cost = 1;
        double value = 1;
        string? problem = ReadNumber(fields, Field.Cost, ref cost) ?? ReadNumber(fields, Field.Value, ref value);
        string? name = fields.TokenOf(Field.Name) == JsonTokenType.String ? Profile.NameFrom(fields[Field.Name]) : null;
        profile = new Profile(alpha, segments ?? [], cost)
        {
            StatedEligible = fields.Has(Field.Eligible) ? eligible : null,
            Name = name,
            Value = value,
            Unchanged = unchanged,
        };
        return problem;
    }

    private static bool TryRead<T>(EventFields fields, Field field, JsonTokenType start, out T? value)
        where T : class
    {
        try
        {
            value = fields.TokenOf(field) == start ? JsonSerializer.Deserialize<T>(fields[field], JsonSerializerOptions.Web) : null;
            return value is not null || !fields.Has(field);
        }
        catch (JsonException)
        {
            value = null;
            return false;
        }
    }
}
