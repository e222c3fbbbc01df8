using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Gives some pairs a positive number each, at 24 to 48 bytes a pair. A search reads one place, which can be fetched ahead. The hash has a
/// new key in each process.
/// </summary>
internal sealed class PairIndex
{
    private static readonly ulong Key = (ulong)Random.Shared.NextInt64() | 1;

    private Entry[] _entries = new Entry[16];

    public int Count { get; private set; }

    public long Bytes => Arrays.Bytes(_entries);

    /// <summary>In no order.</summary>
    public IEnumerable<Pair> Pairs => _entries.Where(entry => entry.Number != 0).Select(entry => entry.Pair);

    /// <summary>0 for a pair that has none.</summary>
    public int this[Pair pair] => _entries[PlaceOf(pair)].Number;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(Pair pair) => CpuCache.Prefetch(_entries, HomeOf(pair));

    /// <summary>For a pair that has no number.</summary>
    public void Add(Pair pair, int number)
    {
        if (++Count * 2L > _entries.Length)
        {
            Entry[] old = _entries;
            _entries = Arrays.Cleared<Entry>(old.Length * 2);
            foreach (Entry entry in old.Where(entry => entry.Number != 0))
            {
                _entries[PlaceOf(entry.Pair)] = entry;
            }

            MemoryPages.Release(old);
        }

        _entries[PlaceOf(pair)] = new Entry(pair, number);
    }

    /// <summary>Returns the number that the pair had, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Remove(Pair pair)
    {
        int hole = PlaceOf(pair);
        int number = _entries[hole].Number;
        int mask = _entries.Length - 1;
        for (int at = (hole + 1) & mask; number != 0 && _entries[at].Number != 0; at = (at + 1) & mask)
        {
            if (((at - HomeOf(_entries[at].Pair)) & mask) >= ((at - hole) & mask))
            {
                _entries[hole] = _entries[at];
                hole = at;
            }
        }

        _entries[hole] = default;
        Count -= number == 0 ? 0 : 1;
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int HomeOf(Pair pair)
    {
        ulong mixed = (((ulong)pair.User.Number << 32) | (uint)pair.Other) * Key;
        return (int)(((mixed ^ (mixed >> 32)) * 0xD6E8FEB86659FD93) >> (64 - BitOperations.Log2((uint)_entries.Length)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PlaceOf(Pair pair)
    {
        int at = HomeOf(pair);
        while (_entries[at].Number != 0 && _entries[at].Pair != pair)
        {
            at = (at + 1) & (_entries.Length - 1);
        }

        return at;
    }

    private readonly record struct Entry(Pair Pair, int Number);
}
