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
    [InlineData(""" "type":"com.example.link","data":{"from":"a","to":"b"} """, "Link a b")]
    [InlineData(
        """ "type":"com.example.unlink","time":"2020-09-13T12:26:40Z","data":{"from":"a","to":"b"} """,
        "Unlink a b time=1600000000000"
    )]
    [InlineData(
        """ "type":"link","datacontenttype":"application/x+json; charset=utf-8","data_base64":"eyJmcm9tIjoxLCJ0byI6Mn0=" """,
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
    [InlineData("com.shop.unlink", "Unlink a b")]
    [InlineData("com.shop.unlink.v1", "Unlink a b")]
    [InlineData("com.shop.Unlink.v2beta1", "Unlink a b")]
    [InlineData("com.shop.link.1.0", "Link a b")]
    [InlineData("com.shop.link.deleted.v2", "refused: its CloudEvent type 'com.shop.link.deleted.v2' is none of ours")]
    [InlineData("com.shop.followed", "refused: its CloudEvent type 'com.shop.followed' is none of ours")]
    public void A_CloudEvent_s_type_decides_in_either_mode_mapped_or_not_and_an_unknown_one_adds_nothing(string type, string expected)
    {
        const string Data = """{"from":"a","to":"b"}""";
        foreach (Decoded topic in new Decoded[] { new(), new(("from", "$.from"), ("to", "$.to")) })
        {
            Assert.StartsWith(expected, topic.Of(Data, "", ("ce_specversion", "1.0"), ("ce_type", type)));
            Assert.StartsWith(
                expected,
                topic.Of($$"""{"specversion":"1.0","id":"1","source":"/shop","type":"{{type}}","data":{{Data}}}""")
            );
        }
    }

    [Fact]
    public void A_removal_in_the_CloudEvent_s_type_outranks_a_constant_and_contradicts_a_field()
    {
        (string, string)[] unlink = [("ce_type", "com.shop.unlink"), ("ce_time", "2020-09-13T12:26:40Z")];
        var constant = new Decoded(("from", "$.a"), ("to", "$.b"), ("type", "link"));
        Assert.Equal("Unlink 1 2 time=1600000000000", constant.Of("""{"a":1,"b":2}""", "", unlink));
        Assert.Equal("Link 1 2", constant.Of("""{"a":1,"b":2}""", "", ("ce_type", "com.shop.followed")));
        Assert.StartsWith("refused: its CloudEvent type", new Decoded().Of("""{"type":"link","from":1,"to":2}""", "", unlink));
        Assert.Equal("Unlink 1 2", new Decoded().Of("""{"type":"unlink","from":1,"to":2}""", "", ("ce_type", "com.shop.changed")));
    }

    [Theory]
    [InlineData("followed", "Link a b")]
    [InlineData("com.shop.UNFOLLOWED.v3", "Unlink a b")]
    [InlineData("viewed", "")]
    [InlineData("unlink", "Unlink a b")]
    [InlineData("blocked", "refused: ")]
    public void A_mapping_says_what_the_values_of_a_field_a_header_or_a_CloudEvent_s_type_mean(string word, string expected)
    {
        static Decoded Topic(params (string, string)[] type) =>
            new([("from", "$.who"), ("to", "$.whom"), .. type])
            {
                Types = [("add", "followed"), ("remove", "*.unfollowed.*"), ("ignore", "viewed")],
            };

        string data = $$"""{"who":"a","whom":"b","verb":"{{word}}"}""";
        string structured = $$"""{"specversion":"1.0","id":"1","source":"/","type":"{{word}}","data":{{data}}}""";
        string[] results =
        [
            Topic(("type", "$.verb")).Of(data),
            Topic(("type", "$headers.x-op")).Of(data, "", ("x-op", word)),
            Topic(("type", "$headers.ce_type")).Of(structured),
            Topic().Of(data, "", ("ce_type", word)),
            Topic().Of(structured),
        ];
        Assert.All(
            results,
            result => Assert.Equal(expected, result.StartsWith("refused", StringComparison.Ordinal) ? result[..9] : result)
        );
        Assert.StartsWith("refused: there is nothing at $headers.x-op", Topic(("type", "$headers.x-op")).Of(data));
        Assert.StartsWith("refused: it has no type", Topic().Of(data));
    }

    [Fact]
    public void A_mapping_may_add_an_operation_to_our_own_names_and_null_is_a_value()
    {
        var topic = new Decoded(("type", "$.deleted_at")) { Types = [("add", "null"), ("remove", "*")] };
        Assert.Equal("Rating u i rating=4", topic.Of("""{"user":"u","item":"i","rating":4,"deleted_at":null}"""));
        Assert.Equal("Leave u i", topic.Of("""{"user":"u","item":"i","rating":4,"deleted_at":"2026-01-01"}"""));
    }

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
