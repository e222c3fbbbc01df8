using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>
/// Reads one column of numbers, with a decimal point or comma. Whether 1,234 is a thousand or one is settled by the column's other
/// values, or asked.
/// </summary>
internal sealed partial class NumberCells
{
    /// <summary>Up to here both the digits and the power of ten are exact as doubles, so their quotient is what parsing would give.</summary>
    private const int MostQuickDigits = 15;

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

    /// <summary>Null unless the cell is just digits.</summary>
    public static long? Whole(string cell) =>
        long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;

    /// <summary>Returns why the cell is no number, or null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string? Read(ReadOnlySpan<byte> cell, string column, out double number) =>
        TryReadQuickly(cell, out number) ? null : Read(Encoding.UTF8.GetString(cell), column, out number);

    /// <summary>The spellings that need no judgement, with no allocation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryReadQuickly(ReadOnlySpan<byte> cell, out double number)
    {
        ReadOnlySpan<byte> digits = cell is [(byte)'-', ..] ? cell[1..] : cell;
        long whole = 0;
        long scale = 1;
        int mark = -1;
        bool isShort = digits.Length is > 0 and <= MostQuickDigits;
        for (int at = 0; at < digits.Length && isShort; at++)
        {
            if (char.IsAsciiDigit((char)digits[at]))
            {
                whole = (whole * 10) + digits[at] - '0';
                scale *= mark < 0 ? 1 : 10;
            }
            else
            {
                isShort = mark < 0 && at > 0 && digits[at] is (byte)'.' or (byte)',';
                mark = at;
            }
        }

        if (!isShort)
        {
            return double.TryParse(
                    cell,
                    NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent,
                    CultureInfo.InvariantCulture,
                    out number
                )
                && double.IsFinite(number)
                && (cell.Length > "-123.456".Length || cell.ContainsAny("eE"u8));
        }

        number = (digits.Length < cell.Length ? -1.0 : 1.0) * whole / scale;
        bool eitherWay = scale == 1000 && mark <= 3 && digits[0] != '0';
        return !eitherWay || digits[mark] == (_decimalMark ?? (_pointMayGroup ? '\0' : '.'));
    }

    private string? Read(ReadOnlySpan<char> cell, string column, out double number)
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

    public static double? Plain(ReadOnlySpan<char> text) =>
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
