using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>
/// Splits a row into cells, with no allocation. A CSV library would not do: this one splits on runs of spaces, allows padding around
/// quotes, and names a broken row where a library gives up on the file.
/// </summary>
internal sealed class RowCells(string delimiter)
{
    public const string OpenQuote = "a quote is opened and never closed";

    private readonly byte[] _delimiter = Encoding.UTF8.GetBytes(delimiter);
    private readonly bool _runs = delimiter == RowText.Whitespace;
    private readonly bool _tabsPad = delimiter != "\t";
    private (int Start, int Length)[] _cells = new (int, int)[Vector256<byte>.Count + 1];
    private byte[] _text = new byte[64];

    public int Count { get; private set; }

    /// <summary>Whether any cell was in quotes, and so may hold a line break.</summary>
    public bool HasQuotes { get; private set; }

    /// <summary>Without padding and quotes; empty past the row's end. It is valid until the next row.</summary>
    public ReadOnlySpan<byte> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)column < (uint)Count ? _text.AsSpan(_cells[column].Start, _cells[column].Length) : [];
    }

    /// <summary>Returns what is wrong with the row, or null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string? Split(ReadOnlySpan<byte> row)
    {
        Buffers.EnsureLength(ref _text, row.Length);
        row.CopyTo(_text);
        Count = 0;
        HasQuotes = false;
        return TrySplitPlain(row.Length) ? null : SplitAny(row);
    }

    /// <summary>
    /// Most rows are short, with no quote and no padding. One look at all their bytes then finds the cells, where a search for each would
    /// guess wrong at every cell's end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TrySplitPlain(int length)
    {
        if (length >= Vector256<byte>.Count || _delimiter.Length > 1)
        {
            return false;
        }

        // As signed bytes, all that is not ASCII lies below the space too.
        Vector256<sbyte> bytes = Vector256.Create<byte>(_text).AsSByte();
        uint inRow = (1u << length) - 1;
        uint marks = Vector256.Equals(bytes, Vector256.Create((sbyte)_delimiter[0])).ExtractMostSignificantBits() & inRow;
        uint odd = Vector256.LessThanOrEqual(bytes, Vector256.Create((sbyte)'"')).ExtractMostSignificantBits() & inRow & ~marks;
        uint ends = marks | (1u << length);
        bool hasEmptyCell = (ends & ((ends << 1) | 1)) != 0;
        if (odd != 0 || hasEmptyCell)
        {
            return false;
        }

        int count = 0;
        for (int start = 0; ends != 0; ends &= ends - 1)
        {
            int end = BitOperations.TrailingZeroCount(ends);
            _cells[count++] = (start, end - start);
            start = end + 1;
        }

        Count = count;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private string? SplitAny(ReadOnlySpan<byte> row)
    {
        for (int start = AfterPadding(row, 0); ;)
        {
            int length = 0;
            int afterQuote = start < row.Length && row[start] == '"' ? Unquote(row, start, out length) : start;
            if (afterQuote < 0)
            {
                return OpenQuote;
            }

            int next = NextDelimiter(row, afterQuote);
            int end = BeforePadding(row, afterQuote, next);
            if (afterQuote > start && end > afterQuote)
            {
                return "there is text after a closing quote (write a quote inside quotes as two)";
            }

            Buffers.EnsureLength(ref _cells, Count + 1);
            _cells[Count++] = (start, afterQuote > start ? length : end - start);
            if (next == row.Length)
            {
                return null;
            }

            start = AfterPadding(row, next + _delimiter.Length);
            if (_runs && start == row.Length)
            {
                return null;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextDelimiter(ReadOnlySpan<byte> row, int at)
    {
        if (_delimiter.Length > 1)
        {
            return row[at..].IndexOf(_delimiter) is >= 0 and int found ? at + found : row.Length;
        }

        // Cells are mostly a few bytes long, too short for a vector search to pay.
        byte one = _delimiter[0];
        byte other = _runs ? (byte)'\t' : one;
        while (at < row.Length && row[at] != one && row[at] != other)
        {
            at++;
        }

        return at;
    }

    /// <summary>Padding is spaces, no-break spaces, and tabs where they do not separate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AfterPadding(ReadOnlySpan<byte> row, int at)
    {
        while (at < row.Length && (IsSpace(row[at]) || (row[at] == 0xC2 && at + 1 < row.Length && row[at + 1] == 0xA0)))
        {
            at += row[at] == 0xC2 ? 2 : 1;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BeforePadding(ReadOnlySpan<byte> row, int start, int end)
    {
        while (end > start && (IsSpace(row[end - 1]) || (row[end - 1] == 0xA0 && end - 1 > start && row[end - 2] == 0xC2)))
        {
            end -= row[end - 1] == 0xA0 ? 2 : 1;
        }

        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsSpace(byte letter) => letter == ' ' || (letter == '\t' && _tabsPad);

    /// <summary>Writes the cell's text where it starts, and returns the place after its closing quote, or -1.</summary>
    private int Unquote(ReadOnlySpan<byte> row, int start, out int length)
    {
        length = 0;
        HasQuotes = true;
        for (int at = start + 1; row[at..].IndexOf((byte)'"') is >= 0 and int next; at += next + 2)
        {
            bool isDoubled = row[(at + next + 1)..] is [(byte)'"', ..];
            ReadOnlySpan<byte> piece = row.Slice(at, isDoubled ? next + 1 : next);
            piece.CopyTo(_text.AsSpan(start + length));
            length += piece.Length;
            if (!isDoubled)
            {
                return at + next + 1;
            }
        }

        return -1;
    }
}
