using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Cascades;

/// <summary>
/// Draws and mends sets on one thread, into a buffer of its own. A set is all who can be reached from its root by the links that are live
/// in it.
/// </summary>
internal sealed class SetDrawer(CoinTable coins, long randomSeed)
{
    /// <summary>So many members keep a buffer in the cache.</summary>
    private const int FullBuffer = 1 << 16;

    private readonly List<Drawn> _drawn = [];
    private readonly List<int> _joined = [];
    private readonly List<int> _left = [];
    private Member[] _members = [];
    private int _end;

    // By user: the stamp if they are in the set at hand, and one less if they were until it was mended.
    private int[] _marks = [];
    private int _stamp;

    // By a member's former place, their new one or -1.
    private int[] _places = [];

    public bool IsFull => _end >= FullBuffer;

    public long Bytes => Arrays.Bytes(_members) + Arrays.Bytes(_marks) + Arrays.Bytes(_places);

    public void MakeRoom(int users) => Arrays.EnsureTable(ref _marks, users);

    /// <summary>A set that holds only its root leaves nothing in the buffer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Draw(SetName name)
    {
        SplitMix draw = name.Draw(randomSeed);
        if (!coins.LiveOf(name.Root, draw).MoveNext())
        {
            return;
        }

        int start = Begin();
        Take(name.Root, 0);
        for (int at = start; at < _end; at++)
        {
            Expand(start, at, draw, notesJoining: false);
        }

        _drawn.Add(new Drawn(0, name, _end, 0, 0));
    }

    /// <summary>
    /// Keeps the members whose way from the root is still live, and searches on from those whose links have changed. If any member was lost,
    /// it also searches from those who have a spare link, which may lead to them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mend(int set, SetName name, ReadOnlySpan<Member> before)
    {
        SplitMix draw = name.Draw(randomSeed);
        int start = Begin();
        Arrays.EnsureTable(ref _places, before.Length);
        Arrays.EnsureTable(ref _members, _end + before.Length);
        Span<int> places = _places.AsSpan(0, before.Length);
        for (int at = 0; at < before.Length; at++)
        {
            Member member = before[at];
            int parent = at == 0 ? 0 : places[member.Parent];
            int through = before[member.Parent].User;
            bool stays = at == 0 || (parent >= 0 && (!coins.IsChanged(through) || IsLive(through, member.User, draw)));
            places[at] = stays ? _end - start : -1;
            _marks[member.User] = stays ? _stamp : _stamp - 1;
            if (stays)
            {
                _members[_end++] = new Member(member.User, parent | (member.HasSpareLink ? int.MinValue : 0));
            }
        }

        int kept = _end;
        bool anyLost = kept - start < before.Length;
        for (int at = start; at < _end; at++)
        {
            if (at >= kept || coins.IsChanged(_members[at].User) || (anyLost && _members[at].HasSpareLink))
            {
                Expand(start, at, draw, notesJoining: true);
            }
        }

        foreach (Member member in anyLost ? before : [])
        {
            if (_marks[member.User] != _stamp)
            {
                _left.Add(member.User);
            }
        }

        _drawn.Add(new Drawn(set, name, _end, _joined.Count, _left.Count));
    }

    /// <summary>Empties the buffer into the table.</summary>
    /// <param name="table">The table.</param>
    /// <param name="grown">Is told by how many members each set grows.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteTo(SetTable table, Action<SetName, int> grown)
    {
        Drawn last = default;
        foreach (Drawn drawn in CollectionsMarshal.AsSpan(_drawn))
        {
            ReadOnlySpan<Member> members = _members.AsSpan(last.MembersEnd..drawn.MembersEnd);
            long before = table.Members;
            if (drawn.Set == 0)
            {
                table.Add(drawn.Name, members);
                last = last with { MembersEnd = drawn.MembersEnd };
            }
            else
            {
                table.Replace(
                    drawn.Set,
                    members,
                    CollectionsMarshal.AsSpan(_joined)[last.JoinedEnd..drawn.JoinedEnd],
                    CollectionsMarshal.AsSpan(_left)[last.LeftEnd..drawn.LeftEnd]
                );
                last = drawn;
            }

            grown(drawn.Name, (int)(table.Members - before));
        }

        _drawn.Clear();
        _joined.Clear();
        _left.Clear();
        _end = 0;
    }

    private int Begin()
    {
        if (_stamp > int.MaxValue - 2)
        {
            Array.Clear(_marks);
            _stamp = 0;
        }

        _stamp += 2;
        return _end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(int user, int parent)
    {
        Arrays.EnsureTable(ref _members, _end + 1);
        _members[_end++] = new Member(user, parent);
        _marks[user] = _stamp;
        coins.Prefetch(user);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Expand(int start, int at, SplitMix draw, bool notesJoining)
    {
        foreach (int user in coins.LiveOf(_members[at].User, draw))
        {
            if (_marks[user] == _stamp)
            {
                _members[at].NoteSpareLink();
                continue;
            }

            if (notesJoining && _marks[user] != _stamp - 1)
            {
                _joined.Add(user);
            }

            Take(user, at - start);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsLive(int from, int to, SplitMix draw)
    {
        foreach (int user in coins.LiveOf(from, draw))
        {
            if (user == to)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A set in the buffer, with where its parts end. A new one has the number 0.</summary>
    private readonly record struct Drawn(int Set, SetName Name, int MembersEnd, int JoinedEnd, int LeftEnd);
}
