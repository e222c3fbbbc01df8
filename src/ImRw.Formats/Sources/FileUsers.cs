namespace ImRw.Formats.Sources;

/// <summary>Hashes of the ids in one file, to be compared with those in the others.</summary>
internal sealed class FileUsers(Understanding file)
{
    public Understanding File => file;

    /// <summary>The users at either end of a link.</summary>
    public HashKeys Linked { get; } = new();

    /// <summary>The users with an activity.</summary>
    public HashKeys Active { get; } = new();

    /// <summary>The users with a profile, who need not be in the network.</summary>
    public HashKeys Profiled { get; } = new();

    /// <summary>Kept only where they might be the users instead.</summary>
    public HashKeys? Items { get; } = file.AssumedOrder is null ? null : new();

    public bool IsWhole { get; set; }

    public IEnumerable<ulong> InNetwork => Linked.Keys.Concat(Active.Keys.Where(user => !Linked.Contains(user)));

    public IEnumerable<ulong> All => InNetwork.Concat(Profiled.Keys.Where(user => !HasInNetwork(user)));

    public bool HasInNetwork(ulong user) => Linked.Contains(user) || Active.Contains(user);

    public bool Has(ulong user) => HasInNetwork(user) || Profiled.Contains(user);
}
