using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ImRw.Core.Storage;

/// <summary>Numbers keys from 0, in the order in which they come. A key's bits must be well mixed, and it must not be 0.</summary>
internal sealed class KeyNumbers
{
    private const int LeastPlaces = 64;

    /// <summary>With more keys than this fraction of the places, a search too often takes a second step, which the processor cannot foresee.</summary>
    private const int PlacesPerKey = 3;

    private Entry[] _entries = new Entry[LeastPlaces];
    private int _mask = LeastPlaces - 1;

    public int Count { get; private set; }

    public long Bytes => Arrays.Bytes(_entries);

    /// <summary>
    /// The key of a number that is not negative. The sum of several stands for their set: among a million sets, two share a sum with a
    /// chance of one in thirty million.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong KeyOf(int number)
    {
        ulong key = ((ulong)number + 1) * 0x9E3779B97F4A7C15;
        key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9;
        key = (key ^ (key >> 27)) * 0x94D049BB133111EB;
        return key ^ (key >> 31);
    }

    /// <summary>Empties it, with room for so many keys before it has to grow.</summary>
    public void Clear(int room)
    {
        int places = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(LeastPlaces, PlacesPerKey * (room + 1)));
        Arrays.EnsureTable(ref _entries, places);
        _entries.AsSpan(0, places).Clear();
        _mask = places - 1;
        Count = 0;
    }

    /// <summary>-1 if the key has no number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ulong key) => EntryOf(key).Ordinal - 1;

    /// <summary>Gives the key the next number, unless it has one. Nothing branches on which it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOf(ulong key)
    {
        ref Entry entry = ref EntryOf(key);
        int isNew = (entry.Ordinal - 1) >> 31;
        Count -= isNew;
        entry.Key = key;
        int ordinal = entry.Ordinal |= Count & isNew;
        if (PlacesPerKey * Count > _mask)
        {
            Grow();
        }

        return ordinal - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Entry EntryOf(ulong key)
    {
        Entry[] entries = _entries;
        int place = (int)(key >> 32) & _mask;
        while (((entries[place].Key ^ key) & (ulong)(-(long)entries[place].Ordinal >> 63)) != 0)
        {
            place = (place + 1) & _mask;
        }

        return ref entries[place];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Grow()
    {
        Span<Entry> old = _entries.AsSpan(0, _mask + 1);
        _entries = new Entry[2 * old.Length];
        _mask = _entries.Length - 1;
        foreach (Entry entry in old)
        {
            if (entry.Ordinal != 0)
            {
                EntryOf(entry.Key) = entry;
            }
        }
    }

    /// <summary>The ordinal is one more than the key's number, and 0 in an empty place.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private record struct Entry(ulong Key, int Ordinal);
}
