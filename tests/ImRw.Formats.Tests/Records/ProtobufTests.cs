using System.Text.RegularExpressions;
using CsCheck;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Tests.Records;

/// <summary>The messages were encoded by protoc 3.21, from the text beside each. The message indexes stand before the space.</summary>
public sealed class ProtobufTests
{
    private const string Shop = """
        syntax = "proto3";
        package shop;
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";
        import "confluent/type/decimal.proto";
        import "people.proto";
        message Event {
          enum Type { TYPE_UNSPECIFIED = 0; TYPE_LINK = 1; TYPE_UNLINK = 2; TYPE_JOIN = 3; TYPE_PROFILE = 4; }
          Type type = 1; int64 from = 2; sint64 to = 3; string user = 4; fixed64 item = 5; float weight = 6;
          google.protobuf.Timestamp time = 7; map<string, double> alpha = 8; repeated string segments = 9; optional bool eligible = 10;
        }
        message Reviews {
          message Value {
            people.Person who = 1; repeated uint32 skus = 2; confluent.type.Decimal stars = 3; google.protobuf.DoubleValue qty = 4;
            oneof end { bool gone = 5; string note = 6; }
          }
          Value before = 1; Value after = 2; string op = 3;
        }
        """;

    private const string People = """
        syntax = "proto3";
        package people;
        import "confluent/meta.proto";
        message Person { uint64 id = 1 [(confluent.field_meta) = { doc: "Who" }]; }
        """;

    private static readonly (string, string)[] Reviews =
    [
        ("user", "$.who.id"),
        ("item", "$.skus[1]"),
        ("rating", "$.stars"),
        ("weight", "$.qty"),
    ];

    [Theory]
    [InlineData("00 08011803", "refused: 'from' is missing or empty (proto3 cannot tell 0")] // type:TYPE_LINK to:-2
    [InlineData("0200 10011804", "refused: 'type' is 'TYPE_UNSPECIFIED'")] // from:1 to:2
    [InlineData("00 080210FFFFFFFFFFFFFFFFFF01180A3A0B0880A0F8FA051080E59A77", "Unlink -1 5 time=1600000000250")]
    [InlineData("00 080322017529FFFFFFFFFFFFFFFF35CDCCCC3D", "Join u 18446744073709551615 weight=0.1")]
    [InlineData("00 080422017542100A0567726F757011000000000000E03F4A01614A01625000", "Profile u [group, 0.5]a+b cost=1 ineligible")]
    [InlineData("00 0804220175", "Profile u")]
    [InlineData("00 08011803" + "1007" + "F8069901", "Link 7 -2")] // The first, then from:7, then a field of a later version
    [InlineData("00 080118", "refused: it does not follow its Protobuf schema")]
    [InlineData("00 0801120161", "refused: it does not follow its Protobuf schema: field 'from' has another type")]
    [InlineData("0208 0801", "refused: it does not follow its Protobuf schema: it names no message")]
    public void A_message_with_our_names_needs_no_mapping(string hex, string expected) =>
        Assert.Matches(
            $"^{Regex.Escape(expected)}{(expected.StartsWith("refused", StringComparison.Ordinal) ? "" : "$")}",
            Topic(Shop).Of(Record(hex), [])
        );

    [Fact]
    public void A_mapping_follows_references_nested_messages_packed_lists_and_well_known_types()
    {
        // after{who{id:42} skus:[7,300] stars{value:"\001\302" precision:3 scale:2} qty{value:2}} op:"c"
        byte[] change = Record("0202 121E0A02082A120307AC021A080A0201C21003180222090900000000000000401A0163");
        Assert.Equal("Rating 42 300 rating=4.5 weight=2 row=1", Topic(Shop, Reviews).Of(change, "5"u8.ToArray()));

        // who{} skus:[7,8] stars{value:"\005"} gone:true
        Decoded flagged = new([.. Reviews, ("type", "$.gone")]) { Registry = Topic(Shop).Registry, Types = [("remove", "true")] };
        Assert.StartsWith("refused: there is nothing at $.who.id", flagged.Of(Record("040200 0A00120207081A030A01052801"), []));
        Assert.Equal("Leave 1 8", flagged.Of(Record("040200 0A020801120207081A030A01052801"), []));
    }

