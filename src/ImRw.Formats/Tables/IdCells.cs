using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>
/// Reads one column of ids. They are text, kept to the letter, except that a column written wholly like 1.0000000e+000, as
/// MATLAB and NumPy save integers, holds whole numbers.
/// </summary>
/// <param name="sample">Its first cells.</param>
/// <param name="column">What messages call it.</param>
/// <param name="dropsPointZero">Whether 42.0 stands for 42.</param>
internal sealed class IdCells(IEnumerable<string> sample, string column, bool dropsPointZero = false)
{
    // Nine in ten, so that one bad row is named as such and does not turn the whole column into text.
    private readonly bool _wholeNumbers =
        sample.Where(cell => cell != "").Select(cell => ExponentAt(Encoding.UTF8.GetBytes(cell)) > 0 ? 1.0 : 0).DefaultIfEmpty(0).Average()
        >= 0.9;
    private byte[] _digits = [];

    /// <summary>Whether the cell is like 42.0, as pandas writes the ids of a column that had a gap.</summary>
    public static bool HasPointZero(string cell) => cell is [_, .., '.', '0'] && !cell.AsSpan(..^2).ContainsAnyExceptInRange('0', '9');

    /// <summary>Whether the cell is the id as it stands, given that it has no line break. That spares <see cref="Read"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsPlain(ReadOnlySpan<byte> cell) =>
        !_wholeNumbers && !dropsPointZero && cell is not [_, (byte)'.' or (byte)',' or (byte)'"', ..];

    /// <summary>Returns why the cell is no id, or null. The id is valid until the next call.</summary>
    public string? Read(ReadOnlySpan<byte> cell, out ReadOnlySpan<byte> id)
    {
        // How exports stop Excel from dropping leading zeros.
        id = cell is [(byte)'=', (byte)'"', .., (byte)'"'] ? cell[2..^1] : cell;
        id = dropsPointZero && id.EndsWith(".0"u8) ? id[..^2] : id;
        return ReadNumber(ref id);
    }

    /// <summary>The place of the E in a number like 1.5e+003, or -1.</summary>
    private static int ExponentAt(ReadOnlySpan<byte> cell)
    {
        int e = cell is [>= (byte)'0' and <= (byte)'9', (byte)'.' or (byte)',', ..]
            ? 2 + cell[2..].IndexOfAnyExceptInRange((byte)'0', (byte)'9')
            : -1;
        return
            e > 2
            && cell[e..] is [(byte)'e' or (byte)'E', (byte)'+', .. { Length: >= 1 and <= 3 } exponent]
            && !exponent.ContainsAnyExceptInRange((byte)'0', (byte)'9')
            ? e
            : -1;
    }

    private string? CheckLines(ReadOnlySpan<byte> id) =>
        id.Contains((byte)'\n') ? Says("runs over several lines, as if a quote was left open") : null;

    private string Says(string what) => $"'{column}' {what}";

    private string? ReadNumber(ref ReadOnlySpan<byte> id)
    {
        int e = ExponentAt(id);
        if (e < 0)
        {
            return _wholeNumbers && !id.IsEmpty
                ? Says($"is {SafeText.Quote(id)}, but the column's other ids are whole numbers written like 1.0e+000")
                : CheckLines(id);
        }

        int exponent = int.Parse(id[(e + 2)..], CultureInfo.InvariantCulture);
        if (exponent > e - 2)
        {
            return Says($"is {SafeText.Quote(id)}, a number that has lost its last digits; export the ids as text");
        }

        if (!_wholeNumbers)
        {
            return null;
        }

        if (id[(2 + exponent)..e].ContainsAnyExcept((byte)'0'))
        {
            return Says($"is {SafeText.Quote(id)}, but the column holds whole numbers");
        }

        Buffers.EnsureLength(ref _digits, exponent + 1);
        _digits[0] = id[0];
        id.Slice(2, exponent).CopyTo(_digits.AsSpan(1));
        id = _digits.AsSpan(0, exponent + 1);
        return null;
    }
}
