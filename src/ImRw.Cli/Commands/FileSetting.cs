using System.CommandLine;

namespace ImRw.Cli.Commands;

/// <summary>
/// A setting that each sort of file has a flag for, such as <c>--link-format</c>, <c>--rating-format</c> and <c>--activity-format</c>.
/// </summary>
/// <param name="name">The last word of the flags.</param>
/// <param name="value">What help calls its value.</param>
/// <param name="forLinks">Help for the first flag.</param>
/// <param name="forRatings">Help for the second.</param>
/// <param name="example">A value of the third.</param>
/// <param name="forProfiles">Help for <c>--profile-format</c> and its like.</param>
internal sealed class FileSetting(string name, string value, string forLinks, string forRatings, string example, string forProfiles)
{
    public Option<string> Links { get; } = new($"--link-{name}") { HelpName = value, Description = forLinks };

    public Option<string> Ratings { get; } = new($"--rating-{name}") { HelpName = value, Description = forRatings };

    public Option<string[]> Activities { get; } =
        new($"--activity-{name}")
        {
            HelpName = $"KIND={value}",
            Description = $"The same for one kind of --activities, as in {example}",
            Arity = ArgumentArity.OneOrMore,
        };

    public Option<string> Profiles { get; } = new($"--profile-{name}") { HelpName = value, Description = forProfiles };

    public Option[] Options => [Links, Ratings, Activities, Profiles];

    /// <summary>The values of a flag that takes KIND=VALUE.</summary>
    public static (string Kind, string Value)[] PairsOf(ParseResult parsed, Option<string[]> option) =>
        [
            .. (parsed.GetValue(option) ?? []).Select(text =>
                text.Split('=', 2) is [{ Length: > 0 and <= Limit.MaxKindChars } kind, { Length: > 0 } given]
                    ? (kind, given)
                    : throw new UsageException($"{option.Name} takes {option.HelpName}, not {SafeText.Quote(text)}.")
            ),
        ];

    /// <summary>Gives the setting of each kind. Where there are no ratings, their flag serves the activities.</summary>
    /// <exception cref="UsageException">The flag names a kind that has no file.</exception>
    public Func<string, string?> ByKind(ParseResult parsed, IEnumerable<string> kinds, bool hasRatings)
    {
        (string Kind, string Value)[] given = PairsOf(parsed, Activities);
        return given.Select(pair => pair.Kind).Except(kinds).FirstOrDefault() is { } stray
            ? throw new UsageException($"{Activities.Name} names kind {SafeText.Quote(stray)}, but no --activities does.")
            : kind => given.LastOrDefault(pair => pair.Kind == kind).Value ?? (hasRatings ? null : parsed.GetValue(Ratings));
    }
}
