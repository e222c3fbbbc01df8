using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The edits of the visits, or of the passes, that one thread's walks call for; and the same dealt to the threads that make them.
/// </summary>
internal sealed class ListEdits
{
    /// <summary>So many lists in a row go to one thread, so that no two threads write one cache line of a table by list.</summary>
    private const int RunBits = 4;

    private readonly Pile _removals = new();
    private readonly Pile _additions = new();

    public Span<CellEdit> Removals => _removals.All;

    public Span<CellEdit> Additions => _additions.All;

    /// <summary>The additions that this thread was dealt, but could not make without a list growing.</summary>
    public List<CellEdit> Overflow { get; } = [];

    public long Bytes => _removals.Bytes + _additions.Bytes;

    /// <summary>Spreads keys evenly, with no division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PartOf(int key, int parts) => (int)(((uint)key * 0x9E3779B9 * (ulong)parts) >> 32);

    /// <summary>Room for so many more of each. Follow with <see cref="Advance"/>.</summary>
    public void Reserve(int edits, out Span<CellEdit> removals, out Span<CellEdit> additions)
    {
        removals = _removals.Room(edits);
        additions = _additions.Room(edits);
    }

    public void Advance(int removals, int additions)
    {
        _removals.Count += removals;
        _additions.Count += additions;
    }

    public void Clear() => _removals.Count = _additions.Count = 0;

    /// <summary>Sorts the edits by the thread whose list each is, and starts afresh.</summary>
    public void Deal(int parts)
    {
        _removals.Deal(parts);
        _additions.Deal(parts);
    }

    public Span<CellEdit> RemovalsFor(int part) => _removals.For(part);

    public Span<CellEdit> AdditionsFor(int part) => _additions.For(part);

    private sealed class Pile
    {
        private CellEdit[] _edits = [];
        private CellEdit[] _dealt = [];
        private int[] _ends = [];

        public int Count { get; set; }

        public Span<CellEdit> All => _edits.AsSpan(0, Count);

        public long Bytes => Arrays.Bytes(_edits) + Arrays.Bytes(_dealt);

        public Span<CellEdit> Room(int edits)
        {
            Arrays.EnsureLength(ref _edits, Count + edits);
            return _edits.AsSpan(Count, edits);
        }

        public Span<CellEdit> For(int part) => _dealt.AsSpan((part == 0 ? 0 : _ends[part - 1]).._ends[part]);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Deal(int parts)
        {
            Arrays.EnsureLength(ref _dealt, Count);
            Span<int> next = stackalloc int[parts + 1];
            foreach (ref readonly CellEdit edit in All)
            {
                next[PartOf(edit.List >> RunBits, parts) + 1]++;
            }

            for (int part = 1; part < parts; part++)
            {
                next[part] += next[part - 1];
            }

            CellEdit[] dealt = _dealt;
            foreach (ref readonly CellEdit edit in All)
            {
                dealt[next[PartOf(edit.List >> RunBits, parts)]++] = edit;
            }

            Arrays.EnsureLength(ref _ends, parts);
            next[..parts].CopyTo(_ends);
            Count = 0;
        }
    }
}
