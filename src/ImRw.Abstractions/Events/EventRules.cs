using System.Text;
using System.Text.Unicode;

namespace ImRw;

/// <summary>
/// Decides whether an event may be applied. It looks at the model and never at the network, so a reader can refuse a record
/// while it still has the record's bytes, on any thread.
/// </summary>
/// <param name="model">Null where it is unknown, as when feeding another process: kinds and future times then pass.</param>
internal sealed class EventRules(ModelOptions? model)
{
    /// <summary>Clocks that are kept in step differ by less than this.</summary>
    private const long LeastLeadMs = 60 * 1000;

    /// <summary>A date or a local time that is read as UTC is ahead by less than this.</summary>
    private const long MostLeadMs = 24 * 60 * 60 * 1000;

    /// <summary>A record's timestamp before 2001 was never meant as Unix milliseconds.</summary>
    private const long EarliestTimestampMs = 1_000_000_000_000;

    /// <summary>How far an event's time may lie ahead of another clock.</summary>
    private readonly long _leadMs = Math.Clamp(
        (long)(model?.ShortestLife?.TotalMilliseconds ?? 0) / Limit.ClockStepsPerTtl,
        LeastLeadMs,
        MostLeadMs
    );

    private readonly KindNames? _kinds = model is null ? null : new KindNames(model.Alpha.Keys);

    /// <summary>Null where activities are allowed.</summary>
    private readonly string? _linksAlone =
        model?.IsCascade == true ? $"has no meaning under {model.NameOfDiffusion}, which takes links alone" : null;

    private readonly bool _weightsAreProbabilities = model?.Probability == LinkProbability.Given;

    /// <summary>Whether the clock matters: only where one late time would expire everything.</summary>
    public bool NeedsClock { get; } = model?.Expires == true;

    /// <summary>Why the event is refused, or null.</summary>
    public string? Check(in Utf8Event e, long nowMs)
    {
        string? problem = e.Type is not EventType.Delete and <= EventType.Outcome
            ? CheckId(e.User, e.IsAboutLink ? "from" : "user")
            : CheckDelete(e);
        if (e.IsAboutLink || e.IsAboutActivity)
        {
            problem ??= CheckId(e.Target, e.IsAboutLink ? "to" : "item");
        }

        if (e.Type is EventType.Link or EventType.Join or EventType.Rating && e.Weight != 1)
        {
            problem ??=
                _weightsAreProbabilities && e.IsAboutLink
                    ? Limit.Probability.Check("'weight', the link's probability,", e.Weight)
                    : Limit.Positive.Check("'weight'", e.Weight);
        }

        if (e.Type == EventType.Rating && !double.IsFinite(e.Rating))
        {
            problem ??= Limit.Finite.Check("'rating'", e.Rating);
        }

        if (e.IsAboutActivity)
        {
            problem ??= _linksAlone is not null
                ? $"a rating or other activity {_linksAlone}"
                : CheckKind(e.Kind) ?? (e.Category.IsEmpty ? null : CheckId(e.Category, "category"));
        }

        if (e.Profile is { } profile)
        {
            problem ??= Check(profile);
        }

        if (e.Type == EventType.Outcome)
        {
            problem ??= Check(e.Outcome);
        }

        return problem ?? CheckTime(e.TimeMs, nowMs);
    }

    /// <summary>
    /// Why a time that has passed the other rules cannot be that of an event in a record with this timestamp, or null. Unlike the machine's
    /// clock, the timestamp gives the same verdict whenever the record is read.
    /// </summary>
    public string? CheckAgainstRecord(long timeMs, long timestampMs) =>
        NeedsClock && timestampMs >= EarliestTimestampMs && timeMs > timestampMs + _leadMs
            ? WhyAhead(timeMs, $"its record's timestamp, {DateTimeOffset.FromUnixTimeMilliseconds(timestampMs):u}")
            : null;

