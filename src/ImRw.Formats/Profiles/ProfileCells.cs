using System.Globalization;
using System.Text;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Profiles;

/// <summary>What a row says of a user. Null is what it leaves open.</summary>
internal sealed record ProfileFacts(string? Name, double? Cost, string[] Segments, bool? Eligible);

/// <summary>Reads the parts of a profile as people type them into spreadsheets.</summary>
internal sealed class ProfileCells
{
    private static readonly string[] NoCost = ["", "-", "na", "n/a", "nan", "null", "none", @"\n"];
    private static readonly string[] Yes = ["true", "yes", "y", "t", "1"];
    private static readonly string[] No = ["false", "no", "n", "f", "0"];

    private readonly int _name;
    private readonly int _cost;
    private readonly int _eligible;
    private readonly int[] _segments;
    private readonly NumberCells _costs;
    private readonly bool _commasSeparate;
    private string _currency = "";

    public ProfileCells(ProfileColumns columns, IReadOnlyList<string[]> sample, char? decimalMark, string delimiter)
    {
        IEnumerable<string> Column(int column) => sample.Select(row => row.ElementAtOrDefault(column) ?? "");

        _name = columns[ProfilePart.Name];
        _cost = columns[ProfilePart.Cost];
        _eligible = columns[ProfilePart.Eligible];
        _segments = [.. columns.Of(ProfilePart.Segments)];
        _costs = new NumberCells(Column(_cost).Select(cell => WithoutCurrency(cell, out _)), decimalMark, delimiter);
        _commasSeparate = !_segments.SelectMany(Column).Any(cell => cell.AsSpan().ContainsAny(';', '|'));
    }

    /// <summary>Returns what is wrong with the row, or null.</summary>
    public string? Read(RowCells cells, out ProfileFacts facts)
    {
        string Text(int column) => Encoding.UTF8.GetString(cells[column]).Trim();

        string? problem = ReadCost(Text(_cost), out double? cost);
        string word = Text(_eligible).ToLowerInvariant();
        bool? eligible =
            Yes.Contains(word) ? true
            : No.Contains(word) ? false
            : null;
        string? name = cells[_name].IsEmpty ? null : Profile.NameFrom(cells[_name]);
        facts = new ProfileFacts(name, cost, [.. _segments.Select(Text).SelectMany(SegmentsIn)], eligible);
        return problem
            ?? (eligible is null && word != "" ? $"'eligible' is {SafeText.Quote(Text(_eligible))}, but must be yes or no" : null);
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

    private string? ReadCost(string cell, out double? cost)
    {
        cost = null;
        if (NoCost.Contains(cell.ToLowerInvariant()))
        {
            return null;
        }

        string? problem = _costs.Read(Encoding.UTF8.GetBytes(WithoutCurrency(cell, out string currency)), "cost", out double number);
        cost = number;
        _currency = _currency == "" && problem is null ? currency : _currency;
        return problem
            ?? (currency == "" || currency == _currency ? null : $"'cost' is in {currency}, but earlier ones are in {_currency}");
    }

    /// <summary>A list as JSON, Python or PostgreSQL write it, or names between semicolons, pipes or else commas.</summary>
    private IEnumerable<string> SegmentsIn(string cell)
    {
        bool isList = cell is ['[', .., ']'] or ['{', .., '}'];
        string[] names =
            isList && RowText.Split(cell[1..^1], ",") is [_, ..] entries ? entries
            : _commasSeparate && !cell.AsSpan().ContainsAny(';', '|') ? cell.Split(',', '\n')
            : cell.Split(';', '|', '\n');
        return names.Select(name => isList && name is ['\'', .., '\''] ? name[1..^1] : name.Trim()).Where(name => name != "");
    }
}
