using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Cascades;

/// <summary>
/// By seed, the sets that they are first to be in, and how many of those are their own; and the sets that were covered before.
/// </summary>
internal sealed record SetScore(long[] Gains, long[] Own, long Covered);

/// <summary>
/// What selection asks of some sets, beside those that some users cover already. Every answer counts sets, so it is the same however they are
/// divided among machines. For one caller at a time.
/// </summary>
internal interface ISetPart
{
    /// <summary>About so many of those who are in most sets.</summary>
    Leaders Leaders(int count);

    long[] GainsAlone(int[] users);

    /// <summary>The same for all users, by number.</summary>
    long[] AllGains();

    void Split(int[] users, ClientRows into);

    SetScore Score(int[] seeds);
}

/// <summary>The scratch space of a <see cref="SetReader"/>, at 8 bytes a stored set. It serves the one that was made last.</summary>
internal sealed class SetSpace
{
    private long[] _open = [];
    private int _filled;

    public RowMerger Merger { get; } = new();

    /// <summary>Whether any set is marked as covered.</summary>
    public bool IsMarked { get; set; }

    /// <summary>By stored set: 1, or 0 where it is marked as covered.</summary>
    public long[] Open(int limit)
    {
        Arrays.EnsureTable(ref _open, limit);
        _filled = IsMarked ? 0 : _filled;
        _open.AsSpan(Math.Min(_filled, limit)..limit).Fill(1);
        _filled = Math.Max(_filled, limit);
        IsMarked = false;
        return _open;
    }
}

/// <summary>Reads one store, which must be indexed, beside the sets that hold any of some users.</summary>
internal sealed class SetReader : ISetPart
{
    private readonly SetStore _store;
    private readonly int _users;
    private readonly SetSpace _space;
    private readonly HashSet<int> _covering;
    private readonly long[] _open;
    private readonly long _covered;
    private long[]? _gains;
    private Leaderboard? _leaders;

    public SetReader(SetStore store, int users, int[] covering, SetSpace space)
    {
        _store = store;
        _users = users;
        _space = space;
        _covering = [.. covering];
        _open = space.Open(store.Table.Limit);
        space.IsMarked = covering.Length > 0;
        _covered = _covering.Sum(user => Cover(user) + store.LoneSetsOf(user));
    }

    private SetTable Table => _store.Table;

    public Leaders Leaders(int count) =>
        _covering.Count == 0
            ? _store.Leaders(count)
            : (_leaders ??= new Leaderboard(user => AllGains()[user])).Top(count, _users, floor: 0);

    public long[] GainsAlone(int[] users) => Array.ConvertAll(users, user => _covering.Count == 0 ? _store.GainOf(user) : AllGains()[user]);

    public long[] AllGains() => _gains ??= CountGains();

    public void Split(int[] users, ClientRows into)
    {
        _space.Merger.Merge(users.Length, index => Table.SetsWith(users[index]), _open.AsSpan(0, Table.Limit), into);
        for (int index = 0; index < users.Length; index++)
        {
            into.Exclusive[index] += LoneSetsOf(users[index]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SetScore Score(int[] seeds)
    {
        var score = new SetScore(new long[seeds.Length], new long[seeds.Length], _covered);
        List<int> taken = [];
        for (int rank = 0; rank < seeds.Length; rank++)
        {
            int before = taken.Count;
            int own = 0;
            foreach (int set in Table.SetsWith(seeds[rank]))
            {
                if (_open[set] != 0)
                {
                    _open[set] = 0;
                    taken.Add(set);
                    own += Table.NameOf(set).Root == seeds[rank] ? 1 : 0;
                }
            }

            score.Own[rank] = own + LoneSetsOf(seeds[rank]);
            score.Gains[rank] = taken.Count - before + LoneSetsOf(seeds[rank]);
        }

        foreach (int set in taken)
        {
            _open[set] = 1;
        }

        return score;
    }

    private int LoneSetsOf(int user) => _covering.Contains(user) ? 0 : _store.LoneSetsOf(user);

    /// <summary>Returns how many of the user's sets were open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Cover(int user)
    {
        long covered = 0;
        foreach (int set in Table.SetsWith(user))
        {
            covered += _open[set];
            _open[set] = 0;
        }

        return covered;
    }

    /// <summary>The large sets are the likeliest to be covered, so it counts the open ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long[] CountGains()
    {
        long[] gains = new long[_users];
        for (int user = 1; user < gains.Length; user++)
        {
            gains[user] = _covering.Count == 0 ? _store.GainOf(user) : _store.LoneSetsOf(user);
        }

        for (int set = 1; _covering.Count > 0 && set < Table.Limit; set++)
        {
            foreach (Member member in _open[set] == 0 ? [] : Table[set])
            {
                gains[member.User]++;
            }
        }

        foreach (int user in _covering)
        {
            gains[user] = 0;
        }

        return gains;
    }
}
