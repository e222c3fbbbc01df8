using System.Text.Json.Serialization;

namespace ImRw;

/// <summary>What a selection of seeds is asked for.</summary>
public sealed record Campaign
{
    /// <summary>The name of the campaign that there is when none is configured.</summary>
    public const string DefaultName = "default";

    private const int ConflictsNamed = 10;

    /// <summary>
    /// The name whose outcomes the seeds build on. A worker gives each of its campaigns its own. Null stands for the name that a selection
    /// gives
    /// its set, and elsewhere for <see cref="DefaultName"/>. It is no option, and is not sent or stored.
    /// </summary>
    [JsonIgnore]
    public string? Name { get; init; }

    /// <summary>How many seeds to pick, from 1 to 10,000.</summary>
    public int K { get; init; } = 50;

    /// <summary>Users who are never picked, though influence still passes through them.</summary>
    public IReadOnlyList<string> Exclude
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Users who are picked first, in this order. They count toward k and the budget.</summary>
    public IReadOnlyList<string> Include
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Only influence on the users of this segment counts. Anyone can still be a seed.</summary>
    public string? Audience { get; init; }

    /// <summary>Of the activities, only those on items of this category count. All links do.</summary>
    public string? Category { get; init; }

    /// <summary>
    /// The most that the seeds and all the invitations so far may cost together. A user costs 1 unless their profile says otherwise.
    /// </summary>
    public double? Budget { get; init; }

    /// <summary>The share by which new seeds must beat the previous set's to replace them, such as 0.01.</summary>
    public double MinImprovement { get; init; }

    /// <summary>Only users of this segment are picked, beside the included.</summary>
    public string? SeedsFrom { get; init; }

    /// <summary>Whether to keep clear of the users whom other campaigns have invited or hold out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool AvoidInvited { get; init; }

    /// <summary>Whoever has an activity on the item with this id, of any kind, has adopted.</summary>
    public string? AdoptedItem { get; init; }

    /// <summary>Whoever has an activity on an item of this category has adopted.</summary>
    public string? AdoptedCategory { get; init; }

    /// <summary>With a model, also the options that have no meaning under it.</summary>
    internal IEnumerable<string> Faults(ModelOptions? model = null)
    {
        string? OfActivities(string option, string? value) =>
            value is not null && model?.IsCascade == true
                ? $"'{option}' has no meaning under {model.NameOfDiffusion}, which has no activities"
                : null;

        int included = Include.Distinct().Count();
        string?[] faults =
        [
            Limit.K.Check("'k'", K),
            Limit.Positive.Check("'budget'", Budget),
            Limit.MinImprovement.Check("'minImprovement'", MinImprovement),
            OfActivities("category", Category),
            OfActivities("adoptedItem", AdoptedItem),
            OfActivities("adoptedCategory", AdoptedCategory),
            Category is "" ? "'category' is empty" : null,
            SeedsFrom is "" ? "'seedsFrom' is empty" : null,
            AdoptedItem is "" || AdoptedCategory is "" ? "'adoptedItem' or 'adoptedCategory' is empty" : null,
            Include.Concat(Exclude).Any(user => user is null) ? "an included or excluded user is null" : null,
            included > 0 && included > K ? $"{included} users are included, but k is {K}" : null,
            .. Include.Intersect(Exclude).Take(ConflictsNamed).Select(user => $"user {SafeText.Quote(user)} is both included and excluded"),
        ];
        return faults.OfType<string>();
    }
}
