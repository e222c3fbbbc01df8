using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Cascades;

/// <summary>Which of a user's sets. With the random seed, it decides which links are live in it.</summary>
internal readonly record struct SetName(int Root, int Index)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SplitMix Draw(long randomSeed) => new(randomSeed, ((long)Root << 32) | (uint)Index);
}

/// <summary>A user in a set, after the member through whose live link they were found. The root comes first.</summary>
internal struct Member(int user, int parent)
{
    public int User = user;

    // The sign tells of a live link to someone who was found through another.
    private int _parent = parent;

    /// <summary>That member's place.</summary>
    public readonly int Parent => _parent & int.MaxValue;

    public readonly bool HasSpareLink => _parent < 0;

    public void NoteSpareLink() => _parent |= int.MinValue;
}

/// <summary>
/// The reverse-reachable sets that hold more than their root, by number from 1, and for each user the sets that hold them. Numbers and orders
/// depend on the past, so no result may.
/// </summary>
internal sealed class SetTable
{
    /// <summary>Once more than one in so many members leave at once, listing each user's sets anew is quicker than finding them.</summary>
    private const int MembersPerLoss = 24;

    private readonly ListPool<Member> _members = new();
    private readonly ListPool<int> _holding = new();
    private readonly Stack<int> _free = [];
    private SetName[] _names = [];
    private int[] _rooted = [];
    private int _users;
    private bool _indexed;
    private long _losses;

    /// <summary>One more than the highest number ever given.</summary>
    public int Limit { get; private set; } = 1;

    /// <summary>Of all the sets.</summary>
    public long Members { get; private set; }

    /// <summary>Is told of each user who joins a set, while the users' lists are kept up.</summary>
    public Action<int>? OnJoin { get; set; }

    public long Bytes => _members.Bytes + _holding.Bytes + Arrays.Bytes(_names) + Arrays.Bytes(_rooted) + (4L * _free.Capacity);

    /// <summary>Empty for a free number.</summary>
    public ReadOnlySpan<Member> this[int set] => _members[set];

    /// <summary>A free number's root is 0.</summary>
    public ref SetName NameOf(int set) => ref _names[set];

    /// <summary>Their own too. Call <see cref="Index"/> first.</summary>
    public ReadOnlySpan<int> SetsWith(int user) => _holding[user];

    /// <summary>How many of the user's own sets are here.</summary>
    public int RootedAt(int user) => _rooted[user];

    public void Prefetch(int set)
    {
        if (set != 0)
        {
            _members.Prefetch(set, slot: 0);
        }
    }

    /// <summary>Makes room for about so many more members at once.</summary>
    public void Reserve(long members) => _members.Reserve(Math.Max(0, members + (members / 4)));

    public void MakeRoom(int users)
    {
        _users = users;
        _holding.EnsureLists(users);
        Arrays.EnsureTable(ref _rooted, users);
    }

    /// <summary>Stops keeping up the users' lists until <see cref="Index"/>.</summary>
    public void DropIndex() => _indexed = false;

    /// <summary>Returns whether the users' lists were made anew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Index()
    {
        _losses = 0;
        if (_indexed)
        {
            return false;
        }

        int[] counts = new int[_users];
        for (int set = 1; set < Limit; set++)
        {
            foreach (Member member in _members[set])
            {
                counts[member.User]++;
            }
        }

        _holding.Reset(counts);
        Span<int> lists = _holding.Values;
        for (int user = 0; user < counts.Length; user++)
        {
            counts[user] = _holding.Extents[user].Offset;
        }

        for (int set = 1; set < Limit; set++)
        {
            foreach (Member member in _members[set])
            {
                lists[counts[member.User]++] = set;
            }
        }

        return _indexed = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(SetName name, ReadOnlySpan<Member> members)
    {
        int set = _free.Count > 0 ? _free.Pop() : Limit++;
        Arrays.EnsureTable(ref _names, Limit);
        _members.EnsureLists(Limit);
        _names[set] = name;
        _rooted[name.Root]++;
        Write(set, members);
        foreach (Member member in _indexed ? members : [])
        {
            Join(member.User, set);
        }
    }

    /// <summary>A set that is left with its root alone is removed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(int set, ReadOnlySpan<Member> members, ReadOnlySpan<int> joined, ReadOnlySpan<int> left)
    {
        Write(set, members);
        foreach (int user in left)
        {
            Leave(user, set);
        }

        foreach (int user in _indexed ? joined : [])
        {
            Join(user, set);
        }

        if (members.Length == 1)
        {
            Remove(set);
        }
    }

    public void Remove(int set)
    {
        foreach (Member member in _indexed ? _members[set] : [])
        {
            Leave(member.User, set);
        }

        Write(set, []);
        _rooted[_names[set].Root]--;
        _names[set] = default;
        _free.Push(set);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(int set, ReadOnlySpan<Member> members)
    {
        Members += members.Length - _members.Count(set);
        members.CopyTo(_members.Resize(set, members.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Join(int user, int set)
    {
        _holding.Append(user, set);
        OnJoin?.Invoke(user);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave(int user, int set)
    {
        _indexed &= ++_losses * MembersPerLoss <= Members + (1 << 16);
        if (_indexed)
        {
            _holding.SwapRemove(user, _holding[user].IndexOf(set));
        }
    }
}
