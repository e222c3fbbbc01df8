using System.Text;

namespace ImRw.Formats.Tests.Records;

public sealed class ExistingTopicTests
{
    private const string Row = """{"id":5,"customer_id":1,"product_id":"p","stars":4}""";
    private const string Source = """ "source":{"connector":"postgresql","ts_ms":1600000000000},"ts_ms":1600000009999 """;
    private const string Rated = "Rating 1 p rating=4 time=1600000000000";

    private readonly Decoded _reviews = new(("user", "$.customer_id"), ("item", "$.product_id"), ("rating", "$.stars"));

    [Fact]
    public void A_mapping_reads_paths_and_constants_and_nothing_else()
    {
        var decoded = new Decoded(("user", "$.customer.id"), ("item", "$.lines[1]['sku code']"), ("kind", "group"), ("weight", "$.qty"));
        Assert.Equal(
            "Join 7 b group weight=3",
            decoded.Of("""{"type":"order","rating":1,"weight":9,"customer":{"id":7},"lines":[{},{"sku code":"b"}],"qty":"3"}""")
        );
        Assert.Equal(
            "refused: there is nothing at $.customer.id, where 'user' is mapped",
            decoded.Of("""{"user":"u","lines":[{},{"sku code":"b"}]}""")
        );
    }

    [Fact]
    public void A_missing_rating_is_refused_and_not_taken_for_a_join() =>
        Assert.StartsWith("refused: there is nothing at $.stars", _reviews.Of("""{"customer_id":1,"product_id":"p","stars":null}"""));

    [Theory]
    [InlineData("c", "null", Row, Rated)]
    [InlineData("r", "null", Row, Rated)]
    [InlineData("u", "null", Row, Rated)]
    [InlineData("u", """{"id":5,"customer_id":1,"product_id":"p","stars":2}""", Row, Rated)]
    [InlineData("u", """{"id":5,"customer_id":1,"product_id":"old","stars":5}""", Row, $"Leave 1 old time=1600000000000; {Rated}")]
    [InlineData("d", Row, "null", "Leave 1 p time=1600000000000")]
    [InlineData("m", "null", "null", "")]
    public void Debezium_changes_are_read_with_and_without_the_payload_wrapper(string op, string before, string after, string expected)
    {
        string change = $$"""{"before":{{before}},"after":{{after}},{{Source}},"op":"{{op}}"}""";
        Assert.Equal(expected, _reviews.Of(change));
        Assert.Equal(expected, _reviews.Of($$"""{"schema":{"type":"struct"},"payload":{{change}}}"""));
        Assert.Equal(expected, _reviews.Of($$"""{"payload":{{change}}}"""));
        Assert.Equal(expected, _reviews.Of($"\0\0\0\0\u0009{change}"));
    }

    [Theory]
    [InlineData("""{"id":5}""", "")]
    [InlineData("""{"schema":{},"payload":{"customer_id":1,"product_id":"p"}}""", "Leave 1 p")]
    public void The_tombstone_after_a_Debezium_delete_is_no_error(string key, string expected)
    {
        _reviews.Of($$"""{"before":{{Row}},"after":null,"op":"d"}""", key);
        Assert.Equal(expected, _reviews.Of(null, key));
    }

    [Theory]
    [InlineData("""{"id":5,"customer_id":null,"product_id":null}""")]
    [InlineData("""{"id":5,"customer_id":0,"product_id":0}""")]
    public void A_delete_without_its_old_values_needs_them_in_the_key(string before)
    {
        string delete = $$"""{"before":{{before}},"after":null,"op":"d"}""";
        Assert.Matches("^refused: .*REPLICA IDENTITY FULL", _reviews.Of(delete, """{"id":5}"""));
        Assert.Equal("Leave 1 p", _reviews.Of(delete, """{"customer_id":1,"product_id":"p"}"""));
    }

    [Fact]
    public void A_truncate_and_a_half_valid_update_change_nothing()
    {
        Assert.Matches("^refused: .*truncate", _reviews.Of($$"""{{{Source}},"op":"t"}"""));
        Assert.Matches(
            "^refused: 'rating'",
            _reviews.Of($$"""{"before":{{Row}},"after":{"customer_id":2,"product_id":"p","stars":"AcI="},"op":"u"}""")
        );
    }

    [Theory]
    [InlineData(""" "type":"com.example.followed","data":{"from":"a","to":"b"} """, "Link a b")]
    [InlineData(
        """ "type":"com.example.unlink","time":"2020-09-13T12:26:40Z","data":{"from":"a","to":"b"} """,
        "Unlink a b time=1600000000000"
    )]
    [InlineData(
        """ "type":"t","datacontenttype":"application/x+json; charset=utf-8","data_base64":"eyJmcm9tIjoxLCJ0byI6Mn0=" """,
        "Link 1 2"
    )]
    [InlineData(""" "type":"t","data":{"op":"d","before":{"from":"a","to":"b"}} """, "Unlink a b")]
    [InlineData(""" "data":{"from":"a","to":"b"} """, "refused: it is a CloudEvent without the required 'type'")]
    [InlineData(""" "type":"t" """, "refused: it is a CloudEvent, which needs either 'data' or valid 'data_base64'")]
    [InlineData(
        """ "type":"t","datacontenttype":"application/avro","data_base64":"AA==" """,
        "refused: it is a CloudEvent whose data is 'application/avro'; only JSON is read"
    )]
    public void Structured_CloudEvents_are_read(string rest, string expected) =>
        Assert.Equal(expected, new Decoded().Of($$"""{"specversion":"1.0","id":"1","source":"/shop",{{rest}}}"""));

    [Theory]
    [InlineData("000000002A" + "0261" + "0262", "it is Avro, judging")]
    [InlineData("000000002A" + "00" + "0A0161" + "1004", "it is Protobuf, judging")]
    [InlineData("000000002A" + "0202" + "0A0161", "it is Protobuf, judging")]
    [InlineData("4F626A01" + "0416", "it is Avro;")]
    [InlineData("0A0161" + "1004", "it is binary, perhaps Avro or Protobuf")]
    public void Binary_formats_are_refused_by_name(string hex, string reason) =>
        Assert.StartsWith($"refused: {reason}", new Decoded().Of(Convert.FromHexString(hex), []));

    [Fact]
    public void Schema_Registry_framing_is_taken_off_keys_too() =>
        Assert.Equal("Unlink a b", new Decoded().Of(null, [0, 0, 0, 1, 200, .. Encoding.UTF8.GetBytes("""{"from":"a","to":"b"}""")]));
}
