using System.Text;
using ImRw.Formats.Tests.Typed;

namespace ImRw.Formats.Tests;

/// <summary>One weighted, undirected network of users numbered from 1, written in every format.</summary>
internal static class EveryFormat
{
    public const int Users = 12;

    public static (int A, int B, int Weight)[] Edges { get; } =
    [
        .. from a in Enumerable.Range(1, Users)
        from b in Enumerable.Range(1, a - 1)
        where (a * b % 5 == 1 || b == a - 1)
        select (a, b, 1 + ((a + b) % 4)),
    ];

    public static (int From, int To, int Weight)[] Links { get; } =
    [.. Edges.Concat(Edges.Select(edge => (edge.B, edge.A, edge.Weight))).Order()];

    /// <summary>Each file's keywords are all its letters outside ids, so the whole text may change its case.</summary>
    public static IReadOnlyDictionary<string, string> Texts { get; } =
        new Dictionary<string, string>
        {
            ["table"] = "# café\nfrom,to,weight\n" + Each(Links, link => $"{link.From},{link.To},{link.Weight}"),
            ["Gephi"] = "Source;Target;Type;Label;Weight\n" + Each(Edges, edge => $"{edge.A};{edge.B};Undirected;café;{edge.Weight},0"),
            ["KONECT"] = $"% sym posweighted\n% {Edges.Length} {Users} {Users}\n" + Each(Edges, edge => $"{edge.A} {edge.B} {edge.Weight}"),
            ["Matrix Market"] =
                $"%%MatrixMarket matrix coordinate real symmetric\n{Users} {Users} {Edges.Length}\n"
                + Each(Edges, edge => $"{edge.A} {edge.B} {edge.Weight}"),
            ["dense Matrix Market"] =
                $"%%MatrixMarket matrix array real general\n{Users} {Users}\n" + Each(All.SelectMany(Row), weight => $"{weight}"),
            ["R"] = "\"Var1\",\"Var2\",\"Freq\"\n" + Each(All, a => Each(All, b => $"\"{a}\",\"{b}\",{WeightOf(a, b)}").TrimEnd()),
            ["Neo4j"] =
                ":START_ID(Person),weight:int,:END_ID(Person),:TYPE\n" + Each(Links, link => $"{link.From},{link.Weight},{link.To},KNOWS"),
            ["NetworkX"] = Each(Links, link => $"{link.From} {link.To} {{'weight': {link.Weight}}}"),
            ["lists"] = Each(All, user => $"{user} {Entries(user, ":")}"),
            ["matrix"] = $",{string.Join(',', All)}\n" + Each(All, user => $"{user},{string.Join(',', Row(user))}"),
            ["bare matrix"] = Each(All, user => string.Join(' ', Row(user))),
            ["METIS"] = $"% café\n{Users} {Edges.Length} 1\n" + Each(All, user => Entries(user, " ")),
            ["Pajek"] =
                $"% café\n*Vertices {Users}\n"
                + Each(All, user => $"{Users + 1 - user} \"{user}\"")
                + "*Edges\n"
                + Each(Edges, edge => $"{Users + 1 - edge.A} {Users + 1 - edge.B} {edge.Weight}"),
            ["GML"] =
                "Creator \"café\"\ngraph [\n"
                + Each(All, user => $"node [ id {user - 1} label \"{user}\" ]")
                + Each(Edges, edge => $"edge [\nsource {edge.A - 1}\ntarget {edge.B - 1}\nvalue {edge.Weight}\n]")
                + "]\n",
            ["GraphML"] =
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- café -->\n<graphml>\n<key id=\"d0\" for=\"edge\" attr.name=\"weight\"/>\n<graph edgedefault=\"undirected\">\n"
                + Each(All, user => $"<node id=\"{user}\"/>")
                + Each(Edges, edge => $"<edge source=\"{edge.A}\" target=\"{edge.B}\"><data key=\"d0\">{edge.Weight}</data></edge>")
                + "</graph>\n</graphml>\n",
            ["node-link"] =
                "{\"directed\": 0, \"graph\": {\"name\": \"café\"},\n\"nodes\": [\n"
                + string.Join(",\n", All.Select(user => $"{{\"id\": {user}}}"))
                + "],\n\"links\": [\n"
                + string.Join(",\n", Edges.Select(edge => $"{{\"source\": {edge.A}, \"target\": {edge.B}, \"weight\": {edge.Weight}}}"))
                + "]}\n",
            ["GEXF"] =
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<gexf>\n<meta><creator>café</creator></meta>\n<graph defaultedgetype=\"directed\">\n<nodes>\n"
                + Each(All, user => $"<node id=\"{user - 1}\" label=\"{user}\"/>")
                + "</nodes>\n<edges>\n"
                + Each(Links, link => $"<edge source=\"{link.From - 1}\" target=\"{link.To - 1}\" weight=\"{link.Weight}\"/>")
                + "</edges>\n</graph>\n</gexf>\n",
        };

    public static IReadOnlyDictionary<string, byte[]> Files { get; } =
        new Dictionary<string, byte[]>(Texts.Select(text => KeyValuePair.Create(text.Key, Encoding.UTF8.GetBytes(text.Value))))
        {
            ["Parquet"] = Parquets.Of([
                .. Links.Select(link => new
                {
                    Src = link.From,
                    Dst = link.To,
                    link.Weight,
                }),
            ]),
            ["Excel"] = Workbooks.Of(
                (
                    "Edges",
                    [
                        ["Source", "Target", "Weight"],
                        .. Links.Select(link => new object[] { link.From, link.To, link.Weight }),
                    ]
                )
            ),
            ["Excel matrix"] = Workbooks.Of(
                (
                    "Sheet1",
                    [
                        [null, .. All],
                        .. All.Select(user => (object?[])[user, .. Row(user)]),
                    ]
                )
            ),
        };

    private static IEnumerable<int> All => Enumerable.Range(1, Users);

    private static int WeightOf(int from, int to) => Links.FirstOrDefault(link => link.From == from && link.To == to).Weight;

    private static IEnumerable<int> Row(int user) => All.Select(other => WeightOf(user, other));

    private static string Entries(int user, string mark) =>
        string.Join(' ', Links.Where(link => link.From == user).Select(link => $"{link.To}{mark}{link.Weight}"));

    private static string Each<T>(IEnumerable<T> things, Func<T, string> line) => string.Concat(things.Select(thing => $"{line(thing)}\n"));
}
