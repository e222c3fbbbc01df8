using System.Text.RegularExpressions;

namespace ImRw.Formats.Graphs;

/// <summary>The nodes of a graph file, numbered from 0, with those of their attributes that may name them or tell users from items.</summary>
/// <param name="idAttribute">The one that the user wants as their ids, if any.</param>
internal sealed partial class HeldNodes(string? idAttribute)
{
    private static readonly string[] Labels = ["label", "name"];
    private static readonly string[] Sides = ["bipartite", "type"];

    private readonly Dictionary<string, int> _numbers = [];
    private readonly List<string> _ids = [];
    private readonly HashSet<int> _declared = [];
    private readonly Dictionary<string, Dictionary<int, string>?> _attributes = new(StringComparer.OrdinalIgnoreCase);

    public IReadOnlyList<string> Ids => _ids;

    public IEnumerable<string> AttributeNames => _attributes.Keys;

    /// <summary>The ids that only edges name, in a file that lists its nodes.</summary>
    public IEnumerable<string> Undeclared => _declared.Count == 0 ? [] : _ids.Where((_, node) => !_declared.Contains(node));

    /// <summary>Whether the ids only count the nodes, as in 0, 1, 2 or n1, n2, n2::n0, and so mean nothing outside the file.</summary>
    public bool AreSerial =>
        _declared.All(node =>
            Serial().Match(_ids[node]) is { Success: true } id
            && int.TryParse(id.Groups[1].ValueSpan, out int number)
            && number <= _declared.Count
        );

    /// <summary>The number of a node that an edge names, which may be declared later or never.</summary>
    public int NumberOf(string id)
    {
        if (_numbers.TryAdd(id, _ids.Count))
        {
            _ids.Add(id);
        }

        return _numbers[id];
    }

    /// <summary>Returns false if it has been declared before.</summary>
    public bool Declare(int node) => _declared.Add(node);

    public bool Keeps(string attribute) => Labels.Concat(Sides).Append(idAttribute).Contains(attribute, StringComparer.OrdinalIgnoreCase);

    public void Set(int node, string attribute, string value)
    {
        if (!_attributes.TryGetValue(attribute, out Dictionary<int, string>? values))
        {
            values = _attributes[attribute] = Keeps(attribute) ? [] : null;
        }

        if (value.Trim() is not "" and string text)
        {
            values?[node] = text;
        }
    }

    /// <summary>The attribute that holds labels: the first that could stand for the ids, or else any that is there; or null.</summary>
    public string? FindLabels() =>
        Labels
            .Where(name => _attributes.GetValueOrDefault(name) is { Count: > 0 })
            .OrderBy(name => WhyNoIds(name) is not null)
            .FirstOrDefault();

    /// <summary>Why the attribute's values cannot stand for the ids, or null.</summary>
    public string? WhyNoIds(string attribute)
    {
        Dictionary<int, string> values = _attributes.GetValueOrDefault(attribute) ?? [];
        HashSet<string> seen = [];
        return _declared.FirstOrDefault(node => !values.ContainsKey(node), -1) is >= 0 and int bare
                ? $"node {SafeText.Quote(_ids[bare])} has no {SafeText.Quote(attribute)}"
            : values.Values.FirstOrDefault(value => !seen.Add(value)) is { } twice
                ? $"two nodes have the {SafeText.Quote(attribute)} {SafeText.Quote(twice)}"
            : null;
    }

    /// <summary>Null for a node without that attribute.</summary>
    public string? ValueOf(int node, string attribute) => _attributes.GetValueOrDefault(attribute)?.GetValueOrDefault(node);

    /// <summary>Which nodes are on the second side of a bipartite graph, as NetworkX and igraph mark that; null if it is not marked.</summary>
    public bool[]? FindSecondSide()
    {
        static bool? SideOf(string? value) =>
            value?.ToLowerInvariant() switch
            {
                "0" or "false" or "user" or "users" => false,
                "1" or "true" or "item" or "items" => true,
                _ => null,
            };

        return Sides
            .Select(name => Enumerable.Range(0, _ids.Count).Select(node => SideOf(ValueOf(node, name))).ToArray())
            .Where(sides => !sides.Contains(null) && sides.Contains(true) && sides.Contains(false))
            .Select(sides => sides.Select(side => side!.Value).ToArray())
            .FirstOrDefault();
    }

    [GeneratedRegex(@"^(?:n[0-9]+::)*n?(0|[1-9][0-9]*)(\.0)?$")]
    private static partial Regex Serial();
}
