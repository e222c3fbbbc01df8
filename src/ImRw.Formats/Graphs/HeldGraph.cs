namespace ImRw.Formats.Graphs;

/// <summary>
/// A graph as GML, GraphML and GEXF give it. Those may declare a node, or which way edges go, after the edges, and whether labels can be
/// ids is known only at the last node. So the graph is held, in a fraction of the file's size, before any of it is used.
/// </summary>
internal sealed class HeldGraph
{
    public HeldGraph(InputFile source, ReadOptions options)
    {
        Source = source;
        Meaning = new EdgeMeaning(source, hasAttributes: true);
        Nodes = new HeldNodes(Meaning.IdAttribute);
        Edges = new HeldEdges(source, Meaning, options);
    }

    public InputFile Source { get; }

    public EdgeMeaning Meaning { get; }

    public HeldNodes Nodes { get; }

    public HeldEdges Edges { get; }

    /// <summary>Of the edges that do not say.</summary>
    public bool BothWays { get; set; }

    /// <summary>Each goes on from the file's name.</summary>
    public HashSet<string> Warnings { get; } = [];

    /// <summary>Returns the node's number.</summary>
    /// <exception cref="UsageException">The id is missing, or is another node's.</exception>
    public int AddNode(long line, string? id) =>
        id is null ? throw new UsageException($"{Source.Name}, line {line}: a node has no id.")
        : Nodes.NumberOf(id) is int node && Nodes.Declare(node) ? node
        : throw new UsageException($"{Source.Name}, line {line}: a second node has the id {SafeText.Quote(id)}.");

    /// <summary>Returns the edge's number.</summary>
    public int AddEdge(long line, string? from, string? to, bool? bothWays)
    {
        int edge = Edges.Add(line);
        Edges[edge].From = from is null ? -1 : Nodes.NumberOf(from);
        Edges[edge].To = to is null ? -1 : Nodes.NumberOf(to);
        Edges[edge].BothWays = bothWays;
        return edge;
    }

    public void WarnOfMoreGraphs() => Warnings.Add("has several graphs. Only the first is read");
}
