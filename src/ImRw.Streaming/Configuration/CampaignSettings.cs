using System.Collections.Immutable;
using System.Text.RegularExpressions;
using ImRw.Formats;
using Microsoft.Extensions.Configuration;

namespace ImRw.Streaming.Configuration;

/// <summary>The <c>Campaigns</c> section. What a campaign leaves out comes from <c>Selection</c>, which the flags set.</summary>
internal static partial class CampaignSettings
{
    public static ImmutableSortedDictionary<string, Campaign> Read(SettingsReader reader)
    {
        var options = new TrackerOptions();
        ReadInto(reader, options);
        Check(options, reader.Fail);
        return Of(options);
    }

    public static void ReadInto(SettingsReader reader, TrackerOptions options)
    {
        options.DefaultCampaign = ReadOne(reader, "Selection");
        foreach (IConfigurationSection section in reader.Configuration.GetSection(Settings.CampaignsSection).GetChildren())
        {
            options.Campaigns[section.Key] = ReadOne(reader, $"{Settings.CampaignsSection}:{section.Key}");
        }
    }

    public static void Check(TrackerOptions options, Action<string> fail)
    {
        IEnumerable<string> faults = options
            .Campaigns.SelectMany(pair =>
                pair.Value.Faults(options.Model).Select(fault => $"{Settings.CampaignsSection}:{SafeText.Escape(pair.Key)}: {fault}.")
            )
            .Concat(options.DefaultCampaign.Faults(options.Model).Select(fault => $"Selection: {fault}."));
        foreach (string fault in options.Campaigns.Keys.Select(FaultOfName).OfType<string>().Concat(faults))
        {
            fail(fault);
        }
    }

    /// <summary>Changes whenever a file of ids that the configuration names does.</summary>
    public static string StampOfFiles(IConfiguration configuration) =>
        string.Concat(
            from section in configuration.GetSection(Settings.CampaignsSection).GetChildren().Append(configuration.GetSection("Selection"))
            from path in new[] { section[Settings.ExcludeFile.Name], section[Settings.IncludeFile.Name] }
            where !string.IsNullOrEmpty(path)
            let stamp = StampOf(path)
            select $"{stamp.Length} {stamp.Written.Ticks};"
        );

    public static string? FaultOfName(string name) =>
        Name().IsMatch(name)
            ? null
            : $"The campaign name {SafeText.Quote(name)} must be 1 to 64 letters, digits, dots, dashes or underscores, "
                + "and not start with a dot.";

    public static ImmutableSortedDictionary<string, Campaign> Of(TrackerOptions options) =>
        ImmutableSortedDictionary.CreateRange(
            StringComparer.Ordinal,
            options.Campaigns.DefaultIfEmpty(new(Campaign.DefaultName, options.DefaultCampaign))
        );

    private static Campaign ReadOne(SettingsReader reader, string section)
    {
        Setting Own(Setting shared) => reader.IsSet(shared.In(section)) ? shared.In(section) : shared;

        reader.RefuseUnknownKeys(section, Settings.Selection.Select(setting => setting.Name));
        var usual = new Campaign();
        return new Campaign
        {
            // After a wrong k, the greatest, so that it causes no second error.
            K = reader.Whole(Own(Settings.K), Limit.K) ?? (reader.IsSet(Own(Settings.K)) ? Limit.MaxK : usual.K),
            Exclude = [.. reader.List(Own(Settings.Exclude)), .. IdsIn(reader, Own(Settings.ExcludeFile))],
            Include = [.. reader.List(Own(Settings.Include)), .. IdsIn(reader, Own(Settings.IncludeFile))],
            Audience = reader.Text(Own(Settings.Audience)),
            Category = reader.Text(Own(Settings.Category)),
            Budget = reader.Number(Own(Settings.Budget), Limit.Positive),
            MinImprovement = reader.Number(Own(Settings.MinImprovement), Limit.MinImprovement) ?? usual.MinImprovement,
            SeedsFrom = reader.Text(Own(Settings.SeedsFrom)),
            AvoidInvited = reader.Switch(Own(Settings.AvoidInvited)) ?? usual.AvoidInvited,
            AdoptedItem = reader.Text(Own(Settings.AdoptedItem)),
            AdoptedCategory = reader.Text(Own(Settings.AdoptedCategory)),
        };
    }

    private static IReadOnlyList<string> IdsIn(SettingsReader reader, Setting setting)
    {
        if (reader.Text(setting) is not { } path)
        {
            return [];
        }

        try
        {
            // Settings are read more than once, and a pipe would be empty the second time.
            IReadOnlyList<string> ids = path == "-" ? [] : SeedsFile.ReadIds(path, null, _ => { });
            return path == "-" || (ids.Count > 0 && StampOf(path).Length == 0)
                ? throw new UsageException("it must be a file, and not a pipe.")
                : ids;
        }
        catch (Exception unread) when (unread is UsageException or IOException or UnauthorizedAccessException)
        {
            reader.Fail($"{setting}: {unread.Message}");
            return [];
        }
    }

    /// <summary>Through links, as Kubernetes mounts a file.</summary>
    private static (long Length, DateTime Written) StampOf(string path)
    {
        try
        {
            return (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)) is FileInfo { Exists: true } file
                ? (file.Length, file.LastWriteTimeUtc)
                : default;
        }
        catch (Exception unread) when (unread is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return default;
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_-][A-Za-z0-9._-]{0,63}\z")]
    private static partial Regex Name();
}
