using System.Collections.Immutable;

namespace ImRw.Streaming.Campaigns;

/// <summary>
/// What the changes of the campaigns topic come to. A change takes effect only if it follows the campaign's present version, so of two
/// that race, the first on the topic wins, and every reader finds the same winner with no leader to ask.
/// </summary>
internal sealed record CampaignLedger(ImmutableDictionary<string, CampaignChange> Stored, ImmutableDictionary<string, bool> Versions)
{
    public static CampaignLedger Empty { get; } = new([], []);

    /// <summary>Whether any change read so far has this version, or follows it.</summary>
    public bool HasSeen(string version) => Versions.ContainsKey(version);

    public bool TookEffect(CampaignChange change) => Versions.GetValueOrDefault(change.Id);

    public CampaignLedger With(CampaignChange change)
    {
        if (HasSeen(change.Id))
        {
            return this;
        }

        // A writer follows only a version that took effect. If that is unknown here, the topic has lost or deleted it.
        bool follows = (change.After is not null && !HasSeen(change.After)) || Stored.GetValueOrDefault(change.Name)?.Id == change.After;
        ImmutableDictionary<string, bool> versions = Versions.Add(change.Id, follows);
        return new CampaignLedger(
            !follows ? Stored
                : change.Options is null ? Stored.Remove(change.Name)
                : Stored.SetItem(change.Name, change),
            change.After is { } earlier && !versions.ContainsKey(earlier) ? versions.Add(earlier, false) : versions
        );
    }
}
