namespace ImRw.Formats.Tests.Records;

/// <summary>Debezium's forms, as its manual gives them.</summary>
public sealed class ChangeStreamTests
{
    private const string Key = """{"id":5}""";
    private const string Row = """{"id":5,"who":"ann","what":"book"}""";
    private static readonly (string, string)[] Mapping = [("user", "$.who"), ("item", "$.what")];

    private readonly Decoded _topic = new(Mapping);

    [Theory]
    [InlineData(Row, "Leave ann book row=1")]
    [InlineData("""{"id":5,"who":null,"what":null}""", "Delete row=1")]
    [InlineData("""{"id":5,"who":0,"what":0}""", "Delete row=1")]
    [InlineData("""{"id":5,"who":"","what":""}""", "Delete row=1")]
    [InlineData("null", "Delete row=1")]
    public void A_delete_needs_only_its_key(string before, string expected)
    {
        Assert.Equal("Join ann book row=1", _topic.Of($$"""{"after":{{Row}},"op":"c"}""", Key));
        Assert.Equal(expected, _topic.Of($$"""{"before":{{before}},"after":null,"op":"d"}""", Key));
        Assert.Equal("Delete row=1", _topic.Of(null, Key));
    }

    [Fact]
    public void A_row_is_the_same_however_its_key_is_wrapped_and_another_with_other_values()
    {
        string[] keys =
        [
            """{"a":1,"b":"x"}""",
            """{"schema":{"type":"struct"},"payload":{"b":"x", "a":1}}""",
            "\0\0\0\0\u0009" + """{"a":1,"b":"x"}""",
            """{"a":"1x","b":""}""",
            "Struct{a=1}",
        ];
        Assert.Equal(["1", "1", "1", "2", "3"], keys.Select(key => _topic.Of($$"""{"after":{{Row}},"op":"u"}""", key)[^1..]));
    }

    [Fact]
    public void Without_a_key_or_with_rows_turned_off_a_delete_needs_its_old_values()
    {
        const string Delete = """{"before":{"id":5,"who":0,"what":0},"op":"d"}""";
        Assert.Matches("^refused: .*primary key.*REPLICA IDENTITY FULL", _topic.Of(Delete));
        var byPair = new Decoded(Mapping) { Rows = false };
        Assert.Equal("Leave ann book", byPair.Of($$"""{"before":{{Row}},"op":"d"}""", Key));
        Assert.Equal("", byPair.Of(null, Key));
        Assert.Equal("Leave 1 p", byPair.Of(Delete, """{"who":1,"what":"p"}"""));
    }

    [Theory]
    [InlineData(""" "__deleted":"true" """, "Leave ann book")]
    [InlineData(""" "__deleted":true """, "Leave ann book")]
    [InlineData(""" "__op":"d" """, "Leave ann book")]
    [InlineData(""" "__deleted":"false" """, "Join ann book")]
    [InlineData(""" "__op":"u","__source_ts_ms":1600000000000 """, "Join ann book time=1600000000000")]
    public void A_flattened_change_is_read_mapped_or_not(string marks, string expected)
    {
        Assert.Equal(expected, _topic.Of($$"""{"who":"ann","what":"book",{{marks}}}"""));
        Assert.Equal($"{expected} row=1", _topic.Of($$"""{"who":"ann","what":"book",{{marks}}}""", Key));
        Assert.Equal($"{expected} row=1", new Decoded().Of($$"""{"user":"ann","item":"book",{{marks}}}""", Key));
    }

    [Fact]
    public void The_operation_may_be_in_a_header_or_a_CloudEvent_s_attribute()
    {
        Assert.Equal("Leave ann book row=1", _topic.Of(Row, Key, ("__op", "d")));
        Assert.Equal("Unlink a b", new Decoded().Of("""{"from":"a","to":"b"}""", "", ("__op", "\"d\"")));
        Assert.Equal(
            "Leave ann book time=1600000000000 row=1",
            _topic.Of(
                $$$$"""
                {"specversion":"1.0","id":"1","source":"/debezium/postgresql/shop","type":"io.debezium.postgresql.datachangeevent",
                 "iodebeziumop":"d","iodebeziumtsms":"1600000000000","data":{"schema":{},"payload":{"before":{{{{Row}}}},"after":null}}}
                """,
                Key
            )
        );
        Assert.StartsWith("refused: '__deleted' is 'perhaps'", _topic.Of("""{"who":"ann","what":"book","__deleted":"perhaps"}"""));
    }

    [Fact]
    public void Unmarked_rows_need_a_key_s_schema_or_the_mapping_s_word_and_their_tombstones_say_so()
    {
        Assert.Equal("", _topic.Of(null, Key));
        Assert.Equal("Join ann book", _topic.Of(Row, Key));
        Assert.Matches("^refused: .*\"rows\": true", _topic.Of(null, Key));

        var told = new Decoded(Mapping) { Rows = true };
        Assert.Equal(("Delete row=1", "Join ann book row=1"), (told.Of(null, "5"), told.Of(Row, "5")));
        Assert.Equal(
            "Join ann book row=1",
            new Decoded(Mapping).Of(
                $$"""{"schema":{"name":"shop.t.Value"},"payload":{{Row}}}""",
                $$"""{"schema":{"name":"shop.t.Key"},"payload":{{Key}}}"""
            )
        );
    }

