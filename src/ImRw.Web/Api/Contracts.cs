using System.Text.Json.Serialization;
using ImRw.Client;

namespace ImRw.Web.Api;

/// <summary>A campaign's options and, once it has been published, its latest result.</summary>
internal sealed record CampaignSummary(string Name, SelectRequest Options, long? Sequence, DateTime? ComputedAt, double? Influence);

/// <summary>Options left out are those of the named campaign, or the defaults.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record SelectRequest
{
    public string? Campaign { get; init; }

    public int? K { get; init; }

    public IReadOnlyList<string>? Exclude { get; init; }

    public IReadOnlyList<string>? Include { get; init; }

    public string? Audience { get; init; }

    public double? Budget { get; init; }

    public double? MinImprovement { get; init; }

    public bool? Explain { get; init; }

    public static SelectRequest Of(Campaign campaign) =>
        new()
        {
            K = campaign.K,
            Exclude = campaign.Exclude,
            Include = campaign.Include,
            Audience = campaign.Audience,
            Budget = campaign.Budget,
            MinImprovement = campaign.MinImprovement,
        };

    public Campaign Over(Campaign basis) =>
        new()
        {
            K = K ?? basis.K,
            Exclude = Exclude ?? basis.Exclude,
            Include = Include ?? basis.Include,
            Audience = Audience ?? basis.Audience,
            Budget = Budget ?? basis.Budget,
            MinImprovement = MinImprovement ?? basis.MinImprovement,
        };
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record InfluenceRequest(IReadOnlyList<string>? Seeds = null, string? Audience = null);

internal sealed record InfluenceAnswer(double Influence, NetworkSize Network, IReadOnlyList<InputOffset> Offsets);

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
    IReadOnlyList<string> Troubles
);

internal sealed record HistoryPoint(long Sequence, DateTime ComputedAt, double Influence);
