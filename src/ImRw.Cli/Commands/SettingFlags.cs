using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Hosting;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

/// <summary>Gives a command a flag for each of some settings, and layers them: the file, then the environment, then the flags.</summary>
internal sealed class SettingFlags
{
    private readonly Option<string> _file = new("--config")
    {
        Description = "A JSON file of settings; the environment and flags override it",
        HelpName = "FILE",
    };
    private readonly List<(Setting Setting, Option Option)> _flags;

    public SettingFlags(Command command, IEnumerable<Setting> settings)
    {
        _flags = [.. settings.Select(setting => (setting, OptionFor(setting)))];
        _flags.ForEach(flag => command.Add(flag.Option));
        command.Add(_file);
    }

    /// <summary><paramref name="overrides"/> are what the command itself decides.</summary>
    public ConfigurationRoot Read(ParseResult parsed, Action<string> note, params IEnumerable<KeyValuePair<string, string?>> overrides)
    {
        var values = new Dictionary<string, string?>();
        foreach ((Setting setting, Option option) in _flags.Where(flag => parsed.GetResult(flag.Option) is { Implicit: false }))
        {
            string[] given = option is Option<string[]> many ? parsed.GetValue(many)! : [];
            if (setting == Settings.Client || setting == Settings.SchemaRegistryClient)
            {
                Array.ForEach(given, pair => values[$"{setting.Key}:{SplitPair(setting, pair).Name}"] = SplitPair(setting, pair).Value);
                continue;
            }

            values[setting.Key] = option switch
            {
                Option<bool> on => parsed.GetValue(on).ToString(),
                Option<string> one => parsed.GetValue(one) is { Length: > 0 } text
                    ? text
                    : throw new UsageException($"{setting.Flag} is empty."),
                _ when setting.Shape == SettingShape.Pairs => string.Join(',', given),
                _ => JsonSerializer.Serialize(WithoutStrayFlags(setting.Flag, given)),
            };
        }

        var builder = new ConfigurationBuilder();
        if (parsed.GetValue(_file) is { } path)
        {
            builder.Add(new SettingsFile(path, note));
        }

        return (ConfigurationRoot)builder.AddEnvironmentVariables().AddInMemoryCollection(values).AddInMemoryCollection(overrides).Build();
    }

    /// <summary>A list runs on to the next known flag, and so would swallow a misspelt one.</summary>
    public static string[] WithoutStrayFlags(string flag, string[] ids) =>
        ids.FirstOrDefault(id => id.StartsWith("--", StringComparison.Ordinal)) is { } stray
            ? throw new UsageException($"Unrecognized option '{stray}' after {flag}.")
            : ids;

    // The message leaves the text out, since it may be a password.
    private static (string Name, string Value) SplitPair(Setting setting, string pair) =>
        pair.Split('=', 2) is [{ Length: > 0 } name, string value]
            ? (name, value)
            : throw new UsageException($"{setting.Flag} takes NAME=VALUE.");

    private static Option OptionFor(Setting setting)
    {
        Option option = setting.Shape switch
        {
            SettingShape.Switch => new Option<bool>(setting.Flag),
            SettingShape.Value => new Option<string>(setting.Flag),
            _ => new Option<string[]>(setting.Flag)
            {
                Arity = ArgumentArity.OneOrMore,
                AllowMultipleArgumentsPerToken = setting.Shape == SettingShape.List,
            },
        };
        option.Description =
            setting.Help + (setting.Default is null || setting.Shape == SettingShape.Switch ? "" : $" [default: {setting.Default}]");
        option.HelpName = setting.Shape == SettingShape.Switch ? null : setting.ValueName;
        return option;
    }
}