    [Fact]
    public void After_a_restart_a_lone_tombstone_finds_its_row_and_after_an_upgrade_a_bare_delete_is_not_silent()
    {
        Assert.Equal("Delete row=1", new Decoded { Content = TopicContent.Changes }.Of(null, Key));
        var upgraded = new Decoded(Mapping) { Content = TopicContent.Unrecorded };
        Assert.Equal("Leave ann book row=1", upgraded.Of($$"""{"before":{{Row}},"op":"d"}""", Key));
        Assert.Matches("^Delete row=1; refused: .*rebuild", upgraded.Of("""{"before":{"id":5},"op":"d"}""", Key));
    }

    [Fact]
    public void A_row_that_names_nothing_any_more_gives_up_what_it_held() =>
        Assert.StartsWith(
            "Delete row=1; refused: there is nothing at $.who",
            _topic.Of("""{"after":{"id":5,"who":null,"what":"book"},"op":"u"}""", Key)
        );

    [Fact]
    public void In_a_table_that_logs_events_a_removal_is_an_order_and_in_one_with_a_flag_it_is_the_row_s_own()
    {
        Assert.Equal("Delete row=1; Unlink a b", new Decoded().Of("""{"after":{"type":"unlink","from":"a","to":"b"},"op":"c"}""", Key));
        Assert.Equal("Delete row=1", new Decoded().Of("""{"before":{"type":"unlink","from":"a","to":"b"},"op":"d"}""", Key));
        var flagged = new Decoded([.. Mapping, ("type", "$.active")]) { Types = [("add", "true"), ("remove", "false")] };
        Assert.Equal("Leave ann book row=1", flagged.Of("""{"after":{"who":"ann","what":"book","active":false},"op":"u"}""", Key));
    }

    [Fact]
    public void A_key_that_names_only_a_user_removes_no_profile() =>
        Assert.Equal("Delete row=1", new Decoded().Of("""{"before":{"user":"ann","item":null},"op":"d"}""", """{"user":"ann"}"""));

    [Theory]
    [InlineData("""{"who":42.0,"what":"x","stars":"4.5","day":18518}""", "Rating 42 x rating=4.5 time=1599955200000")]
    [InlineData("""{"who":{"scale":0,"value":"Kg=="},"what":"x","stars":{"scale":2,"value":"AcI="}}""", "Rating 42 x rating=4.5")]
    [InlineData("""{"who":1,"what":"x","stars":"AcI="}""", "refused: 'rating' is 'AcI=', but must be a number (for a decimal in base64")]
    [InlineData(
        """ "{\"who\": {\"$numberLong\": \"42\"}, \"what\": {\"$oid\": \"5f0a\"}, \"stars\": {\"$numberDecimal\": \"4.5\"}, \"day\": {\"$date\": 86400000}}" """,
        "Rating 42 5f0a rating=4.5 time=86400000"
    )]
    [InlineData(
        """ "{\"who\": {\"$binary\": \"ABEiM0RVZneImaq7zN3u/w==\", \"$type\": \"04\"}, \"what\": 1, \"stars\": 4}" """,
        "Rating 00112233-4455-6677-8899-aabbccddeeff 1 rating=4"
    )]
    [InlineData("null", "refused: it is a Debezium change without the row after it; with MongoDB")]
    public void Columns_are_read_as_the_producer_means_them(string after, string expected) =>
        Assert.StartsWith(
            expected,
            new Decoded([.. Mapping, ("rating", "$.stars"), ("time", "$.day")]).Of($$"""{"after":{{after}},"op":"u"}""")
        );

    [Theory]
    [InlineData("io.debezium.time.Date", 18518, 1599955200000)]
    [InlineData("org.apache.kafka.connect.data.Timestamp", 5000, 5000)]
    [InlineData("io.debezium.time.MicroTimestamp", 50_000_000_000_000, 50_000_000_000)]
    [InlineData("io.debezium.time.NanoTimestamp", 1_600_000_000_123_456_789, 1_600_000_000_123)]
    public void With_its_schema_at_hand_a_record_s_decimals_and_times_are_exact(string type, long time, long ms)
    {
        const string Decimal = """ "type":"bytes","name":"org.apache.kafka.connect.data.Decimal" """;
        string record = $$$$"""
            {"schema":{"type":"struct","fields":[{"field":"after","type":"struct","fields":[
               {"field":"who",{{{{Decimal}}}},"parameters":{"scale":"1"}},{"field":"stars",{{{{Decimal}}}},"parameters":{"scale":"2"}},
               {"field":"at","type":"int64","name":"{{{{type}}}}"}]}]},
             "payload":{"after":{"who":"AaQ=","what":"Kg==","stars":"AcI=","at":{{{{time}}}}},"op":"c"}}
            """;
        Assert.Equal($"Rating 42 Kg== rating=4.5 time={ms}", new Decoded([.. Mapping, ("rating", "$.stars"), ("time", "$.at")]).Of(record));
    }
}
