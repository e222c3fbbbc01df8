using Avro;
using CsCheck;
using ImRw.Formats.Records;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Tests.Records;

public sealed class AvroTests
{
    private const string Event = """
        {"type":"record","name":"Event","fields":[
          {"name":"type","type":{"type":"enum","name":"Type","symbols":["LINK","UNLINK","RATING"]}},
          {"name":"from","type":["null","string","long"]},{"name":"to","type":["null","string"]},
          {"name":"note","type":{"type":"map","values":{"type":"array","items":"double"}}},
          {"name":"user","type":["null","int"]},{"name":"item","type":["null","string"]},{"name":"rating","type":["null","float"]},
          {"name":"time","type":["null",{"type":"long","logicalType":"timestamp-micros"}]}]}
        """;

    private const string Change = """
        {"type":"record","name":"Envelope","namespace":"shop.reviews","fields":[
          {"name":"before","type":["null",{"type":"record","name":"Value","fields":[
            {"name":"id","type":"int"},{"name":"who","type":["null","long"]},{"name":"what","type":["null","string"]},
            {"name":"stars","type":["null",{"type":"bytes","scale":2,"precision":3,"connect.name":"org.apache.kafka.connect.data.Decimal","logicalType":"decimal"}]},
            {"name":"day","type":["null",{"type":"int","connect.version":1,"connect.name":"io.debezium.time.Date"}]}]}]},
          {"name":"after","type":["null","Value"]},
          {"name":"source","type":{"type":"record","name":"Source","fields":[{"name":"db","type":"string"},{"name":"ts_ms","type":"long"}]}},
          {"name":"op","type":"string"}]}
        """;

    private const string Key = """{"type":"record","name":"Key","namespace":"shop.reviews","fields":[{"name":"id","type":"int"}]}""";
    private static readonly Dictionary<string, object> Note = new() { ["a"] = new[] { 1.5, double.NaN }, ["b"] = Array.Empty<double>() };

    private readonly List<RegisteredSchema> _registry = [];

    [Fact]
    public void A_record_with_our_names_needs_no_mapping()
    {
        Func<object?[], byte[]> write = Register(Event);
        Decoded topic = Topic();
        Assert.Equal("Link 7 é\"", topic.Of(write(["LINK", 7L, "é\"", Note, null, null, null, null]), []));
        Assert.Equal("Unlink a b", topic.Of(write(["UNLINK", "a", "b", Note, null, null, null, null]), []));
        Assert.Equal(
            "Rating -3 i rating=4.1 time=1600000000000",
            topic.Of(write(["RATING", null, null, Note, -3, "i", 4.1f, DateTime.UnixEpoch.AddSeconds(1_600_000_000)]), [])
        );
        Assert.Equal("Unlink a b", topic.Of(write(["UNLINK", "a", "b", Note, null, null, null, null]), [], ("ce_type", "x.unlink")));
    }

    [Fact]
    public void A_profile_s_map_and_list_and_a_tombstone_s_key_are_read()
    {
        Func<object?[], byte[]> profile = Register(
            """
            {"type":"record","name":"P","fields":[{"name":"type","type":"string"},{"name":"user","type":"string"},{"name":"eligible","type":"boolean"},
              {"name":"alpha","type":{"type":"map","values":"double"}},{"name":"segments","type":{"type":"array","items":"string"}}]}
            """
        );
        string[] segments = ["a", "b\n"];
        Assert.Equal(
            "Profile u [group, 0.5]a+b\n cost=1 ineligible",
            Topic().Of(profile(["profile", "u", false, new Dictionary<string, object> { ["group"] = 0.5 }, segments]), [])
        );
        Func<object?[], byte[]> key = Register(
            """{"type":"record","name":"K","fields":[{"name":"from","type":"int"},{"name":"to","type":"int"}]}"""
        );
        Assert.Equal("Unlink 1 2", Topic().Of(null, key([1, 2])));
    }

    [Fact]
    public void Debezium_s_envelope_and_types_work_as_in_JSON_and_the_row_is_the_same()
    {
        (Func<object?[], byte[]> change, Func<object?[], byte[]> key) = (Register(Change), Register(Key));
        Decoded topic = Topic(("user", "$.who"), ("item", "$.what"), ("rating", "$.stars"), ("time", "$.day"));
        object?[] source = ["shop", 1_600_000_000_000];
        Assert.Equal(
            "Rating 42 book rating=4.5 time=1599955200000 row=1",
            topic.Of(change([null, new object?[] { 5, 42L, "book", new AvroDecimal(4.50m), 18518 }, source, "c"]), key([5]))
        );
        Assert.Equal(
            "Delete time=1600000000000 row=1",
            topic.Of(change([new object?[] { 5, null, null, null, null }, null, source, "d"]), key([5]))
        );
        Assert.Equal("Delete row=1", topic.Of(null, """{"id":5}"""));
        Assert.Equal("Delete row=2", topic.Of(null, key([6])));
    }