    [Fact]
    public void In_proto2_an_unset_field_is_absent_or_has_its_declared_default() =>
        Assert.Equal(
            "Join 1 2 group",
            Topic(
                    """syntax = "proto2"; message A { optional int32 user = 1; optional int32 item = 2; optional int32 rating = 3; optional string kind = 4 [default = "group"]; }"""
                )
                .Of(Record("00 08011002"), [])
        );

    [Theory]
    [InlineData("""syntax = "proto3"; message A { int32 user 1; }""", "that is not valid Protobuf: line 1")]
    [InlineData("""syntax = "proto3"; import "/rooted.proto"; message A { int32 user = 1; }""", "that is not valid Protobuf")]
    [InlineData("""syntax = "proto3"; import "lost.proto"; message A { lost.Id user = 1; }""", "is in none of its references")]
    public void A_schema_that_cannot_be_used_is_named(string schema, string cause) =>
        Assert.Contains(cause, Topic(schema).Of(Record("00 0A00"), []));

    [Fact]
    public void Any_bytes_give_events_or_a_reason()
    {
        Decoded[] topics = [Topic(Shop), Topic(Shop, Reviews)];
        byte[][] whole =
        [
            Record("00 080422017542100A0567726F757011000000000000E03F4A01614A01625000"),
            Record("0202 121E0A02082A120307AC021A080A0201C21003180222090900000000000000401A0163"),
        ];
        int refused = 0;
        Gen.Select(Gen.Int[0, 1], Gen.Select(Gen.Int[5, 36], Gen.Byte).Array[1, 3])
            .ForAll(
                4000,
                sample =>
                {
                    byte[] bytes = [.. whole[sample.Item1]];
                    Array.ForEach(sample.Item2, edit => bytes[edit.Item1] = edit.Item2);
                    refused += topics[sample.Item1].Of(bytes, bytes).Contains("refused") ? 1 : 0;
                }
            );
        Assert.InRange(refused, 1000, 3950);
    }

    [Theory]
    [InlineData("int64", "null", "*", "", "Link 1 2")]
    [InlineData("int64", "null", "*", "1805", "Unlink 1 2")]
    [InlineData("int64", "0", "*", "", "Link 1 2")]
    [InlineData("bool", "null", "*", "", "Link 1 2")]
    [InlineData("bool", "false", "true", "", "Link 1 2")]
    [InlineData("State", "null", "*", "", "Link 1 2")]
    [InlineData("State", "*", "GONE", "", "Link 1 2")]
    [InlineData("State", "LIVE", "GONE", "1801", "Unlink 1 2")]
    [InlineData("int64", "7", "*", "", "refused: there is nothing at $.deleted_at")]
    public void An_unset_mark_of_deletion_never_removes(string type, string add, string remove, string mark, string expected)
    {
        string schema =
            $$"""syntax = "proto3"; message A { int64 fan = 1; int64 star = 2; {{type}} deleted_at = 3; enum State { LIVE = 0; GONE = 1; } }""";
        Decoded topic = new(("from", "$.fan"), ("to", "$.star"), ("type", "$.deleted_at"))
        {
            Registry = Topic(schema).Registry,
            Types = [("add", add), ("remove", remove)],
        };

        Assert.StartsWith(expected, topic.Of(Record($"00 08011002{mark}"), []));
    }

    [Fact]
    public void An_id_of_0_needs_an_optional_field_and_an_unset_rating_is_warned_of()
    {
        Decoded topic = Topic("""syntax = "proto3"; message A { optional int32 user = 1; int32 item = 2; int32 rating = 3; }""");

        Assert.Equal("Rating 0 2 rating=5", topic.Of(Record("00 080010021805"), []));
        Assert.StartsWith("refused: 'item' is missing", topic.Of(Record("00 08011805"), []));
        Assert.Empty(topic.Warnings);
        Assert.Equal("Rating 1 2 rating=0", topic.Of(Record("00 08011002"), []));
        Assert.StartsWith("a rating of 0 removes", Assert.Single(topic.Warnings));
    }

    private static byte[] Record(string hex) => Framed.Of(1, Convert.FromHexString(hex.Replace(" ", "")));

    private static Decoded Topic(string schema, params (string, string)[] mapping) =>
        new(mapping) { Registry = _ => new RegisteredSchema(SchemaFormat.Protobuf, schema, [("people.proto", People)]) };
}
