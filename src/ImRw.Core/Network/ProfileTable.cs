using System.IO.Hashing;
using System.Runtime.InteropServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Profiles by id, and by user number for those in the network. A profile outlives its user's last link or activity, and
/// takes no user number meanwhile, since each number costs a block of walks.
/// </summary>
internal sealed class ProfileTable(Kinds kinds, ChannelChances defaultChances)
{
    private readonly IdTable _ids = new();
    private Entry?[] _entries = [];
    private Entry?[] _byUser = [];
    private double[] _prices = [];
    private long _entryBytes;
    private int _withOwnChances;

    public int Count => _ids.Count;

    public int NamedCount { get; private set; }

    /// <summary>How many profiles have a value other than 1.</summary>
    public int ValuedCount { get; private set; }

    /// <summary>Those who have opted out. Follow a change with <see cref="Bind"/>.</summary>
    public IdSet OptedOut { get; } = new();

    /// <summary>Those who were ineligible, and are eligible now only because a later profile did not say.</summary>
    public IdSet EligibleByOmission { get; } = new();

    /// <summary>Of what decides walks in the profiles. It is the same in every process, whatever their order.</summary>
    public ulong Digest { get; private set; }

    public ChannelChances DefaultChances => defaultChances;

    /// <summary>False while every user has the default chances, which lets kernels skip the look at each user's profile.</summary>
    public bool AnyOwnChances => _withOwnChances > 0;

    public long Bytes =>
        _ids.Bytes
        + OptedOut.Bytes
        + EligibleByOmission.Bytes
        + Arrays.Bytes(_entries)
        + Arrays.Bytes(_byUser)
        + Arrays.Bytes(_prices)
        + _entryBytes;

    public IEnumerable<(string User, Profile Profile)> All =>
        Enumerable.Range(1, _ids.Limit - 1).Where(_ids.IsUsed).Select(number => (_ids.NameOf(number), _entries[number]!.Profile));

    /// <summary>
    /// Each user's cost, or infinity if they may not be picked, side by side for selection to scan. Users past its end cost 1.
    /// </summary>
    public ReadOnlySpan<double> Prices => _prices;

    /// <summary>
    /// The users whose segments, value or outcomes may have changed since <see cref="ResetChanges"/>. Null stands for
    /// anyone: before the first reset, and once the list would be longer than a list of all.
    /// </summary>
    public List<int>? ChangedUsers { get; private set; }

    public void ResetChanges() => (ChangedUsers ??= []).Clear();

    public double PriceOf(int user) => user < _prices.Length ? _prices[user] : 1;

    public Profile Of(int user) => EntryOf(user)?.Profile ?? Profile.Blank;

    /// <summary>By id, whether or not the user is in the network.</summary>
    public Profile Of(ReadOnlySpan<byte> id) => _ids.Find(id) is > 0 and int number ? _entries[number]!.Profile : Profile.Blank;

    public ChannelChances ChancesOf(int user) => EntryOf(user)?.ChannelChances ?? defaultChances;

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
            _withOwnChances -= _entries[number]!.Profile.Alpha is null ? 0 : 1;
            NamedCount -= _entries[number]!.Profile.Name is null ? 0 : 1;
            ValuedCount -= _entries[number]!.Profile.Value == 1 ? 0 : 1;
            Digest -= DigestOf(id, _entries[number]!.Profile);
            _entries[number] = null;
            _ids.Remove(number);
        }

        if (!profile.IsBlank)
        {
            number = _ids.Add(id);
            Arrays.EnsureLength(ref _entries, number + 1);
            _entries[number] = new Entry(profile, profile.Alpha is null ? defaultChances : new ChannelChances(kinds, profile.Alpha));
            _entryBytes += _entries[number]!.Bytes;
            _withOwnChances += profile.Alpha is null ? 0 : 1;
            NamedCount += profile.Name is null ? 0 : 1;
            ValuedCount += profile.Value == 1 ? 0 : 1;
            Digest += DigestOf(id, profile);
        }

        return true;
    }

    /// <summary>
    /// Gives a user number the profile of this id, and returns whether its chances may have changed. A freed number keeps its profile until
    /// it is given again, since repair reads the chances that its walks were drawn by.
    /// </summary>
    public bool Bind(int user, ReadOnlySpan<byte> id)
    {
        Entry? entry = Count > 0 && _ids.Find(id) is > 0 and int number ? _entries[number] : null;
        bool optedOut = OptedOut.Contains(id);
        if (entry is null && !optedOut && user >= _byUser.Length)
        {
            return false;
        }

        ChannelChances before = ChancesOf(user);
        Arrays.EnsureLength(ref _byUser, user + 1);
        _byUser[user] = entry;
        SetPrice(user, Of(user).Eligible && !optedOut ? Of(user).Cost : double.PositiveInfinity);
        Note(user);
        return ChancesOf(user) != before;
    }

    private static ulong DigestOf(ReadOnlySpan<byte> id, Profile profile)
    {
        static long HashOf(string text, double chance) =>
            (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text.AsSpan()), BitConverter.DoubleToInt64Bits(chance));

        long sum = profile
            .Segments.Distinct()
            .Aggregate(profile.Value == 1 ? 0 : HashOf("", profile.Value), (all, segment) => all + HashOf(segment, -1));
        return XxHash3.HashToUInt64(id, profile.Alpha?.Aggregate(sum + 1, (all, pair) => all + HashOf(pair.Key, pair.Value)) ?? sum);
    }

    private void SetPrice(int user, double price)
    {
        if (user >= _prices.Length && price != 1)
        {
            int known = _prices.Length;
            Arrays.EnsureTable(ref _prices, user + 1);
            _prices.AsSpan(known).Fill(1);
        }

        if (user < _prices.Length)
        {
            _prices[user] = price;
        }
    }

    private void Note(int user) => Note(user, _byUser.Length);

    /// <summary>Adds one of so many users to <see cref="ChangedUsers"/>.</summary>
    public void Note(int user, int users)
    {
        ChangedUsers = ChangedUsers?.Count < users ? ChangedUsers : null;
        ChangedUsers?.Add(user);
    }

    private Entry? EntryOf(int user) => user < _byUser.Length ? _byUser[user] : null;

    private sealed record Entry(Profile Profile, ChannelChances ChannelChances)
    {
        public long Bytes =>
            144
            + Profile.Segments.Append(Profile.Name).Sum(text => text is null ? 0 : 32 + (2 * text.Length))
            + (Profile.Alpha is { } alpha ? 320 + (80 * alpha.Count) : 0);
    }
}
