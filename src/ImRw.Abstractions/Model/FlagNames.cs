using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ImRw;

/// <summary>
/// The engine's errors name its own options. Whoever shows one to a user of the command line puts the flags in their place.
/// </summary>
internal static partial class FlagNames
{
    /// <summary>With <c>--walks-per-user</c> for <c>ModelOptions.WalksPerUser</c>, and so on.</summary>
    public static string In(string message) =>
        Option()
            .Replace(message, option =>
                option.Groups[1].Value is var name and not nameof(ModelOptions.Diffusion)
                    ? $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(name)}"
                    : "--model"
            );

    /// <summary>The flags that give this model, as a shell takes them. Those that keep a default, and the threads, are left out.</summary>
    public static string Of(ModelOptions model)
    {
        static string Number(double number) => number.ToString(CultureInfo.InvariantCulture);
        static string Span(TimeSpan? span) => span is { } some ? Quantities.Format(some) : "none";
        static string Quoted(string text) =>
            text.All(letter => char.IsAsciiLetterOrDigit(letter) || "=,.-_".Contains(letter)) ? text : $"'{text.Replace("'", @"'\''")}'";
        static IEnumerable<string> Flags(ModelOptions of) =>
            [
                of.IsCascade ? $"--model {DiffusionNames.Of(of.Diffusion)} --probability {of.Probability ?? LinkProbability.Weighted}" : "",
                .. of
                    .Alpha.Where(_ => !of.IsCascade)
                    .Select(pair =>
                        $"--alpha {Quoted(of.Alpha.Count == 1 && pair.Key == ModelOptions.DefaultKind ? Number(pair.Value) : $"{pair.Key}={Number(pair.Value)}")}"
                    ),
                $"--decay {Number(of.Decay)}",
                $"--half-life {Span(of.HalfLife)}",
                $"--repeats {of.Repeats.ToString().ToLowerInvariant()}",
                $"--reverse-weight {Number(of.ReverseWeight)}",
                of.LinksOutlast ? "--lasting-links" : "",
                of.IgnoreSelf ? "--ignore-self" : "",
                of.Undirected ? "--undirected" : "",
                $"--min-rating {Number(of.MinRating)}",
                $"--link-ttl {Span(of.LinkTtl)}",
                $"--activity-ttl {Span(of.ActivityTtl)}",
                .. of.ActivityTtlByKind.Select(pair => $"--activity-ttl {Quoted($"{pair.Key}={Span(pair.Value)}")}"),
                $"--walk-length {of.WalkLength}",
                $"--walks-per-user {of.WalksPerUser}",
                $"--random-seed {of.RandomSeed}",
            ];

        // The shares or the model always stand, so that there is a name even for the defaults.
        return string.Join(
            ' ',
            Flags(model).Except(Flags(ModelOptions.Default).Where(flag => !flag.StartsWith("--alpha", StringComparison.Ordinal)))
        );
    }

    [GeneratedRegex(@"(?<= |^)(?:Model|Evaluate)Options\.([A-Z]\w+)")]
    private static partial Regex Option();
}
