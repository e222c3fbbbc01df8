using System.Runtime.CompilerServices;
using System.Text;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>What decides a <see cref="BaseSet"/>: a campaign's outcomes, and the item or category whose activities mean adoption.</summary>
internal sealed record BaseKey(string Campaign, string? Item, string? Category)
{
    public bool AdoptsByActivity => Item is not null || Category is not null;

    public static BaseKey Of(Campaign campaign) =>
        new(campaign.Name ?? ImRw.Campaign.DefaultName, campaign.AdoptedItem, campaign.AdoptedCategory);

    /// <summary>Null for a campaign that starts from nobody, whatever the network.</summary>
    public static BaseKey? IfAny(Hypergraph graph, Campaign campaign) =>
        Of(campaign) is var key && (key.AdoptsByActivity || graph.Outcomes.Books.ContainsKey(key.Campaign)) ? key : null;
}

/// <summary>
/// The users on whom a campaign's next wave builds: those who are invited, have accepted or have adopted. They spread influence as seeds
/// do, so
/// a new seed gains only what they do not bring already. It takes a byte a user.
/// </summary>
internal sealed class BaseSet
{
    private readonly Hypergraph _graph;
    private bool[] _has = [];

    public BaseSet(Hypergraph graph, BaseKey key)
    {
        _graph = graph.Whole ?? graph;
        Key = key;
        IEnumerable<int> known = _graph.Outcomes.Of(key.Campaign).All.Keys.Select(_graph.Users.Find);
        Follow(known.Concat(AdoptersByActivity()));
    }

    public BaseKey Key { get; }

    /// <summary>A new object whenever its users have changed.</summary>
    public object Revision { get; private set; } = new();

    public long Bytes => Arrays.Bytes(_has);

    public int[] Users => [.. Enumerable.Range(0, _has.Length).Where(Has)];

    /// <summary>Null for a campaign that starts from nobody.</summary>
    public static BaseSet? Of(Hypergraph graph, Campaign? campaign) =>
        campaign is not null && BaseKey.IfAny(graph, campaign) is { } key ? new BaseSet(graph, key) : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int user) => (uint)user < (uint)_has.Length && _has[user];

    /// <summary>Some of them more than once.</summary>
    public IEnumerable<int> AdoptersByActivity()
    {
        int category = Key.Category is null ? -1 : _graph.Categories.Find(Key.Category);
        IEnumerable<int> inCategory = Enumerable
            .Range(0, category < 0 ? 0 : _graph.Items.Limit)
            .Where(item => _graph.Categories.Of(item) == category);
        return inCategory.Concat(NamedItems()).SelectMany(item => _graph.Members[item].ToArray()).Where(user => user != 0);
    }

    /// <summary>Follows the changes that the graph has noted, and returns who has joined or left.</summary>
    public List<int> Update()
    {
        if (_graph.Profiles.ChangedUsers is not { } changed || _graph.Turnover is not { } turnover)
        {
            return Follow(Enumerable.Range(1, _graph.Users.Limit - 1));
        }

        List<int> users = [.. changed, .. turnover];
        foreach (ListChange change in Key.AdoptsByActivity ? _graph.Choices.Changes : [])
        {
            if (change.List % _graph.Channels != Kinds.LinkChannel)
            {
                users.Add(change.List / _graph.Channels);
            }
        }

        return Follow(users);
    }

    /// <summary>An id may be that of an item of each kind.</summary>
    private int[] NamedItems() =>
        Key.Item is null
            ? []
            :
            [
                .. Enumerable
                    .Range(0, _graph.Channels - 1)
                    .Select(kind => _graph.Items.Find(Encoding.UTF8.GetBytes(Key.Item), kind))
                    .Where(item => item != 0),
            ];

    private List<int> Follow(IEnumerable<int> users)
    {
        Arrays.EnsureTable(ref _has, _graph.Users.Limit);
        OutcomeBook book = _graph.Outcomes.Of(Key.Campaign);
        int[] items = NamedItems();
        int category = Key.Category is null ? -1 : _graph.Categories.Find(Key.Category);
        bool MeansAdoption((int Item, double) activity) => items.Contains(activity.Item) || _graph.Categories.Of(activity.Item) == category;

        List<int> changed = [];
        foreach (int user in users)
        {
            bool belongs =
                _graph.Has(user)
                && (
                    book.Of(_graph.Users.NameOf(user)).Status is OutcomeStatus.Adopted or { HoldsCost: true }
                    || (Key.AdoptsByActivity && _graph.ActivitiesOf(user).Any(MeansAdoption))
                );
            if (belongs != _has[user])
            {
                _has[user] = belongs;
                changed.Add(user);
            }
        }

        Revision = changed.Count > 0 ? new object() : Revision;
        return changed;
    }
}
