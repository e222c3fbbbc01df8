using System.Text;

namespace ImRw;

/// <summary>Kinds of activity, in name order, to be found by their UTF-8.</summary>
internal class KindNames
{
    private readonly byte[][] _utf8;
    private readonly int _defaultKind;

    public KindNames(IEnumerable<string> names)
    {
        Names = [.. names.Distinct().Order(StringComparer.Ordinal)];
        _utf8 = [.. Names.Select(Encoding.UTF8.GetBytes)];
        _defaultKind = IndexOf(Default);
    }

    public static byte[] Default { get; } = Encoding.UTF8.GetBytes(ModelOptions.DefaultKind);

    public IReadOnlyList<string> Names { get; }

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
