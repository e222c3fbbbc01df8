using System.Globalization;

namespace ImRw.Streaming.Configuration;

/// <summary>The <c>Model</c> section.</summary>
internal static class ModelSettings
{
    public static ModelOptions Read(SettingsReader reader)
    {
        ModelOptions model = ReadOver(reader, ModelOptions.Default);
        Check(model, reader.Fail);
        return model;
    }

    public static ModelOptions ReadOver(SettingsReader reader, ModelOptions basis)
    {
        reader.RefuseUnknownKeys("Model", Settings.Model.Select(setting => setting.Name));
        return new ModelOptions
        {
            Alpha = reader.IsSet(Settings.Alpha) ? ReadAlpha(reader) : basis.Alpha,
            Decay = reader.Number(Settings.Decay, Limit.Decay) ?? basis.Decay,
            MinRating = reader.Number(Settings.MinRating, Limit.Finite) ?? basis.MinRating,
            Undirected = reader.Switch(Settings.Undirected) ?? basis.Undirected,
            ActivityTtl = reader.Duration(Settings.ActivityTtl, Limit.TimeToLive) ?? basis.ActivityTtl,
            WalkLength = reader.Whole(Settings.WalkLength, Limit.WalkLength) ?? basis.WalkLength,
            WalksPerUser = reader.Whole(Settings.WalksPerUser, Limit.WalksPerUser) ?? basis.WalksPerUser,
            RandomSeed = reader.Parse(Settings.RandomSeed, "a whole number", ParseSeed) ?? basis.RandomSeed,
            Threads = reader.Whole(Settings.Threads, Limit.Threads) ?? basis.Threads,
        };
    }

    public static void Check(ModelOptions model, Action<string> fail)
    {
        foreach (string fault in model.Faults(name => Settings.Model.Single(setting => setting.Name == name).ToString()))
        {
            fail($"{fault}.");
        }
    }

    private static long? ParseSeed(string text) => long.TryParse(text, CultureInfo.InvariantCulture, out long seed) ? seed : null;

    private static Dictionary<string, double> ReadAlpha(SettingsReader reader)
    {
        Setting setting = Settings.Alpha;
        string? text = reader.Configuration[setting.Key];
        IEnumerable<(string Kind, string Share)> pairs = string.IsNullOrEmpty(text)
            ? reader.Children(setting)
            : text.Split(',', StringSplitOptions.TrimEntries)
                .Select(pair => pair.Split('=', 2) is [string kind, string share] ? (kind, share) : (ModelOptions.DefaultKind, pair));
        var alpha = new Dictionary<string, double>();
        foreach ((string kind, string share) in pairs)
        {
            if (!double.TryParse(share, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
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