    [Fact]
    public void A_key_of_an_unknown_schema_is_refused_but_a_binary_number_is_no_such_key()
    {
        byte[] change = """{"after":{"from":1,"to":2},"op":"c"}"""u8.ToArray();
        Assert.StartsWith("refused: its key cannot be read: it has schema id 9", Topic().Of(change, Framed.Of(9, [2])));
        Assert.Equal("Link 1 2 row=1", Topic().Of(change, [0, 0, 0, 0, 9, 1, 2, 3]));
        Assert.Equal("Link 1 2 row=1", Topic().Of(change, [0, .. Enumerable.Repeat((byte)0x5A, 15)]));
    }

    [Fact]
    public void A_flattened_row_is_known_by_its_key_s_schema()
    {
        Func<object?[], byte[]> value = Register(
            """{"type":"record","name":"shop.t.Value","fields":[{"name":"from","type":"int"},{"name":"to","type":"int"}]}"""
        );
        Assert.Equal("Link 1 2 row=1", Topic().Of(value([1, 2]), Register(Key)([5])));
    }

    [Fact]
    public void Each_record_is_read_by_its_own_version_with_its_references_and_a_renamed_field_by_its_alias()
    {
        const string Person =
            """{"type":"record","name":"Person","namespace":"shop","fields":[{"name":"id","type":{"type":"string","logicalType":"uuid"}},{"name":"boss","type":["null","Person"]}]}""";
        Func<object?[], byte[]> first = Register(
            """{"type":"record","name":"F","fields":[{"name":"fan","type":"shop.Person"},{"name":"star","type":"int"}]}""",
            Person
        );
        Func<object?[], byte[]> second = Register(
            """
            {"type":"record","name":"F","fields":[{"name":"idol","aliases":["star"],"type":"long"},{"name":"extra","type":"bytes"},
              {"name":"fan","type":"shop.Person"},{"name":"w","type":"double","default":1}]}
            """,
            Person
        );
        object?[] fan = [Guid.Empty, new object?[] { Guid.AllBitsSet, null }];
        Decoded topic = Topic(("from", "$.fan.boss.id"), ("to", "$.star"), ("weight", "$.w"));
        Assert.Equal($"Link {Guid.AllBitsSet} 1", topic.Of(first([fan, 1]), []));
        Assert.Equal($"Link {Guid.AllBitsSet} 2 weight=2.5", topic.Of(second([2L, new byte[] { 0xFF }, fan, 2.5]), []));
    }

    [Fact]
    public void A_JSON_Schema_record_has_its_decimals_decoded()
    {
        _registry.Add(
            new(
                SchemaFormat.Json,
                """{"type":"object","properties":{"rating":{"oneOf":[{"type":"null"},{"$ref":"money.json#/definitions/d"}]},"self":{"$ref":"#"}}}""",
                [
                    (
                        "money.json",
                        """{"definitions":{"d":{"title":"org.apache.kafka.connect.data.Decimal","connect.parameters":{"scale":"2"}}}}"""
                    ),
                ]
            )
        );
        Assert.Equal("Rating u i rating=4.5", Topic().Of(Framed.Of(1, """{"user":"u","item":"i","rating":"AcI="}"""u8), []));
    }

    [Fact]
    public void An_unknown_id_an_invalid_schema_and_bytes_that_do_not_fit_are_refused_and_an_outage_is_not()
    {
        byte[] good = Register(Event)(["LINK", "a", "b", Note, null, null, null, null]);
        _registry.Add(new(SchemaFormat.Avro, """{"type":"nonsense"}""", []));
        Assert.Equal("refused: it has schema id 9, but the Schema Registry does not know it", Topic().Of(Framed.Of(9, [2]), []));
        Assert.StartsWith("refused: it has schema id 2, but that is not valid Avro", Topic().Of(Framed.Of(2, [2]), []));
        Assert.EndsWith("bytes after its end", Topic().Of([.. good, 0], []));
        Assert.All(
            Enumerable.Range(5, good.Length - 5),
            length => Assert.StartsWith("refused: it does not follow", Topic().Of(good[..length], []))
        );
        Assert.Throws<TrackerException>(() => new Decoded { Registry = _ => throw new TrackerException("down") }.Of(good, []));
        Assert.Throws<TrackerException>(() => new Decoded { Registry = _ => throw new TrackerException("down") }.Of(null, good));
    }