    /// <summary>Why the profile is refused, or null.</summary>
    public string? Check(Profile profile)
    {
        string? problem = Limit.Positive.Check("'cost'", profile.Cost) ?? Limit.Value.Check("'value'", profile.Value);
        if (profile.Segments.Count > Limit.MaxSegments)
        {
            problem ??= $"'segments' has {profile.Segments.Count} names, but the limit is {Limit.MaxSegments}";
        }

        if (profile.Name is { } shown)
        {
            problem ??= CheckId(Encoding.UTF8.GetBytes(shown), "name");
        }

        foreach (string? segment in profile.Segments)
        {
            problem ??= CheckId(Encoding.UTF8.GetBytes(segment ?? ""), "segments");
        }

        if (profile.Alpha is { } alpha)
        {
            problem ??= _linksAlone is not null && alpha.Values.Sum() > 0 ? $"'alpha' {_linksAlone}" : null;
            foreach (string kind in alpha.Keys)
            {
                byte[] name = Encoding.UTF8.GetBytes(kind);
                problem ??= CheckId(name, "alpha") ?? CheckKind(name);
            }

            problem ??= Limit.CheckShares(alpha);
        }

        return problem;
    }

    private static string? Check(Outcome? outcome) =>
        outcome is null || !Enum.IsDefined(outcome.Status) ? $"'status' must be {OutcomeStatuses.Choices}"
        : outcome.Wave is { } wave && (!wave.IsSound || outcome.Status is not (OutcomeStatus.Invited or OutcomeStatus.HeldOut))
            ? "its 'wave' is not as a tracker writes it"
        : CheckId(Encoding.UTF8.GetBytes(outcome.Campaign ?? ""), "campaign");

    private static string? CheckDelete(in Utf8Event e) =>
        e.Type != EventType.Delete ? $"'type' is {e.Type}, which is no type"
        : e.Row == 0 ? "a delete needs its row"
        : null;

    private static string? CheckId(ReadOnlySpan<byte> id, string field) =>
        id.Length is > 0 and <= Limit.MaxIdBytes && (Ascii.IsValid(id) || Utf8.IsValid(id)) ? null : WhyNoId(id, field);

    private static string WhyNoId(ReadOnlySpan<byte> id, string field) =>
        id.Length switch
        {
            0 => $"'{field}' is missing or empty",
            > Limit.MaxIdBytes => $"'{field}' is {id.Length} bytes long, but the limit is {Limit.MaxIdBytes}",
            _ => $"'{field}' is {SafeText.Quote(id)}, which is not UTF-8",
        };

    private string? CheckKind(ReadOnlySpan<byte> kind) =>
        kind.Length > Limit.MaxIdBytes ? WhyNoId(kind, "kind")
        : _kinds is null || _kinds.IndexOf(kind) >= 0 ? null
        : WhyNoKind(kind.IsEmpty ? KindNames.Default : kind, _kinds);

    private static string WhyNoKind(ReadOnlySpan<byte> kind, KindNames known) =>
        $"kind {SafeText.Quote(kind)} is not configured (known: {string.Join(", ", known.Names)}); give it a share in ModelOptions.Alpha";

    private string? CheckTime(long timeMs, long nowMs) =>
        timeMs == Utf8Event.NoTime || (timeMs is >= Limit.MinTimeMs and <= Limit.MaxTimeMs && !(NeedsClock && timeMs > nowMs + _leadMs))
            ? null
            : WhyNoTime(timeMs);

    private string WhyAhead(long timeMs, string clock) =>
        $"'time' is {DateTimeOffset.FromUnixTimeMilliseconds(timeMs):u}, more than "
        + $"{(_leadMs == MostLeadMs ? "a day" : Quantities.Format(TimeSpan.FromMilliseconds(_leadMs)))} past {clock}";

    private string WhyNoTime(long timeMs) =>
        timeMs is >= Limit.MinTimeMs and <= Limit.MaxTimeMs
            ? WhyAhead(timeMs, "this machine's clock")
            : $"'time' is {timeMs}, which as Unix milliseconds lies outside the years 1 to 9999";
}
