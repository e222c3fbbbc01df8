using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using ImRw.Formats.Sources;

namespace ImRw.Formats.Graphs;

/// <summary>
/// Node-link JSON, as NetworkX and D3 write it: <c>nodes</c>, and <c>links</c> or <c>edges</c> whose ends are the nodes' ids or their places.
/// </summary>
internal sealed partial class NodeLinkFile(JsonTokens json, HeldGraph graph)
{
    // Until all nodes are known, an edge's ends are places in this list.
    private readonly OrderedDictionary<string, bool> _endIsNumber = [];
    private readonly List<int> _nodes = [];
    private bool _hasNumericIds;

    /// <param name="start">The file's first letters.</param>
    public static bool Recognises(string start) => Opening().IsMatch(start);

    public INetworkFile Open()
    {
        bool? directed = null;
        bool hasEdges = false;
        if (json.NextToken().Type != JsonTokenType.StartObject)
        {
            throw json.Refusal("node-link JSON is one object, with 'nodes' and 'links'");
        }

        while (json.NextToken() is (JsonTokenType.PropertyName, string written))
        {
            string name = written.ToLowerInvariant();
            if (name == "directed")
            {
                directed = Truth(json.NextValue());
                continue;
            }

            JsonTokenType first = json.NextToken().Type;
            if (first == JsonTokenType.StartArray && name is "nodes" or "links" or "edges")
            {
                hasEdges |= name != "nodes";
                ReadList(name == "nodes" ? AddNode : AddEdge);
            }
            else
            {
                json.Skip(first);
            }
        }

        // This refuses whatever follows the object.
        json.NextToken();
        if (!hasEdges)
        {
            throw json.Refusal("there is no list 'links' or 'edges'. JSON events, one on each line, are read with --events");
        }

        graph.BothWays = directed == false;
        if (directed is null)
        {
            graph.Warnings.Add("has no 'directed', so its edges are taken to go one way. If they go both, use --undirected");
        }

        ResolveEnds();
        return new HeldGraphFile(graph, "node-link JSON", idsAreInternal: false);
    }

    [GeneratedRegex(
        """\A\s*\{(.*"(nodes|links|edges)"\s*:\s*\[|\s*"(directed|multigraph)"\s*:)""",
        RegexOptions.IgnoreCase | RegexOptions.Singleline | RegexOptions.NonBacktracking
    )]
    private static partial Regex Opening();

    private static JsonElement? Field(JsonElement parent, string name) =>
        parent.ValueKind != JsonValueKind.Object
            ? null
            : parent
                .EnumerateObject()
                .Where(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase) && field.Value.ValueKind != JsonValueKind.Null)
                .Select(JsonElement? (field) => field.Value)
                .FirstOrDefault();

    /// <summary>NetworkX writes a node that is a tuple as a list, with whatever spacing the file has.</summary>
    private static string TextOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? JsonSerializer.Serialize(value) : value.ToString();

    private static IEnumerable<(string Name, string Value)> AttributesOf(JsonElement entry, params string[] others) =>
        entry.ValueKind != JsonValueKind.Object
            ? []
            : entry
                .EnumerateObject()
                .Where(field =>
                    field.Value.ValueKind is not (JsonValueKind.Null or JsonValueKind.Object or JsonValueKind.Array)
                    && !others.Contains(field.Name, StringComparer.OrdinalIgnoreCase)
                )
                .Select(field => (field.Name, field.Value.ToString()));

    private bool Truth(JsonElement? value) =>
        value?.GetRawText().Trim('"').ToLowerInvariant() switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            _ => throw json.Refusal("'directed' must be true or false"),
        };

    private void ReadList(Action<JsonElement> add)
    {
        while (json.NextValue() is { } entry)
        {
            try
            {
                add(entry);
            }
            catch (InvalidOperationException)
            {
                throw json.Refusal("a text is not valid Unicode");
            }
        }
    }

    private void AddNode(JsonElement entry)
    {
        JsonElement? id = entry.ValueKind == JsonValueKind.Object ? Field(entry, "id") : entry;
        _hasNumericIds |= id is not { ValueKind: JsonValueKind.String };
        int node = graph.AddNode(json.Line, id is { } given ? TextOf(given) : $"{_nodes.Count}");
        _nodes.Add(node);
        foreach ((string name, string value) in AttributesOf(entry, "id"))
        {
            graph.Nodes.Set(node, name, value);
        }
    }

    private void AddEdge(JsonElement entry)
    {
        int edge = graph.Edges.Add(json.Line);
        graph.Edges[edge].From = PlaceOf(Field(entry, "source") ?? Field(entry, "from"));
        graph.Edges[edge].To = PlaceOf(Field(entry, "target") ?? Field(entry, "to"));
        foreach ((string name, string value) in AttributesOf(entry, "source", "target", "from", "to", "id", "key", "index"))
        {
            graph.Edges.Set(edge, name, value);
        }
    }

    /// <summary>A layout that D3 has run has whole nodes for ends.</summary>
    private int PlaceOf(JsonElement? written)
    {
        if ((written is { ValueKind: JsonValueKind.Object } node ? Field(node, "id") ?? Field(node, "index") : written) is not { } end)
        {
            return -1;
        }

        _endIsNumber.TryAdd(TextOf(end), end.ValueKind == JsonValueKind.Number, out int place);
        return place;
    }

    /// <summary>Ends are ids, unless all are numbers of places and some is no id. Nodes without ids may be called by their names.</summary>
    private void ResolveEnds()
    {
        int? Position(string end) =>
            int.TryParse(end, NumberStyles.None, CultureInfo.InvariantCulture, out int place) && place < _nodes.Count ? place : null;

        HashSet<string> ids = [.. graph.Nodes.Ids];
        bool areIds = _endIsNumber.Keys.All(ids.Contains);
        bool mayBePlaces = _endIsNumber.Count > 0 && _endIsNumber.All(end => end.Value && Position(end.Key) is not null);
        if (mayBePlaces && areIds && !_hasNumericIds && _endIsNumber.Keys.Any(end => graph.Nodes.Ids[_nodes[Position(end)!.Value]] != end))
        {
            graph.Warnings.Add(
                "has numbers for the ends of its edges and texts for its ids. The ends are read as ids, and not as places in 'nodes'"
            );
        }

        Dictionary<string, int> byLabel =
            areIds || graph.Nodes.FindLabels() is not { } label || graph.Nodes.WhyNoIds(label) is not null
                ? []
                : _nodes.ToDictionary(node => graph.Nodes.ValueOf(node, label)!);
        bool areLabels = _endIsNumber.Keys.All(byLabel.ContainsKey);
        int[] numbers =
        [
            .. _endIsNumber.Keys.Select(end =>
                mayBePlaces && !areIds ? _nodes[Position(end)!.Value]
                : areLabels ? byLabel[end]
                : graph.Nodes.NumberOf(end)
            ),
        ];
        for (int edge = 0; edge < graph.Edges.Count; edge++)
        {
            ref HeldEdge held = ref graph.Edges[edge];
            held.From = held.From < 0 ? -1 : numbers[held.From];
            held.To = held.To < 0 ? -1 : numbers[held.To];
        }
    }
}