    [Fact]
    public void Any_bytes_give_events_or_a_reason()
    {
        Register(Event);
        Register(Change);
        Register(
            """{"type":"record","name":"R","fields":[{"name":"alpha","type":{"type":"array","items":{"type":"array","items":"null"}}},{"name":"user","type":["null","R"]}]}"""
        );
        Decoded topic = Topic();
        int refused = 0;
        Gen.Select(Gen.Int[1, 3], Gen.OneOf(Gen.Byte, Gen.Byte[0, 4]).Array[0, 40])
            .ForAll(
                3000,
                sample =>
                    refused += topic.Of(Framed.Of(sample.Item1, sample.Item2), Framed.Of(sample.Item1, sample.Item2)).Contains("refused")
                        ? 1
                        : 0
            );
        Assert.InRange(refused, 2000, 3000);
        Assert.Contains(
            "nested over 32",
            topic.Of(Framed.Of(3, [.. Enumerable.Repeat<byte[]>([0, 2], 5000).SelectMany(level => level)]), [])
        );
        Assert.Contains("million entries", topic.Of(Framed.Of(3, [2, 0xFE, 0xFF, 0xFF, 0xFF, 0x7F]), []));
    }

    [Fact]
    public void A_plain_record_is_decoded_without_allocating()
    {
        byte[] record = Register(Event)(["RATING", null, null, Note, 7, "i", 4f, DateTime.UnixEpoch.AddYears(50)]);
        var decoder = new RecordDecoder(new EventRules(new ModelOptions()), registry: id => _registry[id - 1]);
        var batch = new EventBatch();
        long before = 0;
        for (int count = 0; count < 20_000; count++)
        {
            before = count == 10_000 ? GC.GetAllocatedBytesForCurrentThread() : before;
            batch.Clear();
            Assert.Null(decoder.Decode(new RawRecord([], record, false, 0), 0, batch));
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }

    [Theory]
    [InlineData("""{"type":"string","logicalType":"date"}""", "0237", "7")]
    [InlineData("""{"type":"int","logicalType":"timestamp-millis"}""", "0E", "7")]
    [InlineData("""{"type":"long","logicalType":"decimal","precision":4}""", "0E", "7")]
    [InlineData("""{"type":"bytes","logicalType":"decimal","precision":2,"scale":5}""", "0207", "Bw==")]
    [InlineData("""{"type":"bytes","logicalType":"decimal"}""", "0207", "Bw==")]
    [InlineData("""{"type":"fixed","name":"F","size":1,"logicalType":"decimal","precision":9}""", "07", "Bw==")]
    [InlineData("""{"type":"fixed","name":"F","size":1,"logicalType":"decimal","precision":2}""", "07", "7")]
    [InlineData("""{"type":"long","logicalType":"uuid"}""", "0E", "7")]
    [InlineData(
        """["null",{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}]""",
        "02000102030405060708090A0B0C0D0E0F",
        "00010203-0405-0607-0809-0a0b0c0d0e0f"
    )]
    public void An_invalid_logical_type_is_ignored_and_a_UUID_may_be_fixed(string type, string hex, string id)
    {
        _registry.Add(
            new(
                SchemaFormat.Avro,
                $$"""{"type":"record","name":"R","fields":[{"name":"from","type":"int"},{"name":"to","type":{{type}}}]}""",
                []
            )
        );

        Assert.Equal($"Link 1 {id}", Topic().Of(Framed.Of(1, Convert.FromHexString("02" + hex)), []));
    }

    [Fact]
    public void Debezium_s_IsoDate_and_MongoDB_s_older_UUIDs_are_read() =>
        Assert.Equal(
            "Link 00010203-0405-0607-0809-0a0b0c0d0e0f b time=1772323200000",
            Topic(("from", "$.a"), ("to", "$.b"), ("time", "$.day"))
                .Of("""{"a":{"$binary":{"base64":"AAECAwQFBgcICQoLDA0ODw==","subType":"03"}},"b":"b","day":"2026-03-01Z"}""")
        );

    private Decoded Topic(params (string, string)[] mapping) => new(mapping) { Registry = id => _registry.ElementAtOrDefault(id - 1) };

    private Func<object?[], byte[]> Register(string text, params string[] references)
    {
        _registry.Add(new(SchemaFormat.Avro, text, [.. references.Select(reference => ("ref", reference))]));
        var names = new SchemaNames();
        Array.ForEach(references, reference => Schema.Parse(reference, names));
        (Schema schema, int id) = (Schema.Parse(text, names), _registry.Count);
        return values => Framed.Avro(id, schema, values);
    }
}
