using System.Diagnostics.CodeAnalysis;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>
/// The walks of all users or of one audience, on the whole network or on one category's. As a rule they lie in one store. Where they outgrow
/// that, users are dealt to several by their number; and in a cluster, the stores hold only this member's share. Neither changes any walk.
/// </summary>
internal sealed class WalkSample
{
    /// <summary>The worths of all walks must add up within 63 bits. So many take over 250 GB.</summary>
    private const long MostWalks = (long.MaxValue / WalkIndex.Unit) - (1 << 20);

    private readonly WalkShare? _share;
    private readonly CategoryView? _view;
    private WalkQuotas? _quotas;
    private WalkStore[]? _stores;
    private object? _revision;

    public WalkSample(Hypergraph whole, WalkSettings settings, SampleKey key, WalkShare? share)
    {
        _share = share;
        _view = key.Category is null ? null : new CategoryView(whole, key.Category);
        Graph = _view?.Graph ?? whole;
        Key = key;
        Settings = settings;
        Worth = WalkIndex.WorthsOf(settings);
        StartOver();
    }

    public Hypergraph Graph { get; }

    public SampleKey Key { get; }

    /// <inheritdoc cref="WalkStore.Settings"/>
    public WalkSettings Settings { get; set; }

    /// <summary>All of them, wherever their walks are.</summary>
    public WalkStarts Starts { get; private set; }

    public WalkStore[] Stores => _stores ??= Deal(1);

    /// <inheritdoc cref="WalkIndex.Worth"/>
    public long[] Worth { get; }

    /// <summary>Where walks follow weight, the most that users have on average.</summary>
    public int WalksPerUser => Settings.WalksPerUserFor(Graph.Users.Limit - 1);

    /// <summary>
    /// Where walks follow weight, how many users they are meant for. For everyone that is the most there have been, so that those who fade
    /// away change nobody's quota.
    /// </summary>
    public int Headcount => ImposedHeadcount ?? (Key.Segment is null ? Graph.Users.Limit - 1 : Starts.Count);

    /// <summary>That of another member of the cluster, whose history may have led it to another.</summary>
    public int? ImposedHeadcount { get; set; }

    /// <summary>How many walks a user has for each unit of their stored weight.</summary>
    public double WalksPerWeight => _quotas?.Rate ?? WalksPerUser;

    /// <summary>Here or elsewhere.</summary>
    public long Walks => _quotas?.Total ?? ((long)Starts.Count * WalksPerUser);

    public long WalksHeld => Stores.Sum(store => store.Walks);

    /// <summary>One unit of stored weight in the fixed-point units that are summed over walks.</summary>
    public double OneUser => WalksPerWeight * WalkIndex.Unit;

    /// <inheritdoc cref="Fading.ToPresent"/>
    public double ToPresent => Graph.Fading?.ToPresent ?? 1;

    /// <summary>A new object whenever the walks, their weights or the probabilities that they are drawn by may have changed.</summary>
    public object Revision => _revision ??= new();

    public long Bytes =>
        Stores.Sum(store => store.Bytes) + (_view?.Graph.Bytes ?? 0) + (Starts.Weights?.Bytes ?? 0) + (_quotas?.Bytes ?? 0);

    /// <summary>About what <see cref="Bytes"/> will be after the next update.</summary>
    public long ProjectedBytes =>
        Math.Max(Bytes, BytesOf((long)(_quotas is null ? Audience?.Limit ?? Graph.Users.Limit : Headcount) * WalksPerUser));

    private OwnerNumbers? Audience => Starts.Audience;

    private WalkSettings SettingsOfStores => _quotas is null ? Settings : Settings with { WalksPerUser = 1 };

    /// <summary>About what is held here of so many walks, if none ends early; or what would be under another share.</summary>
    public long BytesOf(long walks, WalkShare? other = null)
    {
        long held = (long)(walks * ((other ?? _share)?.Fraction ?? 1));
        long stores = 1 + (held / Settings.MostWalksInStore);
        long forWeights = StartWeights.AreNeeded(Graph) ? (held * 24) + (Graph.Users.Limit * 48L) : 0;
        return (held * Settings.WalkLength * 25) + forWeights + (stores * ((Graph.Users.Limit * 40L) + (Graph.Items.Limit * 32L)));
    }

    public void Revise() => _revision = null;

