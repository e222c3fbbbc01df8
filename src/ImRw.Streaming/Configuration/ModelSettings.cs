using System.Globalization;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Streaming.Configuration;

/// <summary>The <c>Model</c> section.</summary>
internal sealed record ModelSettings(NetworkSettings Network, WalkSettings Walks)
{
    public static ModelSettings Read(SettingsReader reader)
    {
        reader.RefuseUnknownKeys("Model", Settings.Model.Select(setting => setting.Name));
        var network = new NetworkSettings(ReadAlpha(reader))
        {
            MinRating = reader.Number(Settings.MinRating, "a number", _ => true) ?? 0,
            Undirected = reader.Switch(Settings.Undirected),
            ActivityTtl = reader.Duration(Settings.ActivityTtl, TimeSpan.FromDays(36_500)),
        };
        var walks = new WalkSettings
        {
            Decay = reader.Number(Settings.Decay, "above 0 and at most 1", decay => decay is > 0 and <= 1) ?? 0,
            WalkLength = (int)(reader.Whole(Settings.WalkLength, 1, WalkSettings.MaxWalkLength) ?? 0),
            WalksPerUser = (int?)reader.Whole(Settings.WalksPerUser, 1, 1 << 20),
            RandomSeed = reader.Whole(Settings.RandomSeed, long.MinValue, long.MaxValue) ?? 0,
            Threads = (int)(reader.Whole(Settings.Threads, 1, 1024) ?? Environment.ProcessorCount),
        };
        return new ModelSettings(network, walks);
    }

    private static Dictionary<string, double> ReadAlpha(SettingsReader reader)
    {
        Setting setting = Settings.Alpha;
        string? text = reader.IsSet(setting) ? reader.Configuration[setting.Key] : setting.Default;
        IEnumerable<(string Kind, string Share)> pairs = string.IsNullOrEmpty(text)
            ? reader.Children(setting)
            : text.Split(',', StringSplitOptions.TrimEntries)
                .Select(pair => pair.Split('=', 2) is [string kind, string share] ? (kind, share) : ("rating", pair));
        var alpha = new Dictionary<string, double>();
        foreach ((string kind, string share) in pairs)
        {
            if (!double.TryParse(share, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            {
                reader.Fail(
                    $"{setting}: the share of kind {SafeText.Quote(kind)} is {SafeText.Quote(share)}, but must be a number from 0 to 1."
                );
            }
            else if (kind.Length is 0 or > 128 || !alpha.TryAdd(kind, value))
            {
                reader.Fail($"{setting}: kind {SafeText.Quote(kind)} must be given once, and have 1 to 128 characters.");
            }
        }

        if (EventRules.CheckShares(alpha) is { } problem)
        {
            reader.Fail($"{setting}: {problem}.");
        }

        return alpha;
    }
}
