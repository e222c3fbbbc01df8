using System.Text.Json;
using System.Text.Json.Serialization;

namespace ImRw;

/// <summary>Where a user stands in a campaign. The latest holds, and of two at one time the one that is listed later here.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<OutcomeStatus>))]
public enum OutcomeStatus
{
    /// <summary>Was picked, but is not invited, so that the campaign has a control.</summary>
    [JsonStringEnumMemberName("held-out")]
    HeldOut,

    /// <summary>Is counted on as a seed, and holds their cost.</summary>
    [JsonStringEnumMemberName("invited")]
    Invited,

    /// <summary>The same, having said yes.</summary>
    [JsonStringEnumMemberName("accepted")]
    Accepted,

    /// <summary>Said no, which frees their cost.</summary>
    [JsonStringEnumMemberName("declined")]
    Declined,

    /// <summary>Has taken up what the campaign offers. That costs nothing, but an invitation before it still does.</summary>
    [JsonStringEnumMemberName("adopted")]
    Adopted,

    /// <summary>Takes back all that came before, so that the user may be picked again.</summary>
    [JsonStringEnumMemberName("none")]
    None,
}

/// <summary>What an <see cref="EventType.Outcome"/> says of its user.</summary>
/// <param name="Campaign">The campaign's name.</param>
/// <param name="Status">Where the user stands in it.</param>
public sealed record Outcome(string Campaign, OutcomeStatus Status)
{
    /// <summary>Only where the user is invited or held out as a member of a wave.</summary>
    internal WavePlace? Wave { get; init; }
}

/// <summary>
/// What was fixed about one member of a wave before anyone was invited. The report needs nothing else of the network as it was.
/// </summary>
/// <param name="Id">The wave's.</param>
/// <param name="Rank">The member's, from 1.</param>
/// <param name="Group">Of neighbouring ranks, of which one member is held out. It counts from 1, and is 0 in a wave without a control.</param>
/// <param name="Cost">The member's.</param>
/// <param name="Predicted">How many adoptions the model expects of inviting them, their own included.</param>
/// <param name="Adopters">How many the campaign had.</param>
/// <param name="Around">The users whom they are likeliest to reach, each with how many added adoptions that user's own stands for.</param>
internal sealed record WavePlace(
    string Id,
    int Rank,
    int Group,
    double Cost,
    double Predicted,
    int Adopters,
    IReadOnlyDictionary<string, double> Around
)
{
    [JsonIgnore]
    public bool IsSound =>
        Id is { Length: > 0 and <= 64 }
        && Rank > 0
        && Group >= 0
        && Adopters >= 0
        && Limit.Positive.Allows(Cost)
        && Limit.Value.Allows(Predicted)
        && Around?.Values.All(Limit.Value.Allows) == true;
}

internal static class OutcomeStatuses
{
    public const string Choices = "invited, accepted, declined, adopted, held-out or none";

    private static readonly string[] Names = [.. Enum.GetNames<OutcomeStatus>().Select(JsonNamingPolicy.KebabCaseLower.ConvertName)];

    /// <summary>Also as others spell it: in any case, as <c>held out</c>, or as an enum's <c>STATUS_HELD_OUT</c>.</summary>
    public static OutcomeStatus? Parse(string word)
    {
        string letters = string.Concat(word.Where(letter => letter is not ('-' or '_' or ' '))).ToLowerInvariant().Split("status")[^1];
        return Array.FindIndex(Names, name => name.Replace("-", "") == letters) is >= 0 and int found ? (OutcomeStatus)found : null;
    }

    extension(OutcomeStatus status)
    {
        /// <summary>As events spell it.</summary>
        public string Name => Names[(int)status];

        public bool HoldsCost => status is OutcomeStatus.Invited or OutcomeStatus.Accepted;
    }
}
