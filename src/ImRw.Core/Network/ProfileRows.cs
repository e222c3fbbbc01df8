namespace ImRw.Core.Network;

/// <summary>One row's word on a user's profile.</summary>
internal sealed record ProfileRow(UInt128 Id, string User, long TimeMs, Profile Profile);

/// <summary>The rows of change streams that hold profiles. They go by the user's id, since a profile needs no user number.</summary>
internal sealed class ProfileRows
{
    /// <summary>Of the objects and both dictionaries, for a short id and a profile with a segment or two.</summary>
    private const long BytesPerRow = 400;

    private readonly Dictionary<UInt128, ProfileRow> _byId = [];
    private readonly Dictionary<string, List<ProfileRow>> _byUser = [];

    public IReadOnlyCollection<ProfileRow> All => _byId.Values;

    public long Bytes => _byId.Count * BytesPerRow;

    public Profile? NewestOf(string user) => _byUser.GetValueOrDefault(user)?.MaxBy(row => (row.TimeMs, row.Id))?.Profile;

    public ProfileRow? Find(UInt128 id) => _byId.GetValueOrDefault(id);

    /// <summary>Adds a row that is not there.</summary>
    public void Add(ProfileRow row)
    {
        _byId.Add(row.Id, row);
        _byUser.TryAdd(row.User, new List<ProfileRow>(1));
        _byUser[row.User].Add(row);
    }

    /// <summary>Returns the user whose profile the row held, or null if there is no such row.</summary>
    public string? Remove(UInt128 id)
    {
        if (_byId.Remove(id, out ProfileRow? row) && _byUser[row.User].Remove(row) && _byUser[row.User].Count == 0)
        {
            _byUser.Remove(row.User);
        }

        return row?.User;
    }

    /// <summary>Drops all the user's rows.</summary>
    public void Forget(string user)
    {
        _byUser.Remove(user, out List<ProfileRow>? rows);
        rows?.ForEach(row => _byId.Remove(row.Id));
    }
}
