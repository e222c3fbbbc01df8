using System.Runtime.InteropServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Gives some users, such as an audience, a seat each, numbered from 1, so that their walks lie side by side: 4 bytes a user and 4 a seat.
/// Who sits where depends on the order of past changes, so no result may depend on it.
/// </summary>
internal sealed class Roster
{
    private readonly Hypergraph _graph;
    private readonly Func<int, bool> _belongs;
    private readonly Stack<int> _freeSeats = [];
    private readonly List<int> _changed = [];
    private int[] _users = [0];
    private int[] _seats = [];

    /// <summary><paramref name="belongs"/> may go by a user's number, id and segments, and must refuse a free number.</summary>
    public Roster(Hypergraph graph, Func<int, bool> belongs)
    {
        _graph = graph;
        _belongs = belongs;
        UpdateAll();
    }

    public int Count => Limit - 1 - _freeSeats.Count;

    /// <summary>One more than the highest seat ever taken.</summary>
    public int Limit { get; private set; } = 1;

    public long Bytes => Arrays.Bytes(_users) + Arrays.Bytes(_seats);

    /// <summary>The seats that the last <see cref="Update()"/> filled or emptied, some perhaps twice.</summary>
    public ReadOnlySpan<int> Changed => CollectionsMarshal.AsSpan(_changed);

    /// <summary>0 for an empty seat, or one that does not exist.</summary>
    public int UserAt(int seat) => (uint)seat < (uint)_users.Length ? _users[seat] : 0;

    /// <summary>0 for a user who has none.</summary>
    public int SeatOf(int user) => user < _seats.Length ? _seats[user] : 0;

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
        int seat = SeatOf(user);
        if (_belongs(user) == (seat != 0))
        {
            return;
        }

        if (seat != 0)
        {
            _users[seat] = 0;
            _seats[user] = 0;
            _freeSeats.Push(seat);
        }
        else
        {
            seat = _freeSeats.Count > 0 ? _freeSeats.Pop() : Limit++;
            Arrays.EnsureTable(ref _users, Limit);
            Arrays.EnsureTable(ref _seats, user + 1);
            _users[seat] = user;
            _seats[user] = seat;
        }

        _changed.Add(seat);
    }
}
