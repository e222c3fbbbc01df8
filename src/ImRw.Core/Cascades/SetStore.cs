using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Cascades;

/// <summary>How many of their sets a user has: at the sample's step, and at the step before.</summary>
internal readonly record struct Quota(int Sets, int Fewer);

/// <summary>
/// Each user's first few sets, as many as their quota. Once up to date they are a pure function of the links, the quotas and the random seed.
/// A set that holds only its root is counted, but not stored.
/// </summary>
internal sealed class SetStore
{
    /// <summary>Threads take so many sets to draw at a time, or to look at.</summary>
    private const int SetsPerTurn = 64;

    /// <summary>How many sets ahead memory is asked for.</summary>
    private const int Ahead = 8;

    private readonly CoinTable _coins;
    private readonly WalkSettings _settings;
    private readonly List<Due> _due = [];
    private readonly SetDrawer[] _drawers;
    private Quota[] _quotas = [];
    private bool[] _isStale = [];
    private int _users;
    private Leaderboard? _leaders;

    public SetStore(CoinTable coins, WalkSettings settings, SetDrawer[] drawers)
    {
        _coins = coins;
        _settings = settings;
        _drawers = drawers;
        Table.OnJoin = NoteGain;
    }

    public SetTable Table { get; } = new();

    /// <summary>Stored or not.</summary>
    public long Sets { get; private set; }

    /// <summary>What <see cref="SetTable.Members"/> would be at the step before.</summary>
    public long FewerMembers { get; private set; }

    /// <summary>How many sets have been drawn or mended so far.</summary>
    public long Redrawn { get; private set; }

    public long Bytes => Table.Bytes + Arrays.Bytes(_quotas) + Arrays.Bytes(_isStale) + (16L * _due.Capacity);

    public int SetsOf(int user) => _quotas[user].Sets;

    /// <summary>The user's sets that are not stored.</summary>
    public int LoneSetsOf(int user) => _quotas[user].Sets - Table.RootedAt(user);

    /// <summary>How many sets hold the user. Call <see cref="Index"/> first.</summary>
    public long GainOf(int user) => LoneSetsOf(user) + Table.SetsWith(user).Length;

    public Leaders Leaders(int count) =>
        LazyInitializer.EnsureInitialized(ref _leaders, () => new Leaderboard(GainOf)).Top(count, _users, floor: 0);

    public void MakeRoom(int users)
    {
        _users = users;
        Arrays.EnsureTable(ref _quotas, users);
        Table.MakeRoom(users);
        Array.ForEach(_drawers, drawer => drawer.MakeRoom(users));
    }

    /// <summary>Call after changes, before the sets are read.</summary>
    public void Index()
    {
        _leaders = Table.Index() ? null : _leaders;
        _leaders?.Unrank();
    }

    /// <summary>Gives everyone a new quota. It returns false, and is of no more use, if that takes more than so many members.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Requote(Func<int, Quota> quotaOf, long mostMembers)
    {
        long setsBefore = Sets;
        Table.DropIndex();
        _leaders = null;
        for (int user = 1; user < _users; user++)
        {
            SetQuota(user, quotaOf(user));
        }

        FewerMembers = 0;
        for (int set = 1; set < Table.Limit; set++)
        {
            SetName name = Table.NameOf(set);
            FewerMembers += name.Index < _quotas[name.Root].Fewer ? Table[set].Length : 0;
            if (name.Root != 0 && name.Index >= SetsOf(name.Root))
            {
                Table.Remove(set);
            }
        }

        Table.Reserve(Math.Min(mostMembers, (long)((double)Table.Members * Sets / Math.Max(1, setsBefore))) - Table.Members);
        return DrawDue(mostMembers);
    }

    /// <summary>Follows the coins' last update, and these users' quotas. Its result is that of <see cref="Requote"/>.</summary>
    public bool Repair(List<FormerLinks> changed, IEnumerable<int> requoted, Func<int, Quota> quotaOf, long mostMembers)
    {
        FindStale(changed);
        if (!DrawDue(mostMembers))
        {
            return false;
        }

        Index();
        List<int> surplus = [];
        foreach (int user in requoted)
        {
            RequoteOne(user, quotaOf(user), surplus);
        }

        surplus.ForEach(Table.Remove);
        return DrawDue(mostMembers);
    }

    private static bool AreSame(LiveLinks one, LiveLinks other)
    {
        while (one.MoveNext())
        {
            if (!other.MoveNext() || one.Current != other.Current)
            {
                return false;
            }
        }

        return !other.MoveNext();
    }

    private void NoteGain(int user)
    {
        if (_leaders is { } leaders && GainOf(user) >= leaders.Threshold)
        {
            leaders.Note(user);
        }
    }

