using System.Text.Json.Serialization;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Health;

namespace ImRw.Web.Api;

/// <summary>Options left out are those of the named campaign, or the defaults.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record SelectRequest
{
    public string? Campaign { get; init; }

    public int? K { get; init; }

    public IReadOnlyList<string>? Exclude { get; init; }

    public IReadOnlyList<string>? Include { get; init; }

    public string? Audience { get; init; }

    public string? Category { get; init; }

    public double? Budget { get; init; }

    public double? MinImprovement { get; init; }

    public string? SeedsFrom { get; init; }

    public bool? AvoidInvited { get; init; }

    public string? AdoptedItem { get; init; }

    public string? AdoptedCategory { get; init; }

    /// <summary>The campaign whose outcomes a what-if builds on, where that is not the one that it starts from.</summary>
    public string? OutcomesOf { get; init; }

    public bool? Explain { get; init; }

    /// <summary>An empty text lifts what the basis has: an empty audience is everyone, and an empty category all.</summary>
    public Campaign Over(Campaign basis) =>
        new()
        {
            K = K ?? basis.K,
            Exclude = Exclude ?? basis.Exclude,
            Include = Include ?? basis.Include,
            Audience = Over(basis.Audience, Audience),
            Category = Over(basis.Category, Category),
            Budget = Budget ?? basis.Budget,
            MinImprovement = MinImprovement ?? basis.MinImprovement,
            SeedsFrom = Over(basis.SeedsFrom, SeedsFrom),
            AvoidInvited = AvoidInvited ?? basis.AvoidInvited,
            AdoptedItem = Over(basis.AdoptedItem, AdoptedItem),
            AdoptedCategory = Over(basis.AdoptedCategory, AdoptedCategory),
            Name = OutcomesOf ?? basis.Name ?? "",
        };

    private static string? Over(string? basis, string? given) => given is "" ? null : given ?? basis;
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record InfluenceRequest(IReadOnlyList<string>? Seeds = null, string? Audience = null, string? Category = null);

internal sealed record InfluenceAnswer(double Influence, double? StandardError, NetworkSize Network, IReadOnlyList<InputOffset> Offsets);

/// <summary>For a seed, the gain over those before it; for anyone else, what they would add to all the seeds.</summary>
internal sealed record UserAnswer(
    string User,
    string Campaign,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] int? Rank,
    double Gain,
    GainExplanation Explanation,
    IReadOnlyList<InputOffset> Offsets
);

internal sealed record StatusAnswer(
    string Health,
    bool CaughtUp,
    bool Leader,
    long Lag,
    long Events,
    NetworkSize Network,
    IReadOnlyList<string> Troubles,
    IReadOnlyList<string> Scopes,
    long Walks,
    IReadOnlyList<MemberStatus> Members
);

internal sealed record HistoryPoint(long Sequence, DateTime ComputedAt, double Influence);

internal sealed record SeedChange(long Sequence, DateTime ComputedAt, IReadOnlyList<string> Entered, IReadOnlyList<string> Left);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record ProfilesRequest(IReadOnlyList<string>? Users = null);

/// <summary><see cref="Known"/> is whether the user has a link or an activity.</summary>
internal sealed record UserProfile(
    string User,
    string? Name,
    double Cost,
    double Value,
    IReadOnlyList<string> Segments,
    bool Eligible,
    bool Known
)
{
    public static UserProfile Of(InfluenceTracker tracker, string user)
    {
        Profile profile = tracker.ProfileOf(user);
        return new UserProfile(user, profile.Name, profile.Cost, profile.Value, profile.Segments, profile.Eligible, tracker.HasUser(user));
    }
}

internal sealed record SegmentSize(string Segment, int Members);

internal sealed record CategorySize(string Category, int Items);

/// <summary>A <see cref="Reach"/>, and what it is of. There is no sequence where the seeds were selected for this answer.</summary>
internal sealed record ReachAnswer(
    string Campaign,
    long? Sequence,
    IReadOnlyList<string> Seeds,
    double Influence,
    double? StandardError,
    int Total,
    int? Next,
    IReadOnlyList<ReachedUser> Users,
    IReadOnlyList<SegmentReach> Segments,
    IReadOnlyList<InputOffset> Offsets
);

/// <summary>A <see cref="BaselineComparison"/>, and what it is of.</summary>
internal sealed record BaselinesAnswer(
    string Campaign,
    long? Sequence,
    IReadOnlyList<string> Seeds,
    double Influence,
    double? StandardError,
    double Spend,
    IReadOnlyList<Baseline> Baselines,
    IReadOnlyList<InputOffset> Offsets
);

/// <summary><see cref="SeedCount"/> counts those that are not drawn too.</summary>
internal sealed record GraphAnswer(
    string Campaign,
    long? Sequence,
    int SeedCount,
    IReadOnlyList<ReachNode> Nodes,
    IReadOnlyList<ReachEdge> Edges
);

/// <summary>The users in the order of their ranks, and the share of them to hold out.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record WaveRequest(IReadOnlyList<string>? Users = null, double? HoldOut = null);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record OutcomesRequest(IReadOnlyList<OutcomeRequest?>? Outcomes = null);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record OutcomeRequest(string? User = null, string? Status = null, DateTimeOffset? Time = null);

/// <summary><see cref="Unknown"/> are the users who have no link, activity or profile. Their outcomes count once they arrive.</summary>
internal sealed record RecordedAnswer(int Recorded, IReadOnlyList<string> Unknown);

internal sealed record OutcomesAnswer(int Total, IReadOnlyList<UserOutcome> Outcomes);

internal sealed record ScoresAnswer(int Total, int? Next, IEnumerable<UserScore> Scores, IReadOnlyList<InputOffset> Offsets);

internal sealed record AcceptedAnswer(int Accepted, IReadOnlyList<string> Warnings);

/// <summary>
/// Only for the OpenAPI document. The body is read as a topic's records are, and docs/events.md says which type takes what.
/// </summary>
internal sealed record EventRequest(
    string? Type = null,
    string? From = null,
    string? To = null,
    string? User = null,
    string? Item = null,
    string? Kind = null,
    string? Category = null,
    double? Rating = null,
    double? Weight = null,
    DateTimeOffset? Time = null,
    string? Name = null,
    double? Cost = null,
    double? Value = null,
    bool? Eligible = null,
    IReadOnlyList<string>? Segments = null,
    IReadOnlyDictionary<string, double>? Alpha = null,
    string? Campaign = null,
    string? Status = null
);
