using ImRw.Formats.Sources;

namespace ImRw.Formats.Graphs;

/// <summary>GraphML. Each graph says which way its edges go, and each edge may differ. Graphs inside nodes are flattened.</summary>
internal sealed class GraphMlFile(XmlElements xml, HeldGraph graph)
{
    /// <summary>Stands for yEd's drawing of a node, which holds its label.</summary>
    private const string Drawing = "nodegraphics";

    private readonly Dictionary<string, string> _keyNames = [];
    private readonly Dictionary<string, string> _nodeDefaults = new(StringComparer.OrdinalIgnoreCase);

    public INetworkFile Open()
    {
        int graphs = 0;
        foreach (string name in xml.Children())
        {
            if (name == "key")
            {
                ReadKey();
            }
            else if (name == "graph" && graphs++ == 0)
            {
                ReadGraph(outerBothWays: null);
            }
        }

        xml.Finish();
        if (graphs > 1)
        {
            graph.WarnOfMoreGraphs();
        }

        return graphs > 0 ? new HeldGraphFile(graph, "GraphML", idsAreInternal: false) : throw xml.Refusal("there is no <graph>");
    }

    private void ReadKey()
    {
        string id = xml["id"] ?? "";
        string name = _keyNames[id] = xml["attr.name"] ?? xml["yfiles.type"] ?? id;
        string domain = xml["for"]?.ToLowerInvariant() ?? "all";
        foreach (string value in xml.Children().Where(child => child == "default").Select(_ => xml.Text()))
        {
            if (domain is "edge" or "all")
            {
                graph.Edges.Set(-1, name, value);
            }

            if (domain is "node" or "all" && graph.Nodes.Keeps(name))
            {
                _nodeDefaults[name] = value;
            }
        }
    }

    private void ReadGraph(bool? outerBothWays)
    {
        bool? declared = xml["edgedefault"]?.ToLowerInvariant() switch
        {
            null => outerBothWays,
            "directed" => false,
            "undirected" => true,
            string other => throw xml.Refusal($"'edgedefault' is {SafeText.Quote(other)}, but must be directed or undirected"),
        };
        graph.BothWays = outerBothWays is null ? declared ?? false : graph.BothWays;
        foreach (string name in xml.Children())
        {
            if (name == "node")
            {
                int node = graph.AddNode(xml.Line, xml["id"]);
                foreach ((string key, string value) in _nodeDefaults)
                {
                    graph.Nodes.Set(node, key, value);
                }

                ReadContent(declared ?? false, (key, value) => graph.Nodes.Set(node, key, value));
            }
            else if (name == "edge")
            {
                int edge = graph.AddEdge(xml.Line, xml["source"], xml["target"], GoesBothWays(declared));
                if (xml["weight"] is { } weight)
                {
                    graph.Edges.Set(edge, "weight", weight);
                }

                ReadContent(declared ?? false, (key, value) => graph.Edges.Set(edge, key, value));
            }
            else if (name == "hyperedge")
            {
                graph.Warnings.Add(
                    "has hyperedges, which are not read. Write them as a table of users and items, and give that as --ratings"
                );
            }
        }
    }

    private bool GoesBothWays(bool? declared)
    {
        string? directed = xml["directed"]?.ToLowerInvariant();
        if (directed is null && declared is null)
        {
            graph.Warnings.Add("has no 'edgedefault', so its edges are taken to go one way. If they go both, use --undirected");
        }

        return directed switch
        {
            null => declared ?? false,
            "true" or "1" => false,
            "false" or "0" => true,
            _ => throw xml.Refusal($"'directed' is {SafeText.Quote(directed)}, but must be true or false"),
        };
    }

    private void ReadContent(bool bothWays, Action<string, string> set)
    {
        foreach (string name in xml.Children())
        {
            if (name == "graph")
            {
                ReadGraph(bothWays);
            }
            else if (name == "data" && xml["key"] is { } id && _keyNames.GetValueOrDefault(id, id) is var key)
            {
                set(key == Drawing ? "label" : key, xml.Text(key == Drawing ? "NodeLabel" : null));
            }
        }
    }
}
