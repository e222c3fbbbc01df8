using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>
/// Gives a <see cref="HeldGraph"/> its meaning: what its nodes are called, which attributes count, and which end is the user.
/// </summary>
internal sealed class HeldGraphFile : INetworkFile
{
    private readonly HeldGraph _graph;
    private readonly byte[]?[] _ids;
    private readonly bool[]? _isItem;
    private readonly HeldEdges.Attribute? _value;
    private readonly HeldEdges.Attribute? _weight;
    private readonly HeldEdges.Attribute? _time;
    private int _read;

    /// <param name="graph">The whole graph.</param>
    /// <param name="format">The format's name.</param>
    /// <param name="idsAreInternal">Whether the format's ids never mean anything outside the file.</param>
    public HeldGraphFile(HeldGraph graph, string format, bool idsAreInternal)
    {
        _graph = graph;
        InputFile source = graph.Source;
        string? labels = graph.Nodes.FindLabels();
        string? naming = ChooseNaming(labels, idsAreInternal);
        _ids =
        [
            .. graph.Nodes.Ids.Select(
                (id, node) => (naming is null ? id : graph.Nodes.ValueOf(node, naming)) is { } text ? Encoding.UTF8.GetBytes(text) : null
            ),
        ];
        if (naming is null && graph.Nodes.Undeclared.Take(5).ToArray() is [_, ..] undeclared)
        {
            graph.Warnings.Add($"has edges whose ends are not among its nodes, such as {SafeText.List(undeclared)}. They are added");
        }

        HeldEdges.Attribute? rating = graph.Edges.Find(Role.Rating);
        HeldEdges.Attribute? weight = graph.Edges.Find(Role.Weight);
        graph.Meaning.Values = (rating ?? weight) is { } value ? graph.Meaning.ValuesOr(value.Role) : null;
        _value = graph.Meaning.Values is null ? null : rating ?? weight;
        _weight = rating is not null && graph.Meaning.Values == Role.Rating ? weight : null;
        _time = graph.Edges.Find(Role.Time);
        _isItem = source.IsLinks ? null : graph.Nodes.FindSecondSide();
        CheckSides();
        (Role? Role, HeldEdges.Attribute? Attribute)[] roles = [(graph.Meaning.Values, _value), (Role.Weight, _weight), (Role.Time, _time)];
        roles = [.. roles.Where(role => role.Attribute is not null)];
        string[] ignored = [.. graph.Edges.AttributeNames.Except(roles.Select(role => role.Attribute!.Name))];
        string[] faulty =
        [
            .. roles.Where(role => role.Attribute!.HasProblems).Select(role => $"{ColumnNames.Of(role.Attribute!.Role, source.IsLinks)}=-"),
        ];
        string? other =
            naming is not null ? "id"
            : labels is not null && graph.Nodes.WhyNoIds(labels) is null ? labels
            : null;
        Understanding = graph.Meaning.Understand(
            source.Name,
            [
                source.IsLinks ? $"{format}, {DescribeDirection()}" : format,
                $"ids are the nodes' {SafeText.Quote(naming ?? "id")}",
                .. roles.Select(role => $"{ColumnNames.Of(role.Role!.Value, source.IsLinks)} = {SafeText.Quote(role.Attribute!.Name)}"),
                ignored.Length == 0 ? null : $"ignored: {SafeText.List(ignored)}",
            ]
        ) with
        {
            HasTimes = _time is not null,
            IfNoUserIsShared = other is null
                ? null
                : $"To go by the nodes' {SafeText.Quote(other)} in {source.Name}, use {source.Flag("columns", $"id={other}")}.",
            IfMostRowsAreBad =
                faulty.Length == 0 ? null : $"To ignore that attribute, use {source.Flag("columns", string.Join(',', faulty))}.",
            Notes = [.. graph.Warnings.Select(warning => $"Warning: {source.Name} {warning}."), .. HintsOf(ignored)],
        };
    }

    public Understanding Understanding { get; }

    public double ShareRead => _read / Math.Max(1.0, _graph.Edges.Count);

    private IEnumerable<HeldEdge> Edges => Enumerable.Range(0, _graph.Edges.Count).Select(edge => _graph.Edges[edge]);

