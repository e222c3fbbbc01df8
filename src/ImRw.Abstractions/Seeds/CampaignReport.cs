using System.Globalization;
using System.Text.Json.Serialization;

namespace ImRw.Client;

/// <summary>Where one user stands in a campaign.</summary>
public sealed record UserOutcome
{
    /// <summary>The user's id.</summary>
    public required string User { get; init; }

    /// <summary>From their profile.</summary>
    public string? Name { get; init; }

    /// <summary>Their latest, or adopted if they have an activity that means so.</summary>
    public required OutcomeStatus Status { get; init; }

    /// <summary>In UTC. Null for an outcome without a time, and for an adoption by activity.</summary>
    public DateTime? Time { get; init; }

    /// <summary>The number of their wave, from 1; null if they are in none.</summary>
    public int? Wave { get; init; }

    /// <summary>What they hold of the budget.</summary>
    public double Cost { get; init; }

    /// <summary>A header and a line for each, without their line ends. They can be read again as a file of outcomes.</summary>
    internal static IEnumerable<string> CsvOf(string campaign, IEnumerable<UserOutcome> outcomes) =>
        outcomes
            .Select(one =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Csv.Cell(campaign)},{Csv.Cell(one.User)},{one.Status.Name},{Csv.Cell(one.Name)},{one.Wave},{one.Cost}"
                )
            )
            .Prepend("campaign,user,status,name,wave,cost");
}

/// <summary>Users who are invited together.</summary>
public sealed record Wave
{
    /// <summary>From 1, in the order in which the campaign's waves were invited.</summary>
    public required int Number { get; init; }

    /// <summary>The people to contact, in the order of their ranks.</summary>
    public required IReadOnlyList<UserOutcome> Invited { get; init; }

    /// <summary>The control, who must not be contacted.</summary>
    public required IReadOnlyList<UserOutcome> HeldOut { get; init; }

    /// <summary>True if the wave had been invited before, so that nothing is new.</summary>
    public bool Repeated { get; init; }

    /// <summary>What a tracker must be given for the wave to count. A worker has sent them by the time it answers.</summary>
    [JsonIgnore]
    public IReadOnlyList<InfluenceEvent> Events { get; init; } = [];
}

/// <summary>How a campaign has gone so far.</summary>
public sealed record CampaignReport
{
    /// <summary>In their order. Those who were invited outside any wave come first, under the number 0.</summary>
    public required IReadOnlyList<WaveReport> Waves { get; init; }

    /// <summary>How many users have adopted, invited or not.</summary>
    public int Adopters { get; init; }

    /// <summary>What all the invitations hold of the budget.</summary>
    public double Spend { get; init; }

    /// <summary>
    /// The adopters over time. An activity keeps no time, so where activities mean adoption, there is a point for each wave and one for
    /// now.
    /// </summary>
    public IReadOnlyList<AdoptionPoint> Adoptions { get; init; } = [];
}

/// <summary>How many had adopted by a time, in UTC.</summary>
/// <param name="Time">The time.</param>
/// <param name="Adopters">How many.</param>
public sealed record AdoptionPoint(DateTime Time, int Adopters);

/// <summary>How one wave has gone.</summary>
public sealed record WaveReport
{
    /// <inheritdoc cref="Wave.Number"/>
    public required int Number { get; init; }

    /// <summary>In UTC.</summary>
    public DateTime? InvitedAt { get; init; }

    /// <summary>How many were invited, whatever they have answered.</summary>
    public int Invited { get; init; }

    /// <summary>How many of them accepted.</summary>
    public int Accepted { get; init; }

    /// <summary>How many of them declined.</summary>
    public int Declined { get; init; }

    /// <summary>How many more were held out.</summary>
    public int HeldOut { get; init; }

    /// <summary>What its invitations hold of the budget.</summary>
    public double Spend { get; init; }

    /// <summary>How many adoptions the model expected of the invited, if they all adopted.</summary>
    public double? Predicted { get; init; }

    /// <summary>How many users adopted from this wave until the next, for whatever reason.</summary>
    public int? Observed { get; init; }

    /// <summary>Null where it cannot be told.</summary>
    public Lift? Lift { get; init; }

    /// <summary>What can be said of the wave's effect, or why nothing can: a sentence for people, whose wording may change.</summary>
    public required string Verdict { get; init; }
}

/// <summary>How many adoptions a wave has added to those that would have come anyway.</summary>
/// <param name="Estimate">The likeliest figure.</param>
/// <param name="Low">The lower end of its 95% interval.</param>
/// <param name="High">The upper end.</param>
public sealed record Lift(double Estimate, double Low, double High)
{
    /// <summary>The wave's spend over the estimate. Null unless the whole interval lies above 0.</summary>
    public double? CostPerAdoption { get; init; }
}
