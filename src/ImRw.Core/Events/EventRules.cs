using ImRw.Core.Network;

namespace ImRw.Core.Events;

/// <summary>
/// Decides whether an event may be applied. It looks at settings and never at the network, so a reader can refuse a record
/// while it still has the record's bytes, on any thread.
/// </summary>
/// <param name="settings">Null where they are unknown, as when feeding another process: kinds and times then pass.</param>
internal sealed class EventRules(NetworkSettings? settings)
{
    public const int MaxIdBytes = 512;
    public const int MaxSegments = 256;
    private const long MaxFutureMs = 24 * 60 * 60 * 1000;

    /// <summary>Shares typed as decimals, such as 0.1, 0.2 and 0.7, may add up to a hair over 1.</summary>
    private const double ShareTolerance = 1e-9;

    /// <summary>Why these activity shares are impossible, or null.</summary>
    public static string? CheckShares(IReadOnlyDictionary<string, double> shares)
    {
        foreach ((string kind, double share) in shares)
        {
            if (share is not (>= 0 and <= 1))
            {
                return $"the alpha share of kind {SafeText.Quote(kind)} is {share}, but must be from 0 to 1";
            }
        }

        double total = shares.Values.Sum();
        return total > 1 + ShareTolerance ? $"the alpha shares add up to {total:G10}, but may not exceed 1" : null;
    }

    /// <summary>Why the event is refused, or null.</summary>
    public string? Check(in NetworkEvent e, long nowMs)
    {
        string? problem = CheckId(e.User, e.IsAboutLink ? "from" : "user");
        if (e.IsAboutLink || e.IsAboutActivity)
        {
            problem ??= CheckId(e.Target, e.IsAboutLink ? "to" : "item");
        }

        if (e.Type is EventType.Link or EventType.Join or EventType.Rating)
        {
            problem ??= CheckPositive(e.Weight, "weight");
        }

        if (e.Type == EventType.Rating && !double.IsFinite(e.Rating))
        {
            problem ??= $"'rating' is {e.Rating}, but must be a finite number";
        }

        if (e.IsAboutActivity)
        {
            problem ??= CheckKind(e.Kind);
        }

        if (e.Profile is { } profile)
        {
            problem ??= Check(profile);
        }

        if (settings?.ActivityTtl is not null && e.TimeMs > nowMs + MaxFutureMs)
        {
            problem ??= $"'time' is {DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs):u}, more than a day past this machine's clock";
        }

        return problem;
    }

    /// <summary>Why the profile is refused, or null.</summary>
    public string? Check(Profile profile)
    {
        string? problem = CheckPositive(profile.Cost, "cost");
        if (profile.Segments.Count > MaxSegments)
        {
            problem ??= $"'segments' has {profile.Segments.Count} names, but the limit is {MaxSegments}";
        }

        foreach (string segment in profile.Segments)
        {
            problem ??= CheckId(System.Text.Encoding.UTF8.GetBytes(segment), "segments");
        }

        if (profile.Alpha is { } alpha)
        {
            foreach (string kind in alpha.Keys)
            {
                byte[] name = System.Text.Encoding.UTF8.GetBytes(kind);
                problem ??= CheckId(name, "alpha") ?? CheckKind(name);
            }

            problem ??= CheckShares(alpha);
        }

        return problem;
    }

    private static string? CheckId(ReadOnlySpan<byte> id, string field) =>
        id.Length switch
        {
            0 => $"'{field}' is missing or empty",
            > MaxIdBytes => $"'{field}' is {id.Length} bytes long, but the limit is {MaxIdBytes}",
            _ => null,
        };

    private static string? CheckPositive(double value, string field) =>
        value > 0 && double.IsFinite(value) ? null : $"'{field}' is {value}, but must be finite and positive";

    private string? CheckKind(ReadOnlySpan<byte> kind)
    {
        if (kind.Length > MaxIdBytes)
        {
            return CheckId(kind, "kind");
        }

        return settings is null || settings.Kinds.IndexOf(kind) >= 0
            ? null
            : $"kind {SafeText.Quote(kind.IsEmpty ? NetworkEvent.DefaultKind : kind)} is not configured "
                + $"(known: {string.Join(", ", settings.Kinds.Names)}); give it a share with --alpha KIND=SHARE";
    }
}
