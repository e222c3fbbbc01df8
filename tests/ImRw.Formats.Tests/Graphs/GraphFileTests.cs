using System.Text;

namespace ImRw.Formats.Tests.Graphs;

/// <summary>Pajek, GML, GraphML and GEXF are read with the direction, weights and names that they declare.</summary>
public sealed class GraphFileTests
{
    private const string Vertices = "*Vertices 3\n1 \"ann\" 0.1 0.2 box\n2 \"Bob Ray\"\n3 cy\n";
    private const string GmlNodes = "node [ id 1 label \"ann\" ] node [ id 2 label \"b&#246;b\" graphics [ x 1.0 fill \"#f]\" ] ]";
    private const string XmlNodes = "<node id='a'/><node id='b'/><node id='c'/>";

    [Theory]
    [InlineData(Vertices + "*Edges\n1 2\n", "ann>Bob Ray|Bob Ray>ann")]
    [InlineData("% made up\n*Network x\n" + Vertices + "*Arcs 2\n1 2 3 c Blue\n2 3 c Red\n*Edges\n3 1 -1\n", "ann>Bob Ray x3|Bob Ray>cy")]
    [InlineData(Vertices + "*Arcslist\n1 2 3\n2\n*Edgeslist\n2 3\n", "ann>Bob Ray|ann>cy|Bob Ray>cy|cy>Bob Ray")]
    [InlineData(Vertices + "*Matrix\n0 2 0\n0 0\n1 0 0 0\n*Partition p\n*Vertices 3\n1\n1\n2\n", "ann>Bob Ray x2|Bob Ray>cy")]
    [InlineData("*Vertices 2000000000\n*Arcs\n1 2000000000\n", "1>2000000000")]
    [InlineData("Creator \"x\"\ngraph [ " + GmlNodes + " edge [ source 1 target 2 value 3 ] ]", "ann>böb x3|böb>ann x3")]
    [InlineData("# note\ngraph\n[\nedge [ target 1 source 2 value 9 weight 2 ]\n" + GmlNodes + "\ndirected 1 ]", "böb>ann x2")]
    [InlineData("graph [ node [ id 5 ] node [ id 7 ] edge [ source 5 target 7 directed 1 value \"x\" ] ]", "5>7")]
    [InlineData(
        "graph [ directed 1 " + GmlNodes + " edge [ source 1 target 2 time 200 ] edge [ source 2 target 1 time 100 ] ]",
        "böb>ann @1970-01-01 00:01:40|ann>böb @1970-01-01 00:03:20"
    )]
    public void Pajek_and_GML_are_read(string text, string expected) => Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData(
        "<graph edgedefault='directed'>" + XmlNodes + "<edge source='a' target='b'/><edge source='b' target='c' directed='false'/></graph>",
        "a>b|b>c|c>b"
    )]
    [InlineData(
        "<key id='d' for='edge' attr.name='Weight'><default>2</default></key><graph edgedefault='undirected'>"
            + "<edge source='a' target='b'><data key='d'> 3.5 </data></edge><edge source='b' target='c' directed='true'/>"
            + XmlNodes
            + "</graph>",
        "a>b x3.5|b>a x3.5|b>c x2"
    )]
    [InlineData(
        "<key id='n' for='node' attr.name='name'/><graph edgedefault='directed'><node id='n0'><data key='n'>ann</data></node>"
            + "<node id='n1'><data key='n'><![CDATA[<b>]]></data></node><edge source='n0' target='n1'/></graph>",
        "ann><b>"
    )]
    [InlineData(
        "<key id='g' for='node' yfiles.type='nodegraphics'/><graph edgedefault='directed' xmlns:y='y'>"
            + "<node id='n0'><data key='g'><y:Shape><y:NodeLabel>ann<y:Model>x</y:Model></y:NodeLabel><y:Z>z</y:Z></y:Shape></data></node>"
            + "<node id='n1'><data key='g'><y:NodeLabel>bob</y:NodeLabel></data></node><edge source='n1' target='n0'/></graph>",
        "bob>ann"
    )]
    [InlineData(
        "<graph edgedefault='directed'><node id='g'><graph edgedefault='undirected'>"
            + XmlNodes
            + "<edge source='a' target='b'/></graph></node>"
            + "<edge source='b' target='c'/></graph>",
        "a>b|b>a|b>c"
    )]
    [InlineData("<graph edgedefault='directed'><edge source='a' target='b' weight='2'/></graph>", "a>b x2")]
    public void GraphML_is_read(string body, string expected) => Assert.Equal(expected, Table.Links(GraphMl(body)).Events);

    [Theory]
    [InlineData("", "<edge source='0' target='1' weight='2.0'/>", "ann>bob x2|bob>ann x2")]
    [InlineData(
        "defaultedgetype='directed'",
        "<edge source='0' target='1'/><edge source='1' target='0' type='mutual' weight='3'/>",
        "ann>bob|bob>ann x3|ann>bob x3"
    )]
    [InlineData(
        "defaultedgetype='directed'",
        "<edge source='0' target='1'><attvalues><attvalue for='7' value='4'/></attvalues></edge>",
        "ann>bob x4"
    )]
    [InlineData(
        "defaultedgetype='directed' timeformat='date'",
        "<edge source='0' target='1' start='2020-01-31'/>",
        "ann>bob @2020-01-31 00:00:00"
    )]
    [InlineData("defaultedgetype='directed' timeformat='double'", "<edge source='0' target='1' start='2007.0'/>", "ann>bob")]
    public void GEXF_is_read(string graph, string edges, string expected) => Assert.Equal(expected, Table.Links(Gexf(graph, edges)).Events);

    [Theory]
    [InlineData("*Vertices 3 2\n1 \"7\"\n2 \"8\"\n3 \"7\"\n*Edges\n1 3 4\n3 2 5\n", "7>7 4|8>7 5")]
    [InlineData("*Vertices 3 1\n1 ann\n2 up\n3 it\n*Matrix\n0 1\n", "ann>it")]
    [InlineData("*Vertices 2 1\n1 ann\n2 up\n*Matrix\n0 1\n0 0\n", "ann>up")]
    [InlineData(
        "graph [ node [ id 1 label \"up\" bipartite 1 ] node [ id 2 label \"ann\" bipartite 0 ] edge [ source 1 target 2 rating 4 weight 2 ] ]",
        "ann>up 4 x2"
    )]
    public void A_two_mode_graph_gives_activities_from_its_users(string text, string expected) =>
        Assert.Equal(expected, Table.Ratings(text).Events);

    [Fact]
    public void An_undirected_graph_whose_users_cannot_be_told_from_its_items_is_refused() =>
        Assert.Equal(
            "a>b|b>c",
            Table
                .FollowingAdvice(
                    Encoding.UTF8.GetBytes(
                        GraphMl("<graph edgedefault='undirected'><edge source='a' target='b'/><edge source='b' target='c'/></graph>")
                    ),
                    links: false,
                    "users cannot be told from items"
                )
                .Events
        );

    [Theory]
    [InlineData("id=id", "1>2")]
    [InlineData("id=mail", "a@x>b@x")]
    [InlineData("to,from,weight=calls", "bob>ann x7")]
    public void The_flag_for_columns_names_attributes_and_turns_edges_round(string columns, string expected) =>
        Assert.Equal(
            expected,
            Table
                .Links(
                    "graph [ directed 1 node [ id 1 label \"ann\" mail \"a@x\" ] node [ id 2 label \"bob\" mail \"b@x\" ] edge [ source 1 target 2 calls 7 ] ]",
                    columns
                )
                .Events
        );

    [Theory]
    [InlineData("*Vertices 2\n1 \"ann\"\n2 \"ann\"\n*Arcs\n1 2\n", "labelled 'ann', so all go by their numbers")]
    [InlineData("*Vertices 2\n1 \"2\"\n*Arcs\n1 2\n", "labelled '2', so all go by their numbers")]
    [InlineData("*Vertices 2\n*Arcs\n1 2\n*Network b\n*Vertices 2\n*Arcs\n2 1\n", "Only the first is read")]
    [InlineData("*Vertices 2\n*Arcs :1 \"likes\"\n1 2\n*Arcs :2 \"hates\"\n", "2 relations")]
    [InlineData(
        "graph [ directed 1 node [ id 1 label \"a\" ] node [ id 2 label \"a\" ] edge [ source 1 target 2 ] ]",
        "two nodes have the 'label' 'a'"
    )]
    [InlineData("<graphml><graph><edge source='1' target='2'/></graph></graphml>", "no 'edgedefault'")]
    [InlineData(
        "<graphml><graph edgedefault='directed'><edge source='1' target='2'/><hyperedge/></graph><graph/></graphml>",
        "hyperedges.*\n.*several graphs"
    )]
    [InlineData("<gexf><graph><edges><edge source='1' target='2' type='directed' end='3'/></edges></graph></gexf>", "edges that end")]
    public void Nodes_are_never_merged_and_nothing_is_left_out_in_silence(string text, string warning)
    {
        Assert.Equal("1>2", Table.Links(text).Events);
        Assert.Matches($"Warning: .*{warning}", Table.Links(text).Notes);
    }

    [Theory]
    [InlineData(Vertices + "*Arcs\n1 2\n1 4\n", "line 7: '4' is not a vertex from 1 to 3")]
    [InlineData(Vertices + "*Arcs\n1 2 1,5\n", "line 6: its value is '1,5'")]
    [InlineData(Vertices + "*Matrix\n0 1 0\n", "has 3 values, and not 3 by 3")]
    [InlineData(Vertices + "*Events\nTI 1\n", "line 5: '\\*events' is no section")]
    [InlineData("graph [\n" + GmlNodes + "\nedge [ source 1 target 3 ] ]", "line 3: there is no node '3'")]
    [InlineData("graph [\n" + GmlNodes + "\nedge [ source 1 target 2 ]", "ends inside a list")]
    [InlineData("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: a second node has the id '1'")]
    [InlineData("graph [ edge [ source 1 target 2 weight \"much\" ] ]", "'weight' is 'much'.*--link-columns weight=-")]
    [InlineData(
        "\n<?xml version='1.0'?>\n<graphml>\n<graph edgedefault='directed'>\n<edge source='a'/></graph></graphml>",
        "line 5: the edge has no target"
    )]
    [InlineData("<graphml>\n<graph edgedefault='directed'><edge source='a' target='b'/>", "not valid XML")]
    [InlineData("<graphml><graph/></graphml>\n<graphml/>", "line 2: it is not valid XML")]
    public void A_fault_is_named_with_its_place(string text, string message) =>
        Assert.Matches($"table.dat.*{message}", Table.Refusal(() => Table.Links(text)));

    [Fact]
    public void A_DTD_is_never_read_or_applied()
    {
        using var folder = new TempFolder();
        string secret = new Uri(folder.Write("secret.txt", "secret")).AbsoluteUri;
        string Using(string declarations, string id) =>
            $"<!DOCTYPE graphml {declarations}>{GraphMl($"<graph edgedefault='directed'><edge source='a' target='{id}'/></graph>")}";

        Assert.Equal("a>b", Table.Links(Using($"SYSTEM '{secret}'", "b")).Events);
        Assert.All(
            [Using($"[<!ENTITY e SYSTEM '{secret}'>]", "&e;"), Using("[<!ENTITY d 'ha'><!ENTITY e '&d;&d;'>]", "&e;")],
            text => Assert.Contains("entities are never read", Table.Refusal(() => Table.Links(text)))
        );
    }

    [Fact]
    public void A_declared_encoding_is_honoured() =>
        Assert.Equal(
            "Аня>b",
            Table
                .Read(
                    CodePagesEncodingProvider
                        .Instance.GetEncoding(1251)!
                        .GetBytes(
                            "<?xml version='1.0' encoding='windows-1251'?>"
                                + GraphMl("<graph edgedefault='directed'><edge source='Аня' target='b'/></graph>")
                        )
                )
                .Events
        );

    [Fact]
    public void A_whole_file_may_be_one_line()
    {
        string[] links = [.. Enumerable.Range(0, 40_000).Select(edge => $"é{edge}>ü{edge}")];
        string Edges(string before, string between, string after) =>
            string.Concat(links.Select(link => before + link.Replace(">", between) + after));

        Assert.Equal(
            links,
            Table.Links(GraphMl($"<graph edgedefault='directed'>{Edges("<edge source='", "' target='", "'/>")}</graph>")).Events.Split('|')
        );
        Assert.Equal(links, Table.Links($"graph [ directed 1 {Edges("edge [ source \"", "\" target \"", "\" ] ")}]").Events.Split('|'));
    }

    [Fact]
    public void Labels_that_no_other_file_uses_bring_the_flag_for_the_ids()
    {
        using var folder = new TempFolder();
        InputFile links = InputFile.Links(folder.Write("g.gexf", Gexf("", "<edge source='0' target='1'/>")));
        Assert.Matches(
            "share no user.*--link-columns id=id",
            Table.Of([links, InputFile.Ratings(folder.Write("r.csv", "user,item\n0,up\n"))]).Notes
        );
    }

    private static string GraphMl(string body) => $"<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>{body}</graphml>";

    private static string Gexf(string graph, string edges) =>
        $"<gexf version='1.3'><meta/><graph {graph}><attributes class='edge'><attribute id='7' title='weight'/></attributes>"
        + $"<nodes><node id='0' label='ann'/><node id='1' label='bob'/></nodes><edges>{edges}</edges></graph></gexf>";
}
