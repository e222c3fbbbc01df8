using System.Collections.Immutable;
using System.Text.RegularExpressions;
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
                pair.Value.Faults().Select(fault => $"{Settings.CampaignsSection}:{SafeText.Escape(pair.Key)}: {fault}.")
            )
            .Concat(options.DefaultCampaign.Faults().Select(fault => $"Selection: {fault}."));
        foreach (string fault in options.Campaigns.Keys.Select(FaultOfName).OfType<string>().Concat(faults))
        {
            fail(fault);
        }
    }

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
            Exclude = reader.List(Own(Settings.Exclude)),
            Include = reader.List(Own(Settings.Include)),
            Audience = reader.Text(Own(Settings.Audience)),
            Budget = reader.Number(Own(Settings.Budget), Limit.Positive),
            MinImprovement = reader.Number(Own(Settings.MinImprovement), Limit.MinImprovement) ?? usual.MinImprovement,
        };
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_-][A-Za-z0-9._-]{0,63}\z")]
    private static partial Regex Name();
}
