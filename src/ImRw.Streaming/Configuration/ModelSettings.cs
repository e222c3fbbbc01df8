using System.Globalization;
using ImRw.Client;
using ImRw.Core;

namespace ImRw.Streaming.Configuration;

/// <summary>The <c>Model</c> section.</summary>
internal static class ModelSettings
{
    /// <summary>In place of a time to live or a half-life.</summary>
    private const string None = "none";

    /// <summary>Among the kinds' times to live, it stands for all other kinds.</summary>
    private const string OtherKinds = "*";

    /// <summary>Says where the model is likely not to be what is meant for the tracker's network.</summary>
    public static string[] Advice(InfluenceTracker tracker) =>
        [.. tracker.AdviseOnModel().Select(FlagNames.In).Prepend(LostShare(tracker.Model, tracker.Size)).OfType<string>()];

    /// <summary>Says that the share of activities leads nowhere in a network of links alone, or returns null.</summary>
    private static string? LostShare(ModelOptions model, NetworkSize network) =>
        !model.IsCascade && network is { Links: > 0, Activities: 0 } && model.Alpha.Values.Sum() is > 0 and double share
            ? $"with no activities, an alpha of {share:G3} discards {(share == 0.5 ? "half" : $"{share * 100:G3}%")} of each step. "
                + $"For links alone, use {Settings.Alpha.Flag} 0."
            : null;

    /// <summary>For input that has times: says that nothing ages, or returns null.</summary>
    public static string? Timeless(ModelOptions model) =>
        model.Expires
            ? null
            : "the events have times, but the oldest count as much as the newest. "
                + $"'imrw backtest --horizon DURATION --tune' on the same events finds a {(model.IsCascade ? Settings.LinkTtl : Settings.HalfLife).Flag} that suits them.";

    public static ModelOptions Read(SettingsReader reader)
    {
        ModelOptions model = ReadOver(reader, ModelOptions.Default);
        Check(model, reader.Fail);
        return model;
    }

    public static ModelOptions ReadOver(SettingsReader reader, ModelOptions basis)
    {
        reader.RefuseUnknownKeys("Model", Settings.Model.Select(setting => setting.Name));
        ModelOptions model = basis with
        {
            Diffusion = reader.Parse(Settings.Diffusion, DiffusionNames.Choices, DiffusionNames.Parse) ?? basis.Diffusion,
            Probability = reader.Text(Settings.Probability) is { } source ? ReadProbability(reader, source) : basis.Probability,
            Alpha = reader.IsSet(Settings.Alpha) ? ReadAlpha(reader) : basis.Alpha,
            Decay = reader.Number(Settings.Decay, Limit.Decay) ?? basis.Decay,
            MinRating = reader.Number(Settings.MinRating, Limit.Finite) ?? basis.MinRating,
            Undirected = reader.Switch(Settings.Undirected) ?? basis.Undirected,
            LinkTtl = reader.Text(Settings.LinkTtl) is { } text ? ReadTtl(reader, $"{Settings.LinkTtl}", text) : basis.LinkTtl,
            Repeats = reader.Parse(Settings.Repeats, "replace or add", ParseRepeats) ?? basis.Repeats,
            HalfLife = reader.Text(Settings.HalfLife) is { } half ? ReadTtl(reader, $"{Settings.HalfLife}", half) : basis.HalfLife,
            ReverseWeight = reader.Number(Settings.ReverseWeight, Limit.ReverseWeight) ?? basis.ReverseWeight,
            LastingLinks = reader.Switch(Settings.LastingLinks) ?? basis.LastingLinks,
            IgnoreSelf = reader.Switch(Settings.IgnoreSelf) ?? basis.IgnoreSelf,
            WalkLength = reader.Whole(Settings.WalkLength, Limit.WalkLength) ?? basis.WalkLength,
            WalksPerUser = reader.Whole(Settings.WalksPerUser, Limit.WalksPerUser) ?? basis.WalksPerUser,
            RandomSeed = reader.Parse(Settings.RandomSeed, "a whole number", ParseSeed) ?? basis.RandomSeed,
            Threads = reader.Whole(Settings.Threads, Limit.Threads) ?? basis.Threads,
        };
        if (model.IsCascade)
        {
            // Only here is it known which were set to their defaults.
            Check(model, reader.Fail, reader.IsSet);
        }

        return reader.IsSet(Settings.ActivityTtl) ? WithActivityTtl(reader, model) : model;
    }

