using System.Runtime.CompilerServices;

namespace ImRw.Formats.Sources;

/// <summary>
/// Counts the rows of a file that repeat an earlier pair, at 8 bytes a row. A set of all pairs would miss the cache on every row, so
/// their hashes are dealt into piles, each of which is small enough to be looked through at the end.
/// </summary>
internal sealed class RepeatCounter
{
    /// <summary>A longer file is looked at in stretches of this many rows, which keeps memory bounded.</summary>
    private const int RowsRemembered = 1 << 23;

    private const int Piles = 256;
    private const int RowsPerBlock = 1024;

    private readonly List<ulong[]>[] _piles = [.. Enumerable.Range(0, Piles).Select(_ => new List<ulong[]>())];
    private readonly ulong[][] _filling = new ulong[Piles][];
    private readonly int[] _counts = new int[Piles];
    private readonly Stack<ulong[]> _freeBlocks = [];
    private readonly HashKeys _seen = new();
    private int _rows;
    private long _repeats;
    private bool _forgotSome;

    /// <param name="pair">A hash of the row's ids.</param>
    /// <param name="counts">Whether the row is to be counted if it is a repeat. Others are only remembered.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong pair, bool counts)
    {
        if (_rows++ == RowsRemembered)
        {
            LookThrough();
            _rows = 1;
            _forgotSome = true;
        }

        int pile = (int)(pair >> 8) & (Piles - 1);
        int place = _counts[pile]++ & (RowsPerBlock - 1);
        if (place == 0)
        {
            AddBlock(pile);
        }

        _filling[pile][place] = counts ? pair | 1 : pair & ~1UL;
    }

    /// <summary>Gives the count, and is then ready for the next file.</summary>
    public (long Repeats, bool IsExact) Finish()
    {
        LookThrough();
        (long, bool) result = (_repeats, !_forgotSome);
        _rows = 0;
        _repeats = 0;
        _forgotSome = false;
        return result;
    }

    private void AddBlock(int pile) =>
        _piles[pile].Add(_filling[pile] = _freeBlocks.TryPop(out ulong[]? block) ? block : new ulong[RowsPerBlock]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LookThrough()
    {
        for (int pile = 0; pile < Piles; pile++)
        {
            _seen.Clear(room: Math.Min(_counts[pile], RowsRemembered / Piles) * 2);
            foreach (ulong[] block in _piles[pile])
            {
                foreach (ulong pair in block.AsSpan(0, Math.Min(RowsPerBlock, _counts[pile])))
                {
                    _repeats += _seen.Add(pair) ? 0 : (long)(pair & 1);
                }

                _counts[pile] -= Math.Min(RowsPerBlock, _counts[pile]);
                _freeBlocks.Push(block);
            }

            _piles[pile].Clear();
        }
    }
}
