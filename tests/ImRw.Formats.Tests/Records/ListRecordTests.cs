using ImRw.Formats.Records;

namespace ImRw.Formats.Tests.Records;

public sealed class ListRecordTests
{
    private const string Canal =
        """{"type":"INSERT","data":[{"id":1,"fan":"a","star":"b"},{"id":2,"fan":"c","star":"b"},{"id":3,"fan":"d","star":"b"}]}""";

    [Theory]
    [InlineData("$.data[*].fan", "$.data[*].star", Canal, "Link a b; Link c b; Link d b")]
    [InlineData("$.fan", "$.stars[*]", """{"fan":"a","stars":["b",7]}""", "Link a b; Link a 7")]
    [InlineData("$.fan", "$.stars[*]", """{"fan":"a","stars":"b"}""", "Link a b")]
    [InlineData("$.fan", "$.stars[*]", """{"fan":"a","stars":[]}""", "")]
    [InlineData(
        "$.rows[*].fan",
        "$.rows[*].stars[*].id",
        """{"rows":[{"fan":1,"stars":[{"id":2},{"id":3}]},{"fan":4,"stars":[{"id":2}]}]}""",
        "Link 1 2; Link 1 3; Link 4 2"
    )]
    [InlineData("$[*].fan", "$[*].star", """[{"fan":1,"star":2},{"fan":3,"star":2}]""", "Link 1 2; Link 3 2")]
    [InlineData(
        "$.fan",
        "$.stars[*]",
        """{"fan":"a"}""",
        "refused: in entry 1 of its list, there is nothing at $.stars[*], where 'to' is mapped"
    )]
    [InlineData("$.fan", "$.stars[*]", """{"fan":"a","stars":["b",""]}""", "refused: in entry 2 of its list, 'to' is missing or empty")]
    [InlineData("$.pair[0]", "$.pair[1]", """{"pair":["a","b"]}""", "Link a b")]
    public void Every_entry_of_a_list_is_read_or_none_is(string from, string to, string record, string expected)
    {
        var topic = new Decoded(("from", from), ("to", to));

        Assert.Equal(expected, topic.Of(record));
        Assert.Empty(topic.Warnings);
    }

    [Fact]
    public void One_operation_holds_for_all_the_rows_of_a_record()
    {
        var topic = new Decoded(("from", "$.data[*].fan"), ("to", "$.data[*].star"), ("type", "$.type"))
        {
            Types = [("add", "insert"), ("remove", "delete"), ("ignore", "alter")],
        };

        Assert.Equal("Unlink a b; Unlink c b; Unlink d b", topic.Of(Canal.Replace("INSERT", "DELETE")));
        Assert.Equal("", topic.Of("""{"type":"ALTER","data":null}"""));
    }

    [Fact]
    public void A_record_may_be_a_list_of_events() =>
        Assert.Equal(
            "Link a b; OptOut b; OptIn c",
            new Decoded().Of("""[{"from":"a","to":"b"}, {"type":"opt-out","user":"b"}, {"type":"EVENT_TYPE_OPT_IN","user":"c"}]""")
        );

    [Fact]
    public void A_path_that_drops_the_rest_of_a_list_is_warned_of_once()
    {
        var topic = new Decoded(("from", "$.data[0].fan"), ("to", "$.data[0].star"));

        Assert.Equal(["Link a b", "Link a b"], [topic.Of(Canal), topic.Of(Canal)]);
        Assert.Contains("write [*] for [0]", Assert.Single(topic.Warnings));
    }

    [Fact]
    public void A_table_s_column_of_lists_is_followed_by_its_old_values_or_refused()
    {
        const string Update = """{"op":"u","before":{"id":1,"stars":[2,3]},"after":{"id":1,"stars":[3,4]}}""";
        (string, string)[] mapping = [("from", "$.id"), ("to", "$.stars[*]")];

        Assert.Equal("Unlink 1 2; Unlink 1 3; Link 1 3; Link 1 4", new Decoded(mapping) { Rows = false }.Of(Update, """{"id":1}"""));
        Assert.Contains("set \"rows\": false", new Decoded(mapping).Of(Update, """{"id":1}"""));
        Assert.Contains(
            "REPLICA IDENTITY FULL",
            new Decoded(mapping) { Rows = false }.Of("""{"op":"u","before":null,"after":{"id":1,"stars":[3]}}""")
        );
    }

    [Fact]
    public void A_long_id_beside_a_long_list_is_refused_before_it_fills_the_memory() =>
        Assert.Equal(
            "refused: its list comes to over 16 MiB of events",
            new Decoded(("from", "$.fan"), ("to", "$.stars[*]")).Of(
                $$"""{"fan":"{{new string('a', 500)}}","stars":[{{string.Join(',', Enumerable.Repeat(1, 400_000))}}]}"""
            )
        );

    [Fact]
    public void Two_lists_that_do_not_lie_in_one_another_are_refused()
    {
        List<string> errors = [];

        _ = new FieldMapping(new Dictionary<string, string> { ["from"] = "$.fans[*]", ["to"] = "$.stars[*]" }, errors.Add);

        Assert.Contains("goes through a list of its own", Assert.Single(errors));
    }

    [Theory]
    [InlineData("""{"type":"profile","user":"a","cost":2,"name":"X","segments":["X"]}""", "Profile a  cost=2 unchanged=Name, Segments")]
    [InlineData(
        """{"type":"profile","user":"a","name":"Ann","segments":"X","alpha":{"X":"X"}}""",
        "Profile a  cost=1 name=Ann unchanged=Segments, Alpha"
    )]
    [InlineData(
        """{"from":"a","to":"X"}""",
        "refused: 'to' is '__debezium_unavailable_value', but must be an id; give the table REPLICA IDENTITY FULL"
    )]
    public void Debezium_s_placeholder_is_no_value(string record, string expected) =>
        Assert.Equal(expected, new Decoded().Of(record.Replace("X", "__debezium_unavailable_value")));
}
