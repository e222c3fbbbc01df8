namespace ImRw.Core.Network;

/// <summary>
/// A network's kinds. A <em>channel</em> is a way out of a user: channel 0 is the links, and channel t + 1 the items of kind t.
/// </summary>
internal sealed class Kinds(IEnumerable<string> names) : KindNames(names)
{
    public const int LinkChannel = 0;

    public int Channels => Names.Count + 1;

    /// <summary>The channel's kind, or null for the links.</summary>
    public string? NameOf(int channel) => channel == LinkChannel ? null : Names[channel - 1];
}
