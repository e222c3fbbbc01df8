using System.Text;
using System.Text.RegularExpressions;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>
/// NetworkX's edge list, in which each pair is followed by its attributes as Python writes them: <c>1 2 {'weight': 3}</c>.
/// </summary>
internal sealed partial class NetworkXFile : INetworkFile
{
    private readonly TableLines _lines;
    private readonly EdgeMeaning _meaning;
    private readonly string _delimiter;
    private readonly byte[]? _key;

    public NetworkXFile(InputFile source, TableLines lines)
    {
        _lines = lines;
        _meaning = new EdgeMeaning(source, hasAttributes: true);
        Match[] rows = [.. lines.Sample.Where(line => line.IsContent).Select(line => Row().Match(line.Text))];
        _delimiter =
            rows[0].Groups["mark"].Value.Trim() is [_] mark ? mark
            : rows[0].Groups["mark"].Value == "\t" ? "\t"
            : RowText.Whitespace;
        string[] names =
        [
            .. rows.SelectMany(row => Key().Matches(row.Groups["attributes"].Value)).Select(key => key.Groups[1].Value).Distinct(),
        ];
        string? Named(Role role) =>
            _meaning.AttributeOf(role) is { } given
                ? (given == "-" ? null : given)
                : names.ElementAtOrDefault(ColumnNames.Find(names, role, source.IsLinks));

        string? rating = source.IsLinks ? null : Named(Role.Rating);
        string? key = rating ?? Named(Role.Weight);
        _meaning.Values = key is null ? null : _meaning.ValuesOr(rating is null ? Role.Weight : Role.Rating);
        _key = _meaning.Values is null ? null : Encoding.UTF8.GetBytes($"'{key}':");
        string[] ignored = [.. names.Where(name => _key is null || name != key)];
        Understanding = _meaning.Understand(
            lines.Name,
            "a NetworkX edge list",
            _meaning.Values is { } role ? $"{ColumnNames.Of(role, source.IsLinks)} = {SafeText.Quote(key)}" : null,
            ignored.Length == 0 ? null : $"ignored: {SafeText.List(ignored)}"
        );
    }

    public Understanding Understanding { get; }

    public double ShareRead => _lines.ShareRead;

    public static bool Recognises(TableLines lines) =>
        lines.Sample.Any(line => line.IsContent)
        && lines.Sample.Where(line => line.IsContent).Take(20).All(line => line.Text.Contains('{') && Row().IsMatch(line.Text));

    public void Read(RowWriter rows)
    {
        rows.NewDecoding = () =>
        {
            var cells = new RowCells(_delimiter);
            return (line, text, chunk) => Decode(line, text, cells, chunk);
        };
        while (_lines.TryRead(out ReadOnlySpan<byte> line))
        {
            if (RowText.IsContent(line))
            {
                rows.AddText(_lines.Line, line, _lines.Problem);
            }
        }
    }

    public void Dispose() => _lines.Dispose();

    private void Decode(long line, ReadOnlySpan<byte> text, RowCells cells, RowChunk chunk)
    {
        int brace = text.IndexOf((byte)'{');
        if (brace < 1 || cells.Split(text[..(brace - 1)]) is not null || cells[1].IsEmpty || !cells[2].IsEmpty)
        {
            chunk.AddBad(line, "it is not two ids and then attributes in braces (write ids that hold spaces with another delimiter)");
            return;
        }

        int at = _key is null ? -1 : text[brace..].IndexOf(_key);
        ReadOnlySpan<byte> value = at < 0 ? [] : text[(brace + at + _key!.Length)..];
        value = value.IndexOfAny(",})"u8) is >= 0 and int end ? value[..end] : value;

        // NumPy's numbers are written like np.float64(0.5).
        value = value[(value.IndexOf((byte)'(') + 1)..].Trim(" '"u8);
        if ((at < 0 ? double.NaN : Words.Number(value)) is { } number)
        {
            _meaning.Add(chunk, line, cells[0], cells[1], new EdgeValues(number), bothWays: false);
        }
        else
        {
            chunk.AddBad(line, $"{SafeText.Escape(Encoding.UTF8.GetString(_key!))} is {SafeText.Quote(value)}, which is not a number");
        }
    }

    [GeneratedRegex(@"^[^{]*[^{\s,;](?<mark>[ \t,;]+)\{(?<attributes>('[^']*':.*)?)\}\s*$", RegexOptions.NonBacktracking)]
    private static partial Regex Row();

    [GeneratedRegex("'([^']*)':")]
    private static partial Regex Key();
}
