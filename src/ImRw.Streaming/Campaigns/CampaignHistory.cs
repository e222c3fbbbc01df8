namespace ImRw.Streaming.Campaigns;

/// <summary>Which records the campaigns topic still has of each campaign, and whom those name.</summary>
internal sealed class CampaignHistory
{
    private readonly Dictionary<string, Past> _pasts = [];

    public void Add(CampaignChange change, bool tookEffect)
    {
        _pasts.TryAdd(change.Name, new Past());
        Past past = _pasts[change.Name];
        past.Named.UnionWith(UsersIn(change));
        if (!tookEffect)
        {
            past.Lost.Add(change.Key);
        }
        else
        {
            // A removal names nobody, and a reader who missed it would refuse the creation that follows.
            past.Replaced.AddRange(past.Latest is { Options: not null } replaced ? [replaced.Key] : []);
            past.Latest = change;
        }
    }

    /// <summary>Notes a tombstone.</summary>
    public void Remove(string key)
    {
        if (
            _pasts.TryGetValue(key.Split('/')[0], out Past? past)
            && past.Lost.Remove(key) | past.Replaced.Remove(key)
            && past is { Lost: [], Replaced: [] }
        )
        {
            past.Named = [.. UsersIn(past.Latest)];
        }
    }

    /// <summary>
    /// The keys of all but the latest record of each campaign that has named such a user. Changes that lost a race come first and the others
    /// oldest first, so that however far compaction has got, what is left comes to the same campaign.
    /// </summary>
    public string[] KeysToDelete(Func<string, bool> isErased) =>
        [
            .. _pasts
                .Values.Where(past => past is not { Lost: [], Replaced: [] } && past.Named.Any(isErased))
                .SelectMany(past => past.Lost.Concat(past.Replaced)),
        ];

    private static IEnumerable<string> UsersIn(CampaignChange? change) =>
        change?.Options is { } options ? options.Include.Concat(options.Exclude) : [];

    private sealed class Past
    {
        public CampaignChange? Latest { get; set; }

        public List<string> Replaced { get; } = [];

        public List<string> Lost { get; } = [];

        public HashSet<string> Named { get; set; } = [];
    }
}
