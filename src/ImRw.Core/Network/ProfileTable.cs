using ImRw.Core.Events;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Profiles by id, and by user number for those in the network. A profile outlives its user's last link or activity, and
/// takes no user number meanwhile, since each number costs a block of walks.
/// </summary>
internal sealed class ProfileTable(Kinds kinds, Shares defaultShares)
{
    private readonly IdTable _ids = new();
    private Entry?[] _entries = [];
    private Entry?[] _byUser = [];
    private long _entryBytes;

    public int Count => _ids.Count;

    public Shares DefaultShares => defaultShares;

    public long Bytes => _ids.Bytes + Arrays.Bytes(_entries) + Arrays.Bytes(_byUser) + _entryBytes;

    public IEnumerable<(string User, Profile Profile)> All =>
        Enumerable.Range(1, _ids.Limit - 1).Where(_ids.IsUsed).Select(number => (_ids.NameOf(number), _entries[number]!.Profile));

    public Profile Of(int user) => EntryOf(user)?.Profile ?? Profile.Blank;

    public Shares SharesOf(int user) => EntryOf(user)?.Shares ?? defaultShares;

    /// <summary>Replaces the profile kept for an id, and returns whether that changed it. Follow with <see cref="Bind"/>.</summary>
    public bool Set(ReadOnlySpan<byte> id, Profile profile)
    {
        int number = _ids.Find(id);
        if (profile.SaysTheSameAs(number == 0 ? Profile.Blank : _entries[number]!.Profile))
        {
            return false;
        }

        if (number != 0)
        {
            _entryBytes -= _entries[number]!.Bytes;
            _entries[number] = null;
            _ids.Remove(number);
        }

        if (!profile.IsBlank)
        {
            number = _ids.Add(id);
            Arrays.EnsureLength(ref _entries, number + 1);
            _entries[number] = new Entry(profile, profile.Alpha is null ? defaultShares : new Shares(kinds, profile.Alpha));
            _entryBytes += _entries[number]!.Bytes;
        }

        return true;
    }

    /// <summary>Gives a user number the profile of this id, and returns whether its shares may have changed.</summary>
    public bool Bind(int user, ReadOnlySpan<byte> id)
    {
        Entry? entry = Count > 0 && _ids.Find(id) is > 0 and int number ? _entries[number] : null;
        if (entry is null && user >= _byUser.Length)
        {
            return false;
        }

        Shares before = SharesOf(user);
        Arrays.EnsureLength(ref _byUser, user + 1);
        _byUser[user] = entry;
        return SharesOf(user) != before;
    }

    private Entry? EntryOf(int user) => user < _byUser.Length ? _byUser[user] : null;

    private sealed record Entry(Profile Profile, Shares Shares)
    {
        public long Bytes =>
            128 + Profile.Segments.Sum(segment => 32 + (2 * segment.Length)) + (Profile.Alpha is { } alpha ? 320 + (80 * alpha.Count) : 0);
    }
}
