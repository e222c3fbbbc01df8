using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Network;

/// <summary>The probability with which a step from a user takes each channel: α(u,t), and the remainder for links.</summary>
internal sealed class ChannelChances
{
    /// <summary>A route is a uniform number below this.</summary>
    public const uint RouteRange = 1u << 31;

    private readonly double[] _chances;
    private readonly uint[] _ends;

    public ChannelChances(Kinds kinds, IReadOnlyDictionary<string, double> alpha)
    {
        _chances = [0, .. kinds.Names.Select(kind => alpha.GetValueOrDefault(kind))];
        _chances[Kinds.LinkChannel] = Math.Max(0, 1 - _chances.Sum());
        _ends = new uint[_chances.Length];
        double above = 0;
        for (int channel = _chances.Length - 1; channel >= 0; channel--)
        {
            _ends[channel] = (uint)Math.Round(Math.Max(0, 1 - above) * RouteRange);
            above += _chances[channel];
        }
    }

    public double this[int channel] => _chances[channel];

    /// <summary>The routes from <c>Start</c> up to but not including <c>End</c> take this channel.</summary>
    public (uint Start, uint End) RoutesOf(int channel) => (channel == 0 ? 0 : _ends[channel - 1], _ends[channel]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ChannelOf(uint route)
    {
        // Counted, not searched: the route is random, so a branch on it would miss half the time.
        int channel = 0;
        for (int end = 0; end < _ends.Length - 1; end++)
        {
            channel += route >= _ends[end] ? 1 : 0;
        }

        return channel;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<int> ChannelOf(Vector<uint> routes)
    {
        Vector<int> channels = default;
        for (int end = 0; end < _ends.Length - 1; end++)
        {
            channels -= Vector.AsVectorInt32(Vector.GreaterThanOrEqual(routes, new Vector<uint>(_ends[end])));
        }

        return channels;
    }
}
