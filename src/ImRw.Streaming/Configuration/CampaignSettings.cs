using System.Collections.Immutable;
using System.Text.RegularExpressions;
using ImRw.Core.Events;
using ImRw.Core.Selection;
using Microsoft.Extensions.Configuration;

namespace ImRw.Streaming.Configuration;

/// <summary>The <c>Campaigns</c> section. What a campaign leaves out comes from <c>Selection</c>, which the flags set.</summary>
internal static partial class CampaignSettings
{
    public const string DefaultName = "default";

    public static ImmutableSortedDictionary<string, Campaign> Read(SettingsReader reader)
    {
        Campaign defaults = ReadOne(reader, "Selection");
        var campaigns = ImmutableSortedDictionary.CreateBuilder<string, Campaign>(StringComparer.Ordinal);
        foreach (IConfigurationSection section in reader.Configuration.GetSection(Settings.CampaignsSection).GetChildren())
        {
            if (!Name().IsMatch(section.Key))
            {
                reader.Fail(
                    $"The campaign name {SafeText.Quote(section.Key)} must be 1 to 64 letters, digits, dots, "
                        + "dashes or underscores, and not start with a dot."
                );
            }

            campaigns[section.Key] = ReadOne(reader, section.Path);
        }

        if (campaigns.Count == 0)
        {
            campaigns[DefaultName] = defaults;
        }

        return campaigns.ToImmutable();
    }

    /// <summary>What is wrong between a campaign's options, each of which is in range.</summary>
    public static IEnumerable<string> Conflicts(Campaign campaign)
    {
        if (campaign.Include.Distinct().Count() is int included && included > campaign.K)
        {
            yield return $"{included} users are included, but k is {campaign.K}";
        }

        foreach (string user in campaign.Include.Intersect(campaign.Exclude).Take(10))
        {
            yield return $"user {SafeText.Quote(user)} is both included and excluded";
        }
    }

    private static Campaign ReadOne(SettingsReader reader, string section)
    {
        Setting Own(Setting shared) => reader.IsSet(shared.In(section)) ? shared.In(section) : shared;

        reader.RefuseUnknownKeys(section, Settings.Selection.Select(setting => setting.Name));
        var campaign = new Campaign
        {
            K = (int)(reader.Whole(Own(Settings.K), 1, Campaign.MaxK) ?? Campaign.MaxK),
            Exclude = reader.List(Own(Settings.Exclude)),
            Include = reader.List(Own(Settings.Include)),
            Audience = reader.Text(Own(Settings.Audience)),
            Budget = reader.Number(Own(Settings.Budget), "a positive number", budget => budget > 0),
            MinImprovement = reader.Number(Own(Settings.MinImprovement), "0 or more", share => share >= 0) ?? 0,
        };
        foreach (string conflict in Conflicts(campaign))
        {
            reader.Fail($"{section}: {conflict}.");
        }

        return campaign;
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_-][A-Za-z0-9._-]{0,63}\z")]
    private static partial Regex Name();
}
