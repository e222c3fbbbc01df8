using ImRw.Formats.Sources;

namespace ImRw.Formats.Graphs;

/// <summary>Gephi's GEXF. Edges are undirected unless the graph or the edge says otherwise. In a graph with dates, an edge's start is its time.</summary>
internal sealed class GexfFile(XmlElements xml, HeldGraph graph)
{
    private readonly Dictionary<(bool OfEdges, string Id), string> _titles = [];
    private bool _hasDates;

    public INetworkFile Open()
    {
        int graphs = 0;
        foreach (string _ in xml.Children().Where(name => name == "graph" && graphs++ == 0))
        {
            graph.BothWays = GoesBothWays(xml["defaultedgetype"]) ?? true;
            _hasDates = xml["timeformat"]?.ToLowerInvariant() is "date" or "datetime";
            ReadParts(node: -1);
        }

        xml.Finish();
        if (graphs > 1)
        {
            graph.WarnOfMoreGraphs();
        }

        return graphs > 0 ? new HeldGraphFile(graph, "GEXF", idsAreInternal: false) : throw xml.Refusal("there is no <graph>");
    }

    /// <summary>The graph's, or a node's, which may hold more nodes and edges.</summary>
    private void ReadParts(int node)
    {
        foreach (string name in xml.Children())
        {
            switch (name)
            {
                case "attributes":
                    ReadTitles(ofEdges: string.Equals(xml["class"], "edge", StringComparison.OrdinalIgnoreCase));
                    break;
                case "nodes" or "edges":
                    ReadParts(node: -1);
                    break;
                case "node":
                    int inner = graph.AddNode(xml.Line, xml["id"]);
                    graph.Nodes.Set(inner, "label", xml["label"] ?? "");
                    ReadParts(inner);
                    break;
                case "edge":
                    ReadEdge();
                    break;
                case "attvalues" when node >= 0:
                    ReadValues(ofEdges: false, (title, value) => graph.Nodes.Set(node, title, value));
                    break;
            }
        }
    }

    private void ReadTitles(bool ofEdges)
    {
        foreach (string _ in xml.Children().Where(name => name == "attribute"))
        {
            string id = xml["id"] ?? "";
            string title = _titles[(ofEdges, id)] = xml["title"] ?? id;
            foreach (string __ in xml.Children().Where(name => name == "default" && ofEdges))
            {
                graph.Edges.Set(-1, title, xml.Text());
            }
        }
    }

    private void ReadEdge()
    {
        int edge = graph.AddEdge(xml.Line, xml["source"], xml["target"], GoesBothWays(xml["type"]));
        if ((xml["weight"] ?? xml["cardinal"]) is { } weight)
        {
            graph.Edges.Set(edge, "weight", weight);
        }

        ReadLifetime(edge);
        foreach (string name in xml.Children())
        {
            if (name == "attvalues")
            {
                ReadValues(ofEdges: true, (title, value) => graph.Edges.Set(edge, title, value));
            }
            else if (name is "spells" or "slices" or "timestamps")
            {
                foreach (string _ in xml.Children())
                {
                    ReadLifetime(edge);
                }
            }
        }
    }

    /// <summary>Of several spells, or several values over time, the last stands.</summary>
    private void ReadLifetime(int edge)
    {
        if ((xml["start"] ?? xml["startopen"] ?? xml["timestamp"] ?? xml["value"]) is { } start)
        {
            graph.Edges.Set(edge, _hasDates ? "time" : "start", start);
        }

        if ((xml["end"] ?? xml["endopen"]) is not null)
        {
            graph.Warnings.Add("has edges that end. They are all read, as if none did");
        }
    }

    private void ReadValues(bool ofEdges, Action<string, string> set)
    {
        foreach (string _ in xml.Children())
        {
            string id = xml["for"] ?? xml["id"] ?? "";
            set(_titles.GetValueOrDefault((ofEdges, id), id), xml["value"] ?? "");
        }
    }

    /// <summary>The short words are those of the format's first version.</summary>
    private bool? GoesBothWays(string? type) =>
        type?.ToLowerInvariant() switch
        {
            null or "" => null,
            "directed" or "dir" => false,
            "undirected" or "mutual" or "simple" or "sim" or "double" or "dou" => true,
            _ => throw xml.Refusal($"an edge's type is {SafeText.Quote(type)}, but must be directed, undirected or mutual"),
        };
}
