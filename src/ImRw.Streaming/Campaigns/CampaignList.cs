using System.Collections.Immutable;

namespace ImRw.Streaming.Campaigns;

/// <summary>The campaigns at one moment: the configured and the stored. Where both have a name, the configuration holds.</summary>
internal sealed class CampaignList(ImmutableSortedDictionary<string, Campaign> configured, CampaignLedger ledger)
{
    public ImmutableSortedDictionary<string, Campaign> Configured { get; } = configured;

    public CampaignLedger Ledger { get; } = ledger;

    /// <summary>Each has its name, so that every question about it follows its outcomes.</summary>
    public ImmutableSortedDictionary<string, Campaign> All { get; } =
        ledger
            .Stored.Where(pair => !configured.ContainsKey(pair.Key))
            .Select(pair => KeyValuePair.Create(pair.Key, pair.Value.Options!))
            .Concat(configured)
            .ToImmutableSortedDictionary(pair => pair.Key, pair => pair.Value with { Name = pair.Key }, StringComparer.Ordinal);

    /// <summary>The change that defines the campaign; null for a configured one, and for none.</summary>
    public CampaignChange? StoredAs(string name) => Configured.ContainsKey(name) ? null : Ledger.Stored.GetValueOrDefault(name);
}
