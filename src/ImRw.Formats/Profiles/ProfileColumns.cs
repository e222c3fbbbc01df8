using ImRw.Formats.Tables;

namespace ImRw.Formats.Profiles;

internal enum ProfilePart
{
    User,
    Name,
    Cost,
    Segments,
    Eligible,
    Value,
}

/// <summary>
/// Which columns of a table hold which parts of a profile: by the user's flag, else by the header. Only segments may have several.
/// </summary>
internal sealed class ProfileColumns
{
    /// <summary>For each part, in order of preference.</summary>
    private static readonly string[][] Usual =
    [
        [.. ColumnNames.People, "uid", "id", "nodeid", "node", "influencerid", "influencer", "username", "screenname", "handle", "login"],
        ["name", "displayname", "fullname", "label", "username", "screenname", "nickname", "handle"],
        ["cost", "costs", "price", "fee"],
        ["segments", "segment", "audiences", "audience"],
        ["eligible"],
        ["value"],
    ];

    private static readonly string[] Marks = ["\t", ";", "|", ","];

    private readonly InputFile _source;
    private readonly SortedDictionary<int, ProfilePart> _parts = [];
    private readonly HashSet<ProfilePart> _leftOut = [];

    /// <param name="source">The file.</param>
    /// <param name="rows">Its first rows.</param>
    /// <param name="firstIsHeader">Whether its format says so.</param>
    /// <exception cref="UsageException">The columns are in doubt.</exception>
    public ProfileColumns(InputFile source, IReadOnlyList<string[]> rows, bool firstIsHeader)
    {
        _source = source;
        string[] named = [.. ColumnMap.NamesIn(source.Columns).Select(ColumnNames.Normalize)];

        // Further down or beside a number, one known word may be a value. One with a digit is rather an id, such as user1.
        bool IsHeader(int place) =>
            RowText.WidthOf(rows[place]) > 1
            && (
                rows[place].Any(cell => named.Contains(ColumnNames.Normalize(cell)))
                || CountParts([.. rows[place].Where(cell => !cell.Any(char.IsDigit))])
                    > (place == 0 && rows[0].All(cell => NumberCells.Loosely(cell) is null) ? 0 : 1)
            );

        int[] headers = [.. Enumerable.Range(0, Math.Min(rows.Count, HeaderFinder.MostTitleLines + 1)).Where(IsHeader)];
        HeaderRow = firstIsHeader ? 0 : headers.OrderByDescending(place => CountParts(rows[place])).FirstOrDefault(-1);
        Header = HeaderRow < 0 ? null : rows[HeaderRow];
        Width = Header?.Length ?? rows.Select(RowText.WidthOf).DefaultIfEmpty().Max();
        if (source.Columns?.Contains('=') == false)
        {
            TakePositions();
        }
        else
        {
            TakeNames();
            TakeUsual(rows);
        }

        if (rows.Count > 0 && (this[ProfilePart.User] < 0 || _parts.Count < 2))
        {
            throw new UsageException(
                $"{source.Name}: cannot tell which columns are the 'user' and their name, cost, value or segments"
                    + $"{(Header is null ? ", since there is no header" : $" among {SafeText.List(Header)}")}. Say so with {source.ColumnsFlag}, "
                    + "by position (user,name,cost,segments; - ignores one) or by header (user=login,cost=fee)."
            );
        }
    }

    /// <summary>Its place among the rows, or -1.</summary>
    public int HeaderRow { get; }

    public string[]? Header { get; }

    public int Width { get; }

    /// <summary>The part's first column, or -1.</summary>
    public int this[ProfilePart part] => Of(part).FirstOrDefault(-1);

    private IEnumerable<int> Ignored => Enumerable.Range(0, Width).Where(column => !_parts.ContainsKey(column));

    /// <summary>
    /// The mark under which one of the first lines is a header, or null. The rows would mislead, since their segments have marks of
    /// their own between them.
    /// </summary>
    public static string? DelimiterOf(TableLines lines) =>
        lines
            .Sample.Where(line => line.IsContent)
            .Take(HeaderFinder.MostTitleLines + 1)
            .SelectMany(line => Marks.Select(mark => (Mark: mark, Cells: RowText.Split(line.Text, mark))))
            .FirstOrDefault(split => split.Cells.Length > 1 && CountParts(split.Cells) > 1)
            .Mark;

    /// <summary>How many parts these cells would name as a header.</summary>
    public static int CountParts(string[] cells) => Usual.Count(names => cells.Any(cell => names.Contains(StemOf(cell))));

    public IEnumerable<int> Of(ProfilePart part) => _parts.Where(pair => pair.Value == part).Select(pair => pair.Key);

