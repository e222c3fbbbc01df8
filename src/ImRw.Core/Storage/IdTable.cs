using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace ImRw.Core.Storage;

/// <summary>
/// Gives UTF-8 ids dense numbers from 1 (0 means none), at about 50 bytes an id plus its text. An id belongs to a scope,
/// such as an item's kind. The lowest free number is reused first, so numbering follows from the events alone.
/// The hash is the runtime's keyed string hash, with a new key in each process: nobody can prepare ids that collide.
/// </summary>
internal sealed class IdTable
{
    private readonly ListPool<byte> _text = new();
    private readonly PriorityQueue<int, int> _free = new();
    private Bucket[] _buckets = new Bucket[16];

    public IdTable() => _text.EnsureLists(1);

    public int Count { get; private set; }

    /// <summary>One more than the greatest number ever given, which is also the most ids ever held at once.</summary>
    public int Limit { get; private set; } = 1;

    public long Bytes => _text.Bytes + Arrays.Bytes(_buckets);

    /// <summary>The numbers below the limit that are not in use, in no order.</summary>
    public IEnumerable<int> FreeNumbers => _free.UnorderedItems.Select(free => free.Element);

    /// <summary>The id's text; empty for a free number.</summary>
    public ReadOnlySpan<byte> this[int number] => _text[number];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Hash(ReadOnlySpan<byte> id, int scope = 0)
    {
        int oddByte = id.Length % 2 == 0 ? 0 : id[^1] + 1;
        return string.GetHashCode(MemoryMarshal.Cast<byte, char>(id)) + ((oddByte + (scope * 257)) * -1640531535);
    }

    public bool IsUsed(int number) => _text.Count(number) > 0;

    /// <summary>Orders numbers by the bytes of their ids.</summary>
    public int Compare(int x, int y) => _text[x].SequenceCompareTo(_text[y]);

    public int ScopeOf(int number) => _text.Extents[number].Tag;

    public string NameOf(int number) => Encoding.UTF8.GetString(_text[number]);

    public int Find(string id) => Find(Encoding.UTF8.GetBytes(id));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Find(ReadOnlySpan<byte> id, int scope = 0)
    {
        int hash = Hash(id, scope);
        int mask = _buckets.Length - 1;
        for (int at = hash & mask; ; at = (at + 1) & mask)
        {
            Bucket bucket = _buckets[at];
            if (bucket.Number == 0 || (bucket.Hash == hash && Holds(bucket.Number, id, scope)))
            {
                return bucket.Number;
            }
        }
    }

    /// <summary><see cref="Find(ReadOnlySpan{byte}, int)"/>, which a right guess spares. Any number below the limit will do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ReadOnlySpan<byte> id, int scope, int guess) => guess != 0 && Holds(guess, id, scope) ? guess : Find(id, scope);

    /// <summary>The first of three hints ahead of a <see cref="Find(ReadOnlySpan{byte}, int)"/>. Returns the hash for the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PrefetchBucket(ReadOnlySpan<byte> id, int scope)
    {
        int hash = Hash(id, scope);
        CpuCache.Prefetch(_buckets, hash & (_buckets.Length - 1));
        return hash;
    }

    /// <summary>The second: the number of some id with this hash, or 0, for the third.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GuessNumber(int hash)
    {
        int mask = _buckets.Length - 1;
        int at = hash & mask;
        while (_buckets[at].Hash != hash && _buckets[at].Number != 0)
        {
            at = (at + 1) & mask;
        }

        CpuCache.Prefetch(_text.Extents, _buckets[at].Number);
        return _buckets[at].Number;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchText(int number) => _text.Prefetch(number, 0);

    /// <summary>Numbers an id that is not in the table.</summary>
    public int Add(ReadOnlySpan<byte> id, int scope = 0) => Place(_free.Count > 0 ? _free.Dequeue() : NextNumber(), id, scope);

    /// <summary>For loading a stored table in order: the next number goes to this id, or stays free if the id is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Append(ReadOnlySpan<byte> id, int scope = 0)
    {
        int number = NextNumber();
        if (id.IsEmpty)
        {
            _free.Enqueue(number, number);
            return number;
        }

        return Place(number, id, scope);
    }

    public void Remove(int number)
    {
        int mask = _buckets.Length - 1;
        int hole = Hash(_text[number], ScopeOf(number)) & mask;
        while (_buckets[hole].Number != number)
        {
            hole = (hole + 1) & mask;
        }

        // Close the gap, so that probes stay short however long the churn goes on.
        for (int at = (hole + 1) & mask; _buckets[at].Number != 0; at = (at + 1) & mask)
        {
            if (((at - _buckets[at].Hash) & mask) >= ((at - hole) & mask))
            {
                _buckets[hole] = _buckets[at];
                hole = at;
            }
        }

        _buckets[hole] = default;
        _text.Resize(number, 0);
        _free.Enqueue(number, number);
        Count--;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Holds(int number, ReadOnlySpan<byte> id, int scope) =>
        ScopeOf(number) == scope && !id.IsEmpty && id.SequenceEqual(_text[number]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextNumber()
    {
        _text.EnsureLists(Limit + 1);
        return Limit++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Place(int number, ReadOnlySpan<byte> id, int scope)
    {
        id.CopyTo(_text.Resize(number, id.Length));
        _text.Extents[number].Tag = scope;
        if (++Count * 3L > _buckets.Length * 2L)
        {
            Bucket[] old = _buckets;
            _buckets = Arrays.Cleared<Bucket>(old.Length * 2);
            foreach (Bucket bucket in old)
            {
                if (bucket.Number != 0)
                {
                    Insert(bucket);
                }
            }

            MemoryPages.Release(old);
        }

        Insert(new Bucket(Hash(id, scope), number));
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Insert(Bucket bucket)
    {
        int mask = _buckets.Length - 1;
        int at = bucket.Hash & mask;
        while (_buckets[at].Number != 0)
        {
            at = (at + 1) & mask;
        }

        _buckets[at] = bucket;
    }

    private readonly record struct Bucket(int Hash, int Number);
}
