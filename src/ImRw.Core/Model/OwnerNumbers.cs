using System.Runtime.InteropServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>
/// Numbers some users from 1, such as an audience, so that the walks that they own lie side by side: 4 bytes a user and 4 an owner.
/// Who has which number depends on the order of past changes, so no result may depend on it.
/// </summary>
internal sealed class OwnerNumbers
{
    private readonly Hypergraph _graph;
    private readonly Func<int, bool> _belongs;
    private readonly Stack<int> _freeOwners = [];
    private readonly List<int> _changed = [];
    private int[] _users = [0];
    private int[] _owners = [];

    /// <summary><paramref name="belongs"/> may go by a user's number, id and segments, and must refuse a free number.</summary>
    public OwnerNumbers(Hypergraph graph, Func<int, bool> belongs)
    {
        _graph = graph;
        _belongs = belongs;
        UpdateAll();
    }

    public int Count => Limit - 1 - _freeOwners.Count;

    /// <summary>One more than the highest number ever given.</summary>
    public int Limit { get; private set; } = 1;

    public long Bytes => Arrays.Bytes(_users) + Arrays.Bytes(_owners);

    /// <summary>The numbers that the last <see cref="Update()"/> gave or freed, some perhaps twice.</summary>
    public ReadOnlySpan<int> Changed => CollectionsMarshal.AsSpan(_changed);

    /// <summary>0 for a number that nobody has.</summary>
    public int UserAt(int owner) => (uint)owner < (uint)_users.Length ? _users[owner] : 0;

    /// <summary>0 for a user who has none.</summary>
    public int OwnerOf(int user) => user < _owners.Length ? _owners[user] : 0;

    /// <summary>Follows the changes that the graph has noted.</summary>
    public void Update()
    {
        _changed.Clear();
        if (_graph.Profiles.ChangedUsers is { } users && _graph.Turnover is { } turnover)
        {
            turnover.ForEach(Update);
            users.ForEach(Update);
        }
        else
        {
            UpdateAll();
        }
    }

    private void UpdateAll()
    {
        for (int user = 1; user < _graph.Users.Limit; user++)
        {
            Update(user);
        }
    }

    private void Update(int user)
    {
        int owner = OwnerOf(user);
        if (_belongs(user) == (owner != 0))
        {
            return;
        }

        if (owner != 0)
        {
            _users[owner] = 0;
            _owners[user] = 0;
            _freeOwners.Push(owner);
        }
        else
        {
            owner = _freeOwners.Count > 0 ? _freeOwners.Pop() : Limit++;
            Arrays.EnsureTable(ref _users, Limit);
            Arrays.EnsureTable(ref _owners, user + 1);
            _users[owner] = user;
            _owners[user] = owner;
        }

        _changed.Add(owner);
    }
}
