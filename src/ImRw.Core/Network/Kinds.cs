using System.Text;
using ImRw.Core.Events;

namespace ImRw.Core.Network;

/// <summary>
/// The kinds of activity, in name order. A <em>channel</em> is a way out of a user: channel 0 is the links,
/// and channel t + 1 the items of kind t.
/// </summary>
internal sealed class Kinds
{
    public const int LinkChannel = 0;

    private readonly byte[][] _utf8;
    private readonly int _defaultKind;

    public Kinds(IEnumerable<string> names)
    {
        Names = [.. names.Distinct().Order(StringComparer.Ordinal)];
        _utf8 = [.. Names.Select(Encoding.UTF8.GetBytes)];
        _defaultKind = IndexOf(NetworkEvent.DefaultKind);
    }

    public IReadOnlyList<string> Names { get; }

    public int Channels => _utf8.Length + 1;

    /// <summary>The kind's index, or -1. An empty name is the default kind.</summary>
    public int IndexOf(ReadOnlySpan<byte> name)
    {
        if (name.IsEmpty)
        {
            return _defaultKind;
        }

        for (int kind = 0; kind < _utf8.Length; kind++)
        {
            if (name.SequenceEqual(_utf8[kind]))
            {
                return kind;
            }
        }

        return -1;
    }
}
