using System.Runtime.InteropServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>
/// Numbers some users from 1, such as an audience, so that the walks that they own lie side by side: 4 bytes a user and 4 an owner.
/// Who has which number depends on the order of past changes, so no result may depend on it. Where walks follow weight, each walk has a
/// number of its own, and so a user has any count of them, at 16 more bytes a user and 10 a number.
/// </summary>
internal sealed class OwnerNumbers
{
    private readonly Hypergraph _graph;
    private readonly Func<int, int> _countOf;
    private readonly ListPool<int>? _several;
    private readonly Stack<int> _freeOwners = [];
    private readonly List<int> _changed = [];
    private int[] _users = [0];
    private int[] _names = [];
    private int[] _owners = [];

    /// <summary><paramref name="belongs"/> may go by a user's number, id and segments, and must refuse a free number.</summary>
    public OwnerNumbers(Hypergraph graph, Func<int, bool> belongs)
        : this(graph, user => belongs(user) ? 1 : 0, several: false) { }

    /// <summary>Gives each user their quota of numbers, if they belong.</summary>
    public OwnerNumbers(Hypergraph graph, Func<int, bool> belongs, WalkQuotas quotas)
        : this(graph, user => quotas[user] > 0 && belongs(user) ? quotas[user] : 0, several: true) { }

    private OwnerNumbers(Hypergraph graph, Func<int, int> countOf, bool several)
    {
        _graph = graph;
        _countOf = countOf;
        _several = several ? new() : null;
        Follow(All);
    }

    /// <summary>Whether a user may have more than one number.</summary>
    public bool GivesSeveral => _several is not null;

    public int Count => Limit - 1 - _freeOwners.Count;

    /// <summary>One more than the highest number ever given.</summary>
    public int Limit { get; private set; } = 1;

    public long Bytes =>
        Arrays.Bytes(_users)
        + Arrays.Bytes(_owners)
        + Arrays.Bytes(_names)
        + (_several?.Bytes ?? 0)
        + (4L * (_freeOwners.Capacity + _changed.Capacity));

    /// <summary>The numbers that the last <see cref="Update"/> gave or freed, some perhaps twice.</summary>
    public ReadOnlySpan<int> Changed => CollectionsMarshal.AsSpan(_changed);

    private IEnumerable<int> All => Enumerable.Range(1, _graph.Users.Limit - 1);

    /// <summary>0 for a number that nobody has.</summary>
    public int UserAt(int owner) => (uint)owner < (uint)_users.Length ? _users[owner] : 0;

    /// <summary>What stands for the number in hashes. It depends only on the user, and on which of their numbers this is.</summary>
    public int NameOf(int owner) =>
        _several is null ? UserAt(owner)
        : (uint)owner < (uint)_names.Length ? _names[owner]
        : 0;

    /// <summary>0 for a user who has none. Not where it <see cref="GivesSeveral"/>.</summary>
    public int OwnerOf(int user) => user < _owners.Length ? _owners[user] : 0;

    public ReadOnlySpan<int> OwnersOf(int user) =>
        _several is null ? (OwnerOf(user) > 0 ? _owners.AsSpan(user, 1) : [])
        : user < _several.Extents.Length ? _several[user]
        : [];

    /// <summary>Follows the changes that the graph has noted, and those of these users' quotas.</summary>
    public void Update(List<int>? requoted = null)
    {
        _changed.Clear();
        Follow(
            _graph.Profiles.ChangedUsers is { } users && _graph.Turnover is { } turnover
                ? turnover.Concat(users).Concat(requoted ?? [])
                : All
        );
    }

    /// <summary>Numbers are freed first, so that there are never more than are needed before or after.</summary>
    private void Follow(IEnumerable<int> users)
    {
        List<(int User, int Count)> gaining = [];
        foreach (int user in users)
        {
            int count = _countOf(user);
            while (OwnersOf(user).Length > count)
            {
                FreeLast(user);
            }

            if (OwnersOf(user).Length < count)
            {
                gaining.Add((user, count));
            }
        }

        foreach ((int user, int count) in gaining)
        {
            while (OwnersOf(user).Length < count)
            {
                Give(user);
            }
        }
    }

    private void FreeLast(int user)
    {
        int owner = OwnersOf(user)[^1];
        if (_several is null)
        {
            _owners[user] = 0;
        }
        else
        {
            _several.Resize(user, _several.Count(user) - 1);
        }

        _users[owner] = 0;
        _freeOwners.Push(owner);
        _changed.Add(owner);
    }

    private void Give(int user)
    {
        int owner = _freeOwners.Count > 0 ? _freeOwners.Pop() : Limit++;
        Arrays.EnsureTable(ref _users, Limit);
        _users[owner] = user;
        _changed.Add(owner);
        if (_several is null)
        {
            Arrays.EnsureTable(ref _owners, user + 1);
            _owners[user] = owner;
        }
        else
        {
            _several.EnsureLists(user + 1);
            Arrays.EnsureTable(ref _names, Limit);
            _names[owner] = (int)StepHash.Mix((uint)user) + _several.Append(user, owner);
        }
    }
}
