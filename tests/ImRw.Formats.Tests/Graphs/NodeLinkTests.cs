namespace ImRw.Formats.Tests.Graphs;

public sealed class NodeLinkTests
{
    [Theory]
    [InlineData(
        """{"directed":true,"multigraph":false,"graph":{"nodes":[1]},"nodes":[{"id":"a"},{"id":"b"}],"edges":[{"source":"a","target":"b","weight":2}]}""",
        "a>b x2"
    )]
    [InlineData("""{"directed":false,"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]}""", "b>a|a>b")]
    [InlineData("""{"links":[{"source":0,"target":2,"value":3}],"nodes":[{"name":"Ann"},{"name":"Bob"},{"name":"Cy"}]}""", "Ann>Cy x3")]
    [InlineData("""{"nodes":[{"name":"Ann"},{"name":"Bob"}],"links":[{"source":"Bob","target":"Ann"}]}""", "Bob>Ann")]
    [InlineData("""{"directed":true,"nodes":[{"id":2},{"id":0},{"id":1}],"links":[{"source":0,"target":1}]}""", "0>1")]
    [InlineData("""{"directed":true,"nodes":[{"id":10},{"id":20}],"links":[{"source":0,"target":1}]}""", "10>20")]
    [InlineData("""{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":{"id":"a","x":1},"target":{"id":"b"},"index":0}]}""", "a>b")]
    [InlineData("{\n \"directed\": true,\n \"links\": [\n  {\n   \"source\": \"a\",\n   \"target\": \"b\"\n  }\n ]\n}\n", "a>b")]
    public void Ends_are_ids_places_or_names(string text, string events) => Assert.Equal(events, Table.Links(text).Events);

    [Fact]
    public void A_long_file_on_one_line_is_read_whole_and_one_without_a_direction_says_so()
    {
        Table read = Table.Links(
            $$"""{"links":[{{string.Join(',', Enumerable.Range(1, 100_000).Select(fan => $$"""{"source":"é{{fan}}","target":"s"}"""))}}]}"""
        );

        Assert.Equal(100_000, read.Events.Split('|').Length);
        Assert.Contains("has no 'directed'", read.Notes);
    }

    [Theory]
    [InlineData("""{"nodes":[{"id":"a"}],"links":[{"source":"a","target":"b"}""", "not valid JSON")]
    [InlineData("""{"nodes":[{"id":"a"}]}""", "no list 'links' or 'edges'")]
    [InlineData("""{"nodes":[{"id":"a"}],"links":[{"source":"a"}]}""", "the edge has no target")]
    [InlineData("""{"links":[{"source":"a","target":"b"}]} {"links":[]}""", "not valid JSON")]
    public void A_broken_file_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Table.Refusal(() => Table.Links(text)));

    [Fact]
    public void GraphML_gives_a_node_without_a_value_the_key_s_default() =>
        Assert.Equal(
            "ann>book|bob>book",
            Table
                .Ratings(
                    """
                    <graphml><key id="s" for="node" attr.name="bipartite"><default>0</default></key><graph edgedefault="undirected">
                    <node id="ann"/><node id="bob"/><node id="book"><data key="s">1</data></node>
                    <edge source="ann" target="book"/><edge source="book" target="bob"/></graph></graphml>
                    """
                )
                .Events
        );

    [Theory]
    [InlineData("""{"directed":true,"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":"A","target":"b"}]}""")]
    [InlineData("""<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/><edge source="A" target="b"/></graph></graphml>""")]
    public void An_end_that_is_not_among_the_nodes_is_added_with_a_warning(string text)
    {
        Table read = Table.Links(text);

        Assert.Equal("A>b", read.Events);
        Assert.Contains("not among its nodes, such as A.", read.Notes);
    }
}
