using System.Text;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Profiles;

/// <summary>What a row says of a user. Null is what it leaves open.</summary>
internal sealed record ProfileFacts(string? Name, double? Cost, string[] Segments, bool? Eligible, double? Value = null);

/// <summary>Reads the parts of a profile as people type them into spreadsheets.</summary>
internal sealed class ProfileCells
{
    private static readonly string[] Yes = ["true", "yes", "y", "t", "1"];
    private static readonly string[] No = ["false", "no", "n", "f", "0"];

    private readonly int _name;
    private readonly int _cost;
    private readonly int _value;
    private readonly int _eligible;
    private readonly int[] _segments;
    private readonly AmountCells _costs;
    private readonly AmountCells _values;
    private readonly bool _commasSeparate;

    public ProfileCells(ProfileColumns columns, IReadOnlyList<string[]> sample, char? decimalMark, string delimiter)
    {
        IEnumerable<string> Column(int column) => sample.Select(row => row.ElementAtOrDefault(column) ?? "");

        _name = columns[ProfilePart.Name];
        _cost = columns[ProfilePart.Cost];
        _eligible = columns[ProfilePart.Eligible];
        _segments = [.. columns.Of(ProfilePart.Segments)];
        _value = columns[ProfilePart.Value];
        _costs = new AmountCells("cost", Column(_cost), decimalMark, delimiter);
        _values = new AmountCells("value", Column(_value), decimalMark, delimiter);
        _commasSeparate = !_segments.SelectMany(Column).Any(cell => cell.AsSpan().ContainsAny(';', '|'));
    }

    /// <summary>Returns what is wrong with the row, or null.</summary>
    public string? Read(RowCells cells, out ProfileFacts facts)
    {
        string Text(int column) => Encoding.UTF8.GetString(cells[column]).Trim();

        double? value = null;
        string? problem = _costs.Read(Text(_cost), out double? cost) ?? _values.Read(Text(_value), out value);
        string word = Text(_eligible).ToLowerInvariant();
        bool? eligible =
            Yes.Contains(word) ? true
            : No.Contains(word) ? false
            : null;
        string? name = cells[_name].IsEmpty ? null : Profile.NameFrom(cells[_name]);
        facts = new ProfileFacts(name, cost, [.. _segments.Select(Text).SelectMany(SegmentsIn)], eligible, value);
        return problem
            ?? (eligible is null && word != "" ? $"'eligible' is {SafeText.Quote(Text(_eligible))}, but must be yes or no" : null);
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