    /// <summary>What the user's own walks are worth to them.</summary>
    public long OwnWorth(int user) =>
        Settings.IgnoreSelf ? 0
        : _quotas is null ? (long)(Starts.WeightOf(user) * OneUser)
        : _quotas[user] * WalkIndex.Unit;

    /// <summary>By how much that falls short of what their weight is worth, since they have a whole number of walks.</summary>
    public double OwnShortfall(int user) => _quotas is null || Settings.IgnoreSelf ? 0 : (Starts.WeightOf(user) * OneUser) - OwnWorth(user);

    /// <summary>Adds each user's <see cref="OwnWorth"/> to their entry. Entry 0 is nobody's, and may change too.</summary>
    public void AddOwnWorths(Span<double> byUser)
    {
        if (_quotas is null && !Settings.IgnoreSelf)
        {
            Starts.AddTo(byUser, OneUser);
            return;
        }

        for (int user = 1; user < byUser.Length; user++)
        {
            byUser[user] += OwnWorth(user);
        }
    }

    public double ToInfluence(double amount) => amount / OneUser * ToPresent;

    /// <summary>Of seeds with this score, in fixed-point units.</summary>
    public double StandardErrorOf(SeedScore score) => score.StandardError(Worth[1]);

    /// <summary>Follows the changes of users that the whole graph has noted. Call it before <see cref="Update"/>.</summary>
    public void UpdateStarts()
    {
        _view?.Update();
        if (StartWeights.AreNeeded(Graph) != _quotas is not null)
        {
            StartOver();
            return;
        }

        Audience?.Update();
        Starts.Weights?.Update();
        _revision = Audience is { Changed.IsEmpty: false } || Starts.Weights is { Changed: not [] } ? null : _revision;
    }

    /// <inheritdoc cref="WalkStore.Update"/>
    public long Update(RefreshMode mode)
    {
        if ((long)(_quotas is null ? Starts.Count : Headcount) * WalksPerUser > MostWalks)
        {
            throw new InsufficientMemoryException(
                $"{Starts.Count:N0} users with {WalksPerUser:N0} walks each exceed the limit of {MostWalks:N0} walks. Lower ModelOptions.WalksPerUser."
            );
        }

        double rateBefore = WalksPerWeight;
        _quotas?.Update((long)Headcount * WalksPerUser);
        _revision = WalksPerWeight == rateBefore ? _revision : null;
        foreach (WalkStore store in _stores ?? [])
        {
            (store.Table.OwnerNumbers == Audience ? null : store.Table.OwnerNumbers)?.Update(_quotas?.Changed);
        }

        while (MostWalksOfAnyStore() is var most && most > Settings.MostWalksInStore && most > 2L * MostWalksOfAnyUser())
        {
            _stores = Deal((int)Math.Max(Stores.Length + 1, Stores.Length * most / Settings.MostWalksInStore));
        }

        long redrawn = 0;
        foreach (WalkStore store in Stores)
        {
            store.Settings = SettingsOfStores;
            long before = store.Revision;
            redrawn += store.Update(mode);
            _revision = store.Revision == before ? _revision : null;
        }

        _view?.Graph.ResetChanges();
        return redrawn;
    }

    [MemberNotNull(nameof(Starts))]
    private void StartOver()
    {
        Starts = new WalkStarts(Graph, Key.Segment);
        _quotas = Starts.Weights is null ? null : new WalkQuotas(Graph, Starts.Weights, Settings.RandomSeed);
        _stores = null;
        _revision = null;
    }

    private int MostWalksOfAnyUser() => _quotas is null ? WalksPerUser : Enumerable.Range(0, Graph.Users.Limit).Max(user => _quotas[user]);

    private long MostWalksOfAnyStore()
    {
        int owners = 0;
        foreach (WalkStore store in Stores)
        {
            owners = Math.Max(owners, store.OwnerLimit);
        }

        return (long)owners * (_quotas is null ? WalksPerUser : 1);
    }

    private WalkStore[] Deal(int stores)
    {
        Func<int, bool> IsIn(int store) =>
            user => user % stores == store && Graph.IsIn(Key.Segment, user) && _share?.Holds(Graph.Users[user]) != false;
        OwnerNumbers? OwnersOf(int store) =>
            _quotas is not null ? new OwnerNumbers(Graph, IsIn(store), _quotas)
            : stores == 1 && _share is null ? Audience
            : new OwnerNumbers(Graph, IsIn(store));

        return [.. Enumerable.Range(0, stores).Select(store => new WalkStore(Graph, SettingsOfStores, OwnersOf(store)))];
    }
}
