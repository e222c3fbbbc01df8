using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Cluster;

/// <summary>
/// A figure for every user, as one side last knew it, so that only its changes need be sent: 12 bytes a user. A member keeps what it has
/// sent, and the asker the sum of what all have. When a number passes to another user, each side starts it again at 0.
/// </summary>
internal sealed class Tally(Guid id)
{
    private long[] _values = [];
    private uint[] _users = [];

    public Guid Id => id;

    /// <summary>How many times it has been brought up to date. Two sides that disagree on this start a new one.</summary>
    public long Round { get; set; }

    public long[] Values => _values;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FollowUsers(ReadOnlySpan<ulong> hashes)
    {
        Arrays.EnsureTable(ref _values, hashes.Length);
        Arrays.EnsureTable(ref _users, hashes.Length);
        for (int user = 0; user < hashes.Length; user++)
        {
            _values[user] = _users[user] == (uint)hashes[user] ? _values[user] : 0;
            _users[user] = (uint)hashes[user];
        }
    }

    /// <summary>The members' add up to the asker's, unless a user has left and come back under another number on one side only.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public UInt128 Checksum(ReadOnlySpan<ulong> hashes)
    {
        // In 128 bits, since worths are multiples of a high power of two, and would keep only a few bits of the hash.
        UInt128 sum = 0;
        for (int user = 0; user < hashes.Length; user++)
        {
            // Above floors a total can be negative, and must then count as such.
            sum += Math.BigMul((ulong)_values[user], hashes[user]) - new UInt128(hashes[user] & (ulong)(_values[user] >> 63), 0);
        }

        return sum;
    }
}

/// <summary>The tallies that were used last.</summary>
internal sealed class Tallies<TKey>
    where TKey : notnull
{
    private readonly OrderedDictionary<TKey, Tally> _kept = [];

    /// <summary>Takes it out, so that one that a failure leaves half changed is never used again.</summary>
    public Tally? Take(TKey key) => _kept.Remove(key, out Tally? tally) ? tally : null;

    public void Keep(TKey key, Tally tally, int most)
    {
        _kept[key] = tally;
        while (_kept.Count > most)
        {
            _kept.RemoveAt(0);
        }
    }

    public void Clear() => _kept.Clear();
}
