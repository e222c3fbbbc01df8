using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>
/// Reads one column of ids. They are text, kept to the letter, except that a column written wholly like 1.0000000e+000, as
/// MATLAB and NumPy save integers, holds whole numbers.
/// </summary>
internal sealed partial class IdCells(IEnumerable<string> sample, string column)
{
    // Nine in ten, so that one bad row is named as such and does not turn the whole column into text.
    private readonly bool _wholeNumbers =
        sample.Where(cell => cell != "").Select(cell => Scientific().IsMatch(cell) ? 1.0 : 0).DefaultIfEmpty(0).Average() >= 0.9;
    private byte[] _utf8 = new byte[64];

    /// <summary>Returns why the cell is no id, or null. The id is valid until the next call.</summary>
    public string? Read(ReadOnlySpan<char> cell, out ReadOnlySpan<byte> id)
    {
        id = [];
        if (cell is ['=', '"', .., '"'] && cell.Length > 2)
        {
            // How exports stop Excel from dropping leading zeros.
            cell = cell[2..^1];
        }

        if (cell.Length > 5 && cell[1] is '.' or ',' && Scientific().IsMatch(cell))
        {
            int e = cell.IndexOfAny('e', 'E');
            int exponent = int.Parse(cell[(e + 2)..], CultureInfo.InvariantCulture);
            if (exponent > e - 2)
            {
                return $"'{column}' is {SafeText.Quote(cell)}, a number that has lost its last digits; export the ids as text";
            }

            if (_wholeNumbers && cell[(2 + exponent)..e].ContainsAnyExcept('0'))
            {
                return $"'{column}' is {SafeText.Quote(cell)}, but the column holds whole numbers";
            }

            cell = _wholeNumbers ? string.Concat(cell[..1], cell.Slice(2, exponent)) : cell;
        }
        else if (_wholeNumbers && !cell.IsEmpty)
        {
            return $"'{column}' is {SafeText.Quote(cell)}, but the column's other ids are whole numbers written like 1.0e+000";
        }

        if (cell.Contains('\n'))
        {
            return $"'{column}' runs over several lines, as if a quote was left open";
        }

        Buffers.EnsureLength(ref _utf8, cell.Length * 3);
        id = _utf8.AsSpan(0, Encoding.UTF8.GetBytes(cell, _utf8));
        return null;
    }

    [GeneratedRegex(@"\A[0-9][.,][0-9]+[eE]\+[0-9]{1,3}\z")]
    private static partial Regex Scientific();
}
