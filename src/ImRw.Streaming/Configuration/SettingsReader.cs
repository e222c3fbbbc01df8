using System.Globalization;
using System.Text.Json;
using Microsoft.Extensions.Configuration;

namespace ImRw.Streaming.Configuration;

/// <summary>
/// Reads typed values from configuration and gathers every error, where the standard binder stops at the first and ignores
/// a misspelt key. A list or map may also stand at its own key as one text; that form replaces the children instead of
/// merging with them, which is how a flag overrides a file.
/// </summary>
/// <remarks>A setting that is absent or wrong is read as null.</remarks>
internal sealed class SettingsReader(IConfiguration configuration, List<string> errors)
{
    /// <summary>It may be a section of the host's, so keys are relative to it, and a child's <c>Path</c> is no key.</summary>
    public IConfiguration Configuration => configuration;

    /// <summary>Runs a reading, and throws all its errors at once.</summary>
    public static T Read<T>(IConfiguration configuration, Func<SettingsReader, T> read)
    {
        List<string> errors = [];
        T result = read(new SettingsReader(configuration, errors));
        return errors.Count == 0
            ? result
            : throw new UsageException($"Invalid settings:{string.Concat(errors.Distinct().Select(error => $"\n  - {error}"))}");
    }

    public void Fail(string error) => errors.Add(error);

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

        return null;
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

    public double? Number(Setting setting, Limit limit) =>
        Parse<double>(
            setting,
            limit.Expected,
            text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && limit.Allows(x) ? x : null
        );

    public int? Whole(Setting setting, Limit limit) =>
        Parse<int>(
            setting,
            limit.Expected,
            text => int.TryParse(text, CultureInfo.InvariantCulture, out int n) && limit.Allows(n) ? n : null
        );

    public bool? Switch(Setting setting) => Parse<bool>(setting, "true or false", text => bool.TryParse(text, out bool on) ? on : null);

    public TimeSpan? Duration(Setting setting, Limit limit) => Text(setting) is { } text ? Duration($"{setting}", text, limit) : null;

    /// <summary>For a duration that is only a part of a setting.</summary>
    public TimeSpan? Duration(string name, string text, Limit limit)
    {
        if (Quantities.ParseDuration(text) is { } span && limit.Allows(span.TotalMilliseconds))
        {
            return span;
        }

        Fail($"{name} is {SafeText.Quote(text)}, but must be {limit.Expected}, with its unit: ms, s, m, h, d, w or y.");
        return null;
    }

    /// <summary>Empty if it is absent.</summary>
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
