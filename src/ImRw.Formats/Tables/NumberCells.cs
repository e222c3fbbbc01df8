using System.Globalization;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>
/// Reads one column of numbers, with a decimal point or comma. Whether 1,234 is a thousand or one is settled by the column's other
/// values, or asked.
/// </summary>
internal sealed partial class NumberCells
{
    private readonly char? _decimalMark;
    private readonly bool _pointMayGroup;

    public NumberCells(IEnumerable<string> sample, char? decimalMark, string delimiter)
    {
        char[] evidence = [.. sample.Where(cell => !EitherWay().IsMatch(cell)).Select(EvidentMark).OfType<char>().Distinct()];
        _decimalMark = decimalMark ?? (evidence is [char only] ? only : null);
        _pointMayGroup = delimiter == ";" || evidence.Contains(',');
    }

    /// <summary>For judging a sample, where either mark will do.</summary>
    public static double? Loosely(string cell) => Plain(cell.Replace(',', '.'));

    /// <summary>Returns why the cell is no number, or null.</summary>
    public string? Read(ReadOnlySpan<char> cell, string column, out double number)
    {
        cell = cell.Trim();
        double? value = !cell.Contains(',') && (!cell.Contains('.') || _decimalMark == '.') ? Plain(cell) : null;
        if (value is null)
        {
            string text = string.Concat(cell.ToString().Replace('\u2212', '-').Where(letter => letter is not ('\u00a0' or '\u202f')));
            bool eitherWay = EitherWay().IsMatch(text);
            if (eitherWay && _decimalMark is null && (text.Contains(',') || _pointMayGroup))
            {
                number = 0;
                return $"'{column}' is {SafeText.Quote(cell)}, which could be thousands or a fraction; "
                    + "say which with --decimal-mark . or --decimal-mark ,";
            }

            char mark = (eitherWay ? _decimalMark : EvidentMark(text)) ?? '.';
            string whole = text.Split(mark)[0];
            value = Plain(
                (Grouped().IsMatch(whole) ? string.Concat(whole.Where(letter => letter is not (',' or '.' or ' ' or '\''))) : whole)
                    + text[whole.Length..].Replace(mark, '.')
            );
        }

        number = value ?? 0;
        return value is not null ? null
            : cell.IsEmpty ? $"'{column}' is missing"
            : $"'{column}' is {SafeText.Quote(cell)}, which is not a number";
    }

    private static double? Plain(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;

    /// <summary>The last mark is the decimal one, unless it occurs twice and so groups thousands.</summary>
    private static char? EvidentMark(string cell) =>
        cell.AsSpan().LastIndexOfAny('.', ',') is >= 0 and int at
            ? cell.IndexOf(cell[at]) == at
                ? cell[at]
                : cell[at] == '.'
                    ? ','
                    : '.'
            : null;

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex EitherWay();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([., '][0-9]{3})+$")]
    private static partial Regex Grouped();
}