    private void RequoteOne(int user, Quota quota, List<int> surplus)
    {
        Quota before = _quotas[user];
        foreach (int set in quota == before ? [] : Table.SetsWith(user))
        {
            if (Table.NameOf(set) is var name && name.Root == user)
            {
                FewerMembers += ((name.Index < quota.Fewer ? 1 : 0) - (name.Index < before.Fewer ? 1 : 0)) * Table[set].Length;
                if (name.Index >= quota.Sets)
                {
                    surplus.Add(set);
                }
            }
        }

        SetQuota(user, quota);
        NoteGain(user);
    }

    private void SetQuota(int user, Quota quota)
    {
        for (int first = SetsOf(user); first < quota.Sets; first += SetsPerTurn)
        {
            _due.Add(new Due(0, new SetName(user, first), Math.Min(SetsPerTurn, quota.Sets - first)));
        }

        Sets += quota.Sets - SetsOf(user);
        _quotas[user] = quota;
    }

    /// <summary>Makes due the sets in which a changed user has other live links than before.</summary>
    private void FindStale(List<FormerLinks> changed)
    {
        Arrays.EnsureTable(ref _isStale, Table.Limit);
        long work = changed.Sum(former => GainOf(former.User));
        List<Due>[] found = [.. Enumerable.Range(0, PartsFor(work)).Select(_ => new List<Due>())];
        int next = -1;
        SpinningPool.Run(found.Length, part =>
        {
            for (int at; (at = Interlocked.Increment(ref next)) < changed.Count;)
            {
                FindStale(changed[at], found[part]);
            }
        });
        foreach (List<Due> some in found)
        {
            foreach (Due due in some)
            {
                if (due.Set == 0 || !_isStale[due.Set])
                {
                    _isStale[due.Set] = true;
                    _due.Add(due);
                }
            }
        }

        _due.ForEach(due => _isStale[due.Set] = false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindStale(FormerLinks former, List<Due> found)
    {
        int user = former.User;
        ReadOnlySpan<int> sets = Table.SetsWith(user);
        for (int at = 0; at < sets.Length; at++)
        {
            CpuCache.Prefetch(ref Table.NameOf(sets[Math.Min(at + Ahead, sets.Length - 1)]), 0);
            SetName name = Table.NameOf(sets[at]);
            SplitMix draw = name.Draw(_settings.RandomSeed);
            if (!AreSame(_coins.LiveBefore(former, draw), _coins.LiveOf(user, draw)))
            {
                found.Add(new Due(sets[at], name, 1));
            }
        }

        for (int index = 0, end = LoneSetsOf(user) > 0 ? SetsOf(user) : 0; index < end; index++)
        {
            SplitMix draw = new SetName(user, index).Draw(_settings.RandomSeed);
            if (_coins.LiveOf(user, draw).MoveNext() && !_coins.LiveBefore(former, draw).MoveNext())
            {
                found.Add(new Due(0, new SetName(user, index), 1));
            }
        }
    }

    private int PartsFor(double work) => SpinningPool.IsBusy ? 1 : (int)Math.Clamp(4 * work / _settings.WorkOfThread, 1, _drawers.Length);

    private bool DrawDue(long mostMembers)
    {
        long sets = _due.Sum(due => (long)due.Count);
        int parts = PartsFor(sets * Math.Max(1, 4.0 * Table.Members / Table.Limit));
        Redrawn += sets;

        // A drawer that is full in the middle of a run of sets keeps the rest of it.
        var begun = new Due[parts];
        int next = 0;
        while ((next < _due.Count || begun.Any(due => due.Count > 0)) && Table.Members <= mostMembers)
        {
            SpinningPool.Run(parts, part => begun[part] = Fill(_drawers[part], begun[part], ref next));
            foreach (SetDrawer drawer in _drawers.AsSpan(0, parts))
            {
                drawer.WriteTo(Table, (name, more) => FewerMembers += name.Index < _quotas[name.Root].Fewer ? more : 0);
            }
        }

        _due.Clear();
        _due.Capacity = Math.Min(_due.Capacity, 1 << 15);
        return Table.Members <= mostMembers;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Due Fill(SetDrawer drawer, Due due, ref int next)
    {
        ReadOnlySpan<Due> all = CollectionsMarshal.AsSpan(_due);
        while (!drawer.IsFull)
        {
            if (due.Count == 0)
            {
                int at = Interlocked.Increment(ref next) - 1;
                if (at >= all.Length)
                {
                    break;
                }

                due = all[at];
                Table.Prefetch(all[Math.Min(at + Ahead, all.Length - 1)].Set);
            }

            if (due.Set == 0)
            {
                drawer.Draw(due.Name);
            }
            else
            {
                drawer.Mend(due.Set, due.Name, Table[due.Set]);
            }

            due = new Due(0, due.Name with { Index = due.Name.Index + 1 }, due.Count - 1);
        }

        return due;
    }

    /// <summary>A stored set to mend, or with the number 0 so many of a root's sets to draw.</summary>
    private readonly record struct Due(int Set, SetName Name, int Count);
}