    public bool IsUsed(int column) => _parts.ContainsKey(column);

    public override string ToString() =>
        string.Join(", ", _parts.OrderBy(pair => pair.Value).Select(pair => $"{NameOf(pair.Value)} = {LabelOf(pair.Key)}"))
        + (Ignored.Any() ? $"; ignored: {string.Join(", ", Ignored.Take(20).Select(LabelOf))}" : "");

    /// <summary>Of an ignored column that may be meant for a part which has none. A budget without its costs would count heads.</summary>
    public IEnumerable<string> Hints()
    {
        (ProfilePart Part, string[] Words)[] signs =
        [
            (ProfilePart.Cost, ["cost", "price", "fee"]),
            (ProfilePart.Segments, ["segment", "audience", "region", "country", "city", "tier", "tags", "categor", "group"]),
            (ProfilePart.Eligible, ["eligib", "optin"]),
            (ProfilePart.Value, ["value", "ltv", "clv", "revenue"]),
        ];
        return from sign in signs
               where Header is not null && _source.Columns?.Contains('=') != false && this[sign.Part] < 0 && !_leftOut.Contains(sign.Part)
               from column in Ignored.Where(column => sign.Words.Any(ColumnNames.Normalize(Header![column]).Contains)).Take(1)
               select $"Hint: {LabelOf(column)} in {_source.Name} is ignored. If it holds '{NameOf(sign.Part)}', use "
                   + $"{_source.Flag("columns", $"{(_source.Columns is null ? "" : $"{_source.Columns},")}{NameOf(sign.Part)}={column + 1}")}.";
    }

    private static string NameOf(ProfilePart part) => part.ToString().ToLowerInvariant();

    /// <summary>A header without its unit or number, as in <c>Cost (EUR)</c> and <c>segment 2</c>.</summary>
    private static string StemOf(string cell) => ColumnNames.Normalize(cell.Split('(', '[')[0]).TrimEnd("0123456789".ToCharArray());

    private string LabelOf(int column) =>
        column < Header?.Length && Header[column] != "" ? SafeText.Quote(Header[column]) : $"column {column + 1}";

    private ProfilePart PartNamed(string name) =>
        Enum.GetValues<ProfilePart>()
            .Cast<ProfilePart?>()
            .FirstOrDefault(part => NameOf(part!.Value).Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new UsageException(
            $"{_source.ColumnsFlag}: {SafeText.Quote(name)} is none of {string.Join(", ", Enum.GetValues<ProfilePart>().Select(NameOf))}, "
                + "or - for a column to ignore."
        );

    private void Give(int column, ProfilePart part)
    {
        if ((part != ProfilePart.Segments && this[part] >= 0) || !_parts.TryAdd(column, part))
        {
            throw new UsageException($"{_source.ColumnsFlag}: '{NameOf(part)}' or its column is given twice.");
        }
    }

    private void TakePositions()
    {
        foreach ((int column, string name) in _source.Columns!.Split(',', StringSplitOptions.TrimEntries).Index())
        {
            if (name is not ("-" or ""))
            {
                Give(column, PartNamed(name));
            }
        }
    }

    private void TakeNames()
    {
        foreach (string[] pair in (_source.Columns?.Split(',') ?? []).Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            if (pair[^1] == "-")
            {
                _leftOut.Add(PartNamed(pair[0]));
            }
            else
            {
                Give(ColumnMap.ColumnNamed(pair[^1], Header, _source, _source.Name), PartNamed(pair[0]));
            }
        }
    }

    /// <summary>Without a header, only all four columns in the usual order leave no other reading.</summary>
    private void TakeUsual(IReadOnlyList<string[]> rows)
    {
        if (Header is null)
        {
            bool IsNumber(string[] row, int column) => NumberCells.Loosely(row.ElementAtOrDefault(column) ?? "") is not null;

            bool isUsual = _source.Columns is null && Width == 4 && IsNumber(rows[0], 2) && !rows.All(row => IsNumber(row, 1));
            Enumerable.Range(0, isUsual ? Width : 0).ToList().ForEach(column => Give(column, (ProfilePart)column));
            return;
        }

        foreach (ProfilePart part in Enum.GetValues<ProfilePart>().Where(part => this[part] < 0 && !_leftOut.Contains(part)))
        {
            int[] found = [.. Usual[(int)part].SelectMany(name => Ignored.Where(column => StemOf(Header[column]) == name))];
            found.Take(part == ProfilePart.Segments ? found.Length : 1).ToList().ForEach(column => Give(column, part));
        }

        // Where people are known by their names alone, those are their ids.
        if (this[ProfilePart.User] < 0 && this[ProfilePart.Name] == 0)
        {
            _parts[0] = ProfilePart.User;
        }
    }
}
