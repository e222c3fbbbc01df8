using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>Some numbers with high values.</summary>
/// <param name="Numbers">In no order. Which they are may depend on the past, so no result may.</param>
/// <param name="Rest">No other number's value is greater.</param>
internal sealed record Leaders(int[] Numbers, long Rest)
{
    /// <summary>Where each number's value is the sum of its values in some parts.</summary>
    public static Leaders Of(Leaders[] parts) => new([.. parts.SelectMany(some => some.Numbers).Distinct()], parts.Sum(some => some.Rest));
}

/// <summary>
/// Finds the numbers with the greatest values without looking at them all. It keeps those that have reached a threshold, of which whoever
/// changes the values must tell it. Only when too few are left does it look at all again. Safe on any thread.
/// </summary>
internal sealed class Leaderboard(Func<int, long> valueOf)
{
    /// <summary>It keeps this many times what it is asked for, and drops the lowest once there are that many times more again.</summary>
    private const int Spare = 2;

    private readonly Lock _gate = new();
    private readonly HashSet<int> _members = [];

    // The members by falling value, with those values negated; null after a change.
    private (int[] Numbers, long[] Negated)? _ranked;
    private int _mostAsked;

    public long Threshold { get; private set; } = long.MaxValue;

    /// <summary>The number's value may have reached the threshold.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Note(int number)
    {
        lock (_gate)
        {
            _members.Add(number);
        }
    }

    /// <summary>Call when values have changed.</summary>
    public void Unrank() => _ranked = null;

    /// <summary>So many, or fewer where values tie or are too low.</summary>
    /// <param name="count">How many.</param>
    /// <param name="limit">One more than the highest number.</param>
    /// <param name="floor">The value of a number that it has never been told of. None with that or less is returned.</param>
    public Leaders Top(int count, int limit, long floor)
    {
        lock (_gate)
        {
            if (_ranked is null)
            {
                Rank(kept: Spare * Math.Max(count, _mostAsked));
                _mostAsked = 0;
            }

            if (_members.Count < count && count > _mostAsked && Threshold > floor + 1)
            {
                Gather(Spare * count, limit, floor);
                Rank(kept: Spare * count);
            }

            _mostAsked = Math.Max(_mostAsked, count);
            (int[] numbers, long[] negated) = _ranked!.Value;
            return count < numbers.Length ? new Leaders(numbers[..count], -negated[count]) : new Leaders(numbers, Threshold - 1);
        }
    }

    private void Rank(int kept)
    {
        int[] numbers = [.. _members];
        long[] negated = Array.ConvertAll(numbers, number => -valueOf(number));
        Array.Sort(negated, numbers);
        Threshold = numbers.Length > Spare * kept ? Math.Max(Threshold, 1 - negated[kept]) : Threshold;
        int count = numbers.Length;
        while (count > 0 && -negated[count - 1] < Threshold)
        {
            _members.Remove(numbers[--count]);
        }

        _ranked = (numbers[..count], negated);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int count, int limit, long floor)
    {
        var best = new PriorityQueue<int, long>();
        long rest = floor;
        for (int number = 0; number < limit; number++)
        {
            if (valueOf(number) is var value && value > rest)
            {
                best.Enqueue(number, value);
                rest = best.Count > count && best.TryDequeue(out _, out long dropped) ? dropped : rest;
            }
        }

        Threshold = rest + 1;
        _members.UnionWith(best.UnorderedItems.Select(item => item.Element));
    }
}