    public static void Check(ModelOptions model, Action<string> fail, Func<Setting, bool>? isSet = null)
    {
        static Setting SettingOf(string property) =>
            property == nameof(ModelOptions.ActivityTtlByKind)
                ? Settings.ActivityTtl
                : Settings.Model.Single(setting => setting.Name == property);

        foreach (
            string fault in model.Faults(property => SettingOf(property).ToString(), property => isSet?.Invoke(SettingOf(property)) == true)
        )
        {
            fail($"{fault}.");
        }
    }

    public static double? ParseShare(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double share) ? share : null;

    private static LinkProbability? ReadProbability(SettingsReader reader, string text)
    {
        var probability = LinkProbability.Parse(text);
        if (probability is null)
        {
            reader.Fail($"{Settings.Probability} is {SafeText.Quote(text)}, but must be {LinkProbability.Choices}.");
        }

        return probability;
    }

    private static long? ParseSeed(string text) => long.TryParse(text, CultureInfo.InvariantCulture, out long seed) ? seed : null;

    private static Repeats? ParseRepeats(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "replace" => Repeats.Replace,
            "add" => Repeats.Add,
            _ => null,
        };

    /// <summary>A setting with a value for each kind: an object, or one text such as <c>a=1,b=2</c>.</summary>
    private static IEnumerable<(string Kind, string Value)> ByKind(SettingsReader reader, Setting setting, string unnamedKind) =>
        reader.Configuration[setting.Key] is { Length: > 0 } text
            ? text.Split(',', StringSplitOptions.TrimEntries)
                .Select(pair => pair.Split('=', 2) is [string kind, string value] ? (kind, value) : (unnamedKind, pair))
            : reader.Children(setting);

    private static TimeSpan? ReadTtl(SettingsReader reader, string name, string text) =>
        text.Trim().Equals(None, StringComparison.OrdinalIgnoreCase) ? null : reader.Duration(name, text, Limit.TimeToLive);

    private static ModelOptions WithActivityTtl(SettingsReader reader, ModelOptions model)
    {
        Setting setting = Settings.ActivityTtl;
        var byKind = new Dictionary<string, TimeSpan?>();
        foreach ((string kind, string text) in ByKind(reader, setting, OtherKinds))
        {
            string name = kind == OtherKinds ? $"{setting}" : $"{setting} of kind {SafeText.Quote(kind)}";
            if (!byKind.TryAdd(kind, ReadTtl(reader, name, text)))
            {
                reader.Fail($"{name} must be given once.");
            }
        }

        byKind.Remove(OtherKinds, out TimeSpan? others);
        return model with { ActivityTtl = others, ActivityTtlByKind = byKind };
    }

    private static Dictionary<string, double> ReadAlpha(SettingsReader reader)
    {
        Setting setting = Settings.Alpha;
        var alpha = new Dictionary<string, double>();
        foreach ((string kind, string share) in ByKind(reader, setting, ModelOptions.DefaultKind))
        {
            if (ParseShare(share) is not { } value)
            {
                reader.Fail(
                    $"{setting}: the share of kind {SafeText.Quote(kind)} is {SafeText.Quote(share)}, but must be a number from 0 to 1."
                );
            }
            else if (!alpha.TryAdd(kind, value))
            {
                reader.Fail($"{setting}: kind {SafeText.Quote(kind)} must be given once.");
            }
        }

        // Said here as well as with the whole model, so that errors come in the order of the settings. The reader drops the repeat.
        Check(new ModelOptions { Alpha = alpha }, reader.Fail);
        return alpha;
    }
}
