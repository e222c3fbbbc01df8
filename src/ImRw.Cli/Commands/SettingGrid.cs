using System.CommandLine;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

/// <summary>Gives a command flags that take several values of a setting, and makes a model of each combination.</summary>
internal sealed class SettingGrid
{
    private const int MostCombinations = 1000;

    private readonly List<(Setting Setting, Option<string[]> Option)> _flags;

    public SettingGrid(Command command, IEnumerable<Setting> settings)
    {
        _flags = [.. settings.Select(setting => (setting, OptionFor(setting)))];
        _flags.ForEach(flag => command.Add(flag.Option));
    }

    /// <summary>Each model is named by the flags that tell it from the others, and takes all else from the configuration.</summary>
    /// <exception cref="UsageException">A value is impossible, or there are too many combinations.</exception>
    public List<(string Name, ModelOptions Model)> Read(ParseResult parsed, IConfiguration configuration, Action<string> note)
    {
        Choice[][] axes =
        [
            .. _flags.SelectMany(flag =>
                AxesOf(flag.Setting, SettingFlags.WithoutStrayFlags(flag.Setting.Flag, parsed.GetValue(flag.Option) ?? []))
            ),
        ];
        if (axes.Aggregate(1.0, (count, axis) => count * axis.Length) is > MostCombinations and double combinations)
        {
            throw new UsageException($"The values make {combinations:N0} settings, and the limit is {MostCombinations:N0}.");
        }

        IEnumerable<Choice[]> grid = axes.Aggregate<Choice[], IEnumerable<Choice[]>>(
            [
                [],
            ],
            (earlier, axis) => earlier.SelectMany(chosen => axis.Select(choice => chosen.Append(choice).ToArray()))
        );

        // Shares of several kinds may add up to too much in some combinations only.
        ILookup<bool, Choice[]> possible = grid.ToLookup(chosen => !Overspends(chosen));
        if (possible[true].Any() && possible[false].Any())
        {
            note($"Left out {possible[false].Count()} setting(s) whose shares add up to more than 1.");
        }

        return [.. possible[possible[true].Any()].Select(chosen => (NameOf(chosen), ModelOf(chosen, configuration)))];
    }

    /// <summary>The settings whose flag was given.</summary>
    public IEnumerable<Setting> Given(ParseResult parsed) =>
        _flags.Where(flag => parsed.GetValue(flag.Option) is [_, ..]).Select(flag => flag.Setting);

    private static Option<string[]> OptionFor(Setting setting) =>
        new(setting.Flag)
        {
            HelpName = $"{setting.ValueName},…",
            Description = $"{setting.Help}. Give several values to compare them",
            Arity = ArgumentArity.OneOrMore,
            AllowMultipleArgumentsPerToken = true,
        };

    /// <summary>One for each kind that is named. In <c>view=1d,7d</c>, both values are the kind's.</summary>
    private static IEnumerable<Choice[]> AxesOf(Setting setting, string[] arguments)
    {
        List<(string Kind, string Value)> values = [];
        foreach (string argument in arguments)
        {
            string kind = "";
            foreach (string part in argument.Split(',', StringSplitOptions.TrimEntries))
            {
                string[] pair = setting.Shape == SettingShape.Pairs ? part.Split('=', 2) : [part];
                kind = pair.Length == 2 ? pair[0] : kind;
                string value = pair[^1] == "" ? throw new UsageException($"{setting.Flag} has an empty value.") : pair[^1];
                values.Add((kind == ModelOptions.DefaultKind && setting == Settings.Alpha ? "" : kind, value));
            }
        }

        return values
            .Distinct()
            .GroupBy(value => value.Kind)
            .Select(axis => axis.Select(value => new Choice(setting, value.Kind, value.Value, Varies: axis.Count() > 1)).ToArray());
    }

    private static bool Overspends(Choice[] chosen)
    {
        double[] shares =
        [
            .. chosen.Where(choice => choice.Setting == Settings.Alpha).Select(choice => ModelSettings.ParseShare(choice.Value) ?? -1),
        ];
        return shares.All(share => share is >= 0 and <= 1)
            && Limit.CheckShares(shares.Index().ToDictionary(share => $"{share.Index}", share => share.Item)) is not null;
    }

    private static string NameOf(Choice[] chosen) =>
        string.Join(' ', chosen.Where(choice => choice.Varies).Select(choice => $"{choice.Setting.Flag} {choice.Text}"))
            is { Length: > 0 } name
            ? name
            : "imrw";

    private static ModelOptions ModelOf(Choice[] chosen, IConfiguration configuration)
    {
        IEnumerable<KeyValuePair<string, string?>> values = chosen.GroupBy(
            choice => choice.Setting.Key,
            (key, parts) => KeyValuePair.Create(key, (string?)string.Join(',', parts.Select(part => part.Text)))
        );
        using var layered = (ConfigurationRoot)
            new ConfigurationBuilder().AddConfiguration(configuration).AddInMemoryCollection(values).Build();
        return SettingsReader.Read(layered, ModelSettings.Read);
    }

    private sealed record Choice(Setting Setting, string Kind, string Value, bool Varies)
    {
        public string Text => Kind == "" ? Value : $"{Kind}={Value}";
    }
}