    public void Read(RowWriter rows)
    {
        for (; _read < _graph.Edges.Count; _read++)
        {
            (int line, int from, int to, bool? bothWays) = _graph.Edges[_read];
            if ((CheckEnds(from, to) ?? _value?.ProblemOf(_read) ?? _weight?.ProblemOf(_read) ?? _time?.ProblemOf(_read)) is { } problem)
            {
                rows.AddBad(line, problem);
                continue;
            }

            if (_isItem?[from] == true)
            {
                (from, to) = (to, from);
            }

            long timeMs = _time?[_read] is { } time && !double.IsNaN(time) ? (long)time : Utf8Event.NoTime;
            var values = new EdgeValues(_value?[_read] ?? double.NaN, _weight?[_read] ?? double.NaN, timeMs);
            _graph.Meaning.Add(rows.Chunk, line, _ids[from], _ids[to], values, bothWays ?? _graph.BothWays);
            rows.EndRow();
        }
    }

    /// <summary>The file was closed when the graph had been read.</summary>
    public void Dispose() { }

    /// <summary>Of the edges' ignored attributes whose names suggest a weight or a time, unless the user has said what counts.</summary>
    private IEnumerable<string> HintsOf(string[] ignored) =>
        from role in new[] { Role.Weight, Role.Time }
        where
            _graph.Meaning.AttributeOf(role) is null
            && _graph.Source.Columns?.Contains('=') != false
            && (role == Role.Time ? _time : _value) is null
        from name in ignored.Where(role == Role.Time ? ColumnNames.SuggestsTime : ColumnNames.SuggestsWeight).Take(1)
        let word = ColumnNames.Of(role, _graph.Source.IsLinks)
        select $"Hint: {SafeText.Quote(name)} in {_graph.Source.Name} may hold {word}s, and is ignored. To read it, use {_graph.Source.Flag("columns", $"{word}={name}")}.";

    /// <summary>The attribute whose values are the ids, or null for the nodes' own.</summary>
    private string? ChooseNaming(string? labels, bool idsAreInternal)
    {
        HeldNodes nodes = _graph.Nodes;
        if (_graph.Meaning.IdAttribute is { } given)
        {
            return given.Equals("id", StringComparison.OrdinalIgnoreCase) ? null
                : nodes.WhyNoIds(given) is { } fault
                    ? throw new UsageException(
                        $"{_graph.Source.Name}: {fault}. The nodes have {SafeText.List(["id", .. nodes.AttributeNames])}."
                    )
                : given;
        }

        if (labels is null || !(idsAreInternal || nodes.AreSerial))
        {
            return null;
        }

        string? problem = nodes.WhyNoIds(labels);
        if (problem is not null)
        {
            _graph.Warnings.Add($"goes by the nodes' ids, since {problem}");
        }

        return problem is null ? labels : null;
    }

    /// <summary>An undirected edge may give its ends in either order, so a node on both sides leaves open which are the users.</summary>
    private void CheckSides()
    {
        HashSet<int> sources =
            _graph.Source.IsLinks || _isItem is not null
                ? []
                : [.. Edges.Where(edge => edge.BothWays ?? _graph.BothWays).Select(edge => edge.From)];
        if (
            !_graph.Source.PlacesIds
            && Edges.Select(edge => edge.To).FirstOrDefault(node => node >= 0 && sources.Contains(node), -1) is >= 0 and int both
        )
        {
            throw new UsageException(
                $"{_graph.Source.Name} is undirected, and node {SafeText.Quote(_graph.Nodes.Ids[both])} is at the start of one edge and the end of "
                    + "another, so users cannot be told from items. Give it as --links, or mark the nodes with 'bipartite' 0 and 1. "
                    + $"If each edge does start at its user, use {_graph.Source.Flag("columns", "user,item")}."
            );
        }
    }

    private string DescribeDirection() =>
        Edges.Select(edge => edge.BothWays ?? _graph.BothWays).DefaultIfEmpty(_graph.BothWays).Distinct().ToArray() switch
        {
            [true] => "undirected, so each edge counts both ways",
            [false] => "directed, so each source follows its target",
            _ => "directed or undirected edge by edge",
        };

    private string? CheckEnds(int from, int to) =>
        from < 0 || to < 0 ? $"the edge has no {(from < 0 ? "source" : "target")}"
        : _ids[from] is null || _ids[to] is null ? $"there is no node {SafeText.Quote(_graph.Nodes.Ids[_ids[from] is null ? from : to])}"
        : _isItem is not null && _isItem[from] == _isItem[to] ? $"both ends of the edge are {(_isItem[from] ? "items" : "users")}"
        : null;
}
