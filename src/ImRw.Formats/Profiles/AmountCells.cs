using System.Globalization;
using System.Text;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Profiles;

/// <summary>Reads one column of amounts, which may have a currency, but only one.</summary>
internal sealed class AmountCells(string name, IEnumerable<string> sample, char? decimalMark, string delimiter)
{
    private static readonly string[] NoAmount = ["", "-", "na", "n/a", "nan", "null", "none", @"\n"];

    private readonly NumberCells _numbers = new(sample.Select(cell => WithoutCurrency(cell, out _)), decimalMark, delimiter);
    private string _currency = "";

    /// <summary>Returns what is wrong with the cell, or null. The amount is null if the cell leaves it open.</summary>
    public string? Read(string cell, out double? amount)
    {
        amount = null;
        if (NoAmount.Contains(cell.ToLowerInvariant()))
        {
            return null;
        }

        string? problem = _numbers.Read(Encoding.UTF8.GetBytes(WithoutCurrency(cell, out string currency)), name, out double number);
        amount = number;
        _currency = _currency == "" && problem is null ? currency : _currency;
        return problem
            ?? (currency == "" || currency == _currency ? null : $"'{name}' is in {currency}, but earlier ones are in {_currency}");
    }

    /// <summary>A sign such as €, or a code such as EUR, before or after the number.</summary>
    private static string WithoutCurrency(string cell, out string currency)
    {
        static bool IsSign(char letter) => char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol;
        static bool IsCode(string text) => text.All(char.IsAsciiLetterUpper);

        (currency, string number) = cell switch
        {
            [char first, _, ..] when IsSign(first) => (cell[..1], cell[1..]),
            [_, .., char last] when IsSign(last) => (cell[^1..], cell[..^1]),
            { Length: > 4 } when IsCode(cell[..3]) && char.IsWhiteSpace(cell[3]) => (cell[..3], cell[4..]),
            { Length: > 4 } when IsCode(cell[^3..]) && char.IsWhiteSpace(cell[^4]) => (cell[^3..], cell[..^4]),
            _ => ("", cell),
        };
        return number.Trim();
    }
}
