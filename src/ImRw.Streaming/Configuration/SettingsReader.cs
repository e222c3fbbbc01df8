using System.Globalization;
using System.Text.Json;
using ImRw.Core.Events;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;

namespace ImRw.Streaming.Configuration;

/// <summary>
/// Reads typed values from configuration and gathers every error, where the standard binder stops at the first and ignores
/// a misspelt key. A list or map may also stand at its own key as one text; that form replaces the children instead of
/// merging with them, which is how a flag overrides a file.
/// </summary>
internal sealed class SettingsReader(IConfiguration configuration)
{
    private readonly List<string> _errors = [];

    public IConfiguration Configuration => configuration;

    /// <summary>Runs a reading, and throws all its errors at once.</summary>
    public static T Read<T>(IConfiguration configuration, Func<SettingsReader, T> read)
    {
        var reader = new SettingsReader(configuration);
        T result = read(reader);
        string[] errors = [.. reader._errors.Distinct()];
        return errors.Length == 0
            ? result
            : throw new UsageException($"Invalid settings:{string.Concat(errors.Select(error => $"\n  - {error}"))}");
    }

    /// <summary>The same for the public entry points, with the exception that hosts expect.</summary>
    public static T ReadOptions<T>(IConfiguration configuration, Func<SettingsReader, T> read)
    {
        var reader = new SettingsReader(configuration);
        T result = read(reader);
        return reader._errors.Count == 0
            ? result
            : throw new OptionsValidationException(Options.DefaultName, typeof(T), reader._errors.Distinct());
    }

    public void Fail(string error) => _errors.Add(error);

    public bool IsSet(Setting setting) =>
        !string.IsNullOrEmpty(configuration[setting.Key]) || configuration.GetSection(setting.Key).GetChildren().Any();

    public string? Text(Setting setting)
    {
        if (configuration[setting.Key] is { Length: > 0 } text)
        {
            return text;
        }

        if (IsSet(setting))
        {
            Fail($"{setting} must be a single value.");
        }

        return setting.Default;
    }

    public T? Parse<T>(Setting setting, string expected, Func<string, T?> parse)
        where T : struct
    {
        string? text = Text(setting);
        T? value = text is null ? null : parse(text);
        if (text is not null && value is null)
        {
            Fail($"{setting} is {SafeText.Quote(text)}, but must be {expected}.");
        }

        return value;
    }

    public double? Number(Setting setting, string expected, Func<double, bool> allowed) =>
        Parse<double>(
            setting,
            expected,
            text =>
                double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && double.IsFinite(x) && allowed(x)
                    ? x
                    : null
        );

    public long? Whole(Setting setting, long least, long most) =>
        Parse<long>(
            setting,
            least == long.MinValue ? "a whole number" : $"a whole number from {least} to {most}",
            text => long.TryParse(text, CultureInfo.InvariantCulture, out long n) && n >= least && n <= most ? n : null
        );

    public bool Switch(Setting setting) =>
        Parse<bool>(setting, "true or false", text => bool.TryParse(text, out bool on) ? on : null) ?? false;

    public TimeSpan? Duration(Setting setting, TimeSpan most) =>
        Parse(
            setting,
            $"a duration from 1ms to {Quantities.Format(most)}, with its unit: ms, s, m, h or d",
            text => Quantities.ParseDuration(text) is { TotalMilliseconds: >= 1 } span && span <= most ? span : (TimeSpan?)null
        );

    public IReadOnlyList<string> List(Setting setting)
    {
        if (configuration[setting.Key] is not { Length: > 0 } text)
        {
            return [.. Children(setting).Select(child => child.Value)];
        }

        try
        {
            return text.StartsWith('[') ? [.. JsonSerializer.Deserialize<string?[]>(text)!.Select(entry => entry ?? "")] : [text];
        }
        catch (JsonException)
        {
            Fail($"{setting} must be a list of strings.");
            return [];
        }
    }

    /// <summary>The section's direct children, each of which must be a single value.</summary>
    public IEnumerable<(string Name, string Value)> Children(Setting setting)
    {
        foreach (IConfigurationSection child in configuration.GetSection(setting.Key).GetChildren())
        {
            if (child.Value is null)
            {
                Fail($"{SafeText.Escape(child.Path)} must be a single value.");
            }
            else
            {
                yield return (child.Key, child.Value);
            }
        }
    }

    public void RefuseUnknownKeys(string section, IEnumerable<string> known)
    {
        // At the top level, a value is some unrelated environment variable, such as MODEL.
        if (section.Contains(':') && configuration[section] is { Length: > 0 })
        {
            Fail($"{section} must be an object.");
        }

        foreach (IConfigurationSection child in configuration.GetSection(section).GetChildren())
        {
            if (!known.Contains(child.Key, StringComparer.OrdinalIgnoreCase))
            {
                Fail($"{SafeText.Escape(child.Path)} is not a setting. {section} has {string.Join(", ", known)}.");
            }
        }
    }
}
