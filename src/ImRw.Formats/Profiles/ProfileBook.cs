using System.Text.RegularExpressions;
using ImRw.Formats.Text;

namespace ImRw.Formats.Profiles;

/// <summary>
/// All that the tables have said of each user so far. A profile event replaces the last one whole, but a table may have a row for each of
/// a user's segments, and costs may stand in another file. So rows add up, and where two disagree the later is a bad row.
/// </summary>
internal sealed partial class ProfileBook
{
    private const int MostAlike = 5;

    private static readonly EventRules Rules = new(null);

    private readonly Dictionary<string, ProfileFacts> _facts = [];

    /// <summary>Gives the user's whole profile, or returns why the row is refused.</summary>
    public string? Add(string user, ProfileFacts row, out Profile profile)
    {
        ProfileFacts known = _facts.GetValueOrDefault(user) ?? row;
        string? Clash<T>(string part, T earlier, T later) =>
            earlier is null || later is null || earlier.Equals(later)
                ? null
                : $"'{part}' is {SafeText.Quote($"{later}")}, but an earlier row gives user {SafeText.Quote(user)} {SafeText.Quote($"{earlier}")}";

        var all = new ProfileFacts(
            known.Name ?? row.Name,
            known.Cost ?? row.Cost,
            [.. known.Segments.Union(row.Segments)],
            known.Eligible ?? row.Eligible,
            known.Value ?? row.Value
        );
        profile = new Profile(null, all.Segments, all.Cost ?? 1)
        {
            StatedEligible = all.Eligible,
            Name = all.Name,
            Value = all.Value ?? 1,
        };
        string? problem =
            Clash("name", known.Name, row.Name)
            ?? Clash("cost", known.Cost, row.Cost)
            ?? Clash("value", known.Value, row.Value)
            ?? Clash("eligible", known.Eligible, row.Eligible)
            ?? Rules.Check(profile);
        if (problem is null)
        {
            _facts[user] = all;
        }

        return problem;
    }

    /// <summary>
    /// Where some users have a cost, those without one are a bargain that a budget will go for. A slip in a segment splits an audience.
    /// </summary>
    /// <param name="unlisted">How many users of the network are in no table of profiles.</param>
    public IEnumerable<string> Warnings(int unlisted)
    {
        int without = _facts.Values.Count(facts => facts.Cost is null && facts.Eligible != false) + unlisted;
        if (without > 0 && _facts.Values.Any(facts => facts.Cost is not null))
        {
            yield return $"Warning: the profiles give no cost for {without:N0} users, so under a budget each of those costs 1.";
        }

        int unvalued = _facts.Values.Count(facts => facts.Value is null) + unlisted;
        if (unvalued > 0 && _facts.Values.Any(facts => facts.Value is not null))
        {
            yield return $"Warning: the profiles give no value for {unvalued:N0} users, so each of those counts 1.";
        }

        IEnumerable<string> segments = _facts.Values.SelectMany(facts => facts.Segments).Distinct();
        foreach (IGrouping<string, string> alike in segments.GroupBy(LooksOf).Where(group => group.Count() > 1).Take(MostAlike))
        {
            yield return $"Warning: the segments {string.Join(" and ", alike.Take(MostAlike).Select(name => SafeText.Quote(name)))} look alike, "
                + "but are different audiences. If they are one, spell it one way.";
        }
    }

    private static string LooksOf(string segment) => Variable().Replace(LookAlikes.Plain(segment), "").ToUpperInvariant();

    /// <summary>An accented Latin letter in either of its encodings, a mark between words, or a full stop at the end.</summary>
    [GeneratedRegex(@"[\u00C0-\u024F]|[A-Za-z][\u0300-\u036F]+|[ _-]|\.$")]
    private static partial Regex Variable();
}
