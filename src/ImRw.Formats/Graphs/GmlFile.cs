using System.Text.RegularExpressions;
using ImRw.Formats.Sources;
using ImRw.Formats.Text;

namespace ImRw.Formats.Graphs;

/// <summary>The Graph Modelling Language. A graph is undirected unless it says <c>directed 1</c>.</summary>
internal static partial class GmlFile
{
    /// <param name="start">The file's first letters.</param>
    public static bool Recognises(string start) => start.Contains('[') && Opening().IsMatch(start);

    public static INetworkFile Open(LineText text, HeldGraph graph)
    {
        var tokens = new GmlTokens(text);
        int graphs = 0;
        graph.BothWays = true;
        while (tokens.NextKey() is { } key)
        {
            if (tokens.NextValue() is not null)
            {
                continue;
            }

            if (key == "graph" && graphs++ == 0)
            {
                ReadGraph(tokens, graph);
            }
            else
            {
                tokens.SkipList();
            }
        }

        if (graphs > 1)
        {
            graph.WarnOfMoreGraphs();
        }

        return graphs > 0 ? new HeldGraphFile(graph, "GML", idsAreInternal: true) : throw tokens.Refusal("there is no 'graph [ … ]'.");
    }

    private static void ReadGraph(GmlTokens tokens, HeldGraph graph)
    {
        List<(string Key, string Value)> fields = [];
        string? Field(string name) => fields.Find(field => field.Key == name).Value;

        while (tokens.NextKey() is { } key)
        {
            long line = tokens.Line;
            if (tokens.NextValue() is { } value)
            {
                graph.BothWays = key == "directed" ? !IsTrue(value, tokens) : graph.BothWays;
                continue;
            }

            ReadFields(tokens, fields);
            if (key == "node" && Field("id") is { } id)
            {
                int node = graph.AddNode(line, id);
                fields.FindAll(field => field.Key != "id").ForEach(field => graph.Nodes.Set(node, field.Key, field.Value));
            }
            else if (key == "edge")
            {
                // Gephi gives the direction edge by edge.
                int edge = graph.AddEdge(
                    line,
                    Field("source"),
                    Field("target"),
                    Field("directed") is { } directed ? !IsTrue(directed, tokens) : null
                );
                fields
                    .FindAll(field => field.Key is not ("source" or "target" or "id" or "directed"))
                    .ForEach(field => graph.Edges.Set(edge, field.Key, field.Value));
            }
        }
    }

    /// <summary>The plain values of a list. The lists inside it say how to draw things.</summary>
    private static void ReadFields(GmlTokens tokens, List<(string Key, string Value)> fields)
    {
        fields.Clear();
        while (tokens.NextKey() is { } key)
        {
            if (tokens.NextValue() is { } value)
            {
                fields.Add((key, value));
            }
            else
            {
                tokens.SkipList();
            }
        }
    }

    private static bool IsTrue(string value, GmlTokens tokens) =>
        value.ToLowerInvariant() switch
        {
            "1" or "true" => true,
            "0" or "false" => false,
            _ => throw tokens.Refusal($"'directed' is {SafeText.Quote(value)}, but must be 0 or 1."),
        };

    [GeneratedRegex(
        @"\A(\s|#[^\r\n]*[\r\n]|[a-z]\w*\s+(""[^""]*""|[-+.0-9]+\s))*graph\s*\[",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking
    )]
    private static partial Regex Opening();
}
