using System.Text;
using CsCheck;
using ImRw.Formats.Records;

namespace ImRw.Formats.Tests.Records;

public sealed class PlainEventTests
{
    [Theory]
    [InlineData("""{"type":"link","from":"a","to":"b","weight":2.5}""", "Link a b weight=2.5")]
    [InlineData("""{"from":7,"to":12345678901234567890123}""", "Link 7 12345678901234567890123")]
    [InlineData("""{"from":42.0,"to":1.0E7}""", "Link 42 10000000")]
    [InlineData("""{"from":100.00,"to":"42.0"}""", "Link 100 42.0")]
    [InlineData("""{"type":"EVENT_TYPE_UNLINK","from":"a","to":"b"}""", "Unlink a b")]
    [InlineData("""{"type":"unlink","from":"a","to":"b","weight":-1}""", "Unlink a b")]
    [InlineData("""{"user":"u","item":"i","rating":"4.5","weight":"2"}""", "Rating u i rating=4.5 weight=2")]
    [InlineData("""{"user":"u","item":"i","kind":"group","weight":null}""", "Join u i group")]
    [InlineData("""{"type":"leave","user":"\u00e9\"","\u0069tem":"i"}""", "Leave é\" i")]
    [InlineData(
        """{"type":"profile","user":"u","alpha":{"group":0.5},"segments":["a","b"],"cost":3}""",
        "Profile u [group, 0.5]a+b cost=3"
    )]
    [InlineData("""{"type":"profile","user":"u","eligible":false}""", "Profile u  cost=1 ineligible")]
    [InlineData("""{"type":"profile","user":"u","eligible":"False"}""", "Profile u  cost=1 ineligible")]
    [InlineData("""{"type":"profile","user":"u","eligible":0}""", "Profile u  cost=1 ineligible")]
    [InlineData("""{"type":"profile","user":"u","eligible":true}""", "Profile u")]
    [InlineData("""{"type":"erase","user":"u"}""", "Erase u")]
    [InlineData("""{"from":"a","to":"b","op":"d","payload":{"from":"x"},"specversion":1,"more":[{"to":1}]}""", "Link a b")]
    [InlineData("\uFEFF {\"from\":\"a\",\"to\":\"b\"}\r\n", "Link a b")]
    [InlineData("""{"from":"a","to":"b","time":1600000000.25}""", "Link a b time=1600000000250")]
    [InlineData("""{"from":"a","to":"b","time":1600000000250}""", "Link a b time=1600000000250")]
    [InlineData("""{"from":"a","to":"b","time":"1600000000250000"}""", "Link a b time=1600000000250")]
    [InlineData("""{"from":"a","to":"b","time":"2020-09-13T14:26:40.250999999+02:00"}""", "Link a b time=1600000000250")]
    [InlineData("""{"from":"a","to":"b","time":"2020-09-13T12:26:40"}""", "Link a b time=1600000000000")]
    public void An_event_is_read(string json, string expected) => Assert.Equal(expected, new Decoded().Of(json));

    [Theory]
    [InlineData("", "empty")]
    [InlineData("[1]", "not a JSON object")]
    [InlineData("""{"from":"a","to":"b"} x""", "not valid JSON")]
    [InlineData("""{"from":"a","to":"b" """, "not valid JSON")]
    [InlineData("""{"from":"\ud800","to":"b"}""", "not valid JSON")]
    [InlineData("""{"from":"a"}""", "no 'type'")]
    [InlineData("""{"type":"follow","from":"a","to":"b"}""", "'type' is 'follow'")]
    [InlineData("""{"type":"link","from":"a"}""", "'to' is missing")]
    [InlineData("""{"from":"a","to":"b","to":"c"}""", "'to' is given twice")]
    [InlineData("""{"from":1.5,"to":"b"}""", "'from' is '1.5'")]
    [InlineData("""{"from":1.2345678901234568E17,"to":"b"}""", "'from' is '1.2345678901234568E17'")]
    [InlineData("""{"from":{"id":1},"to":"b"}""", "string or an integer")]
    [InlineData("""{"from":"a","to":"b","weight":1e999}""", "'weight'")]
    [InlineData("""{"from":"a","to":"b","time":"yesterday"}""", "'time' is 'yesterday'")]
    [InlineData("""{"from":"a","to":"b","time":1e300}""", "'time'")]
    [InlineData("""{"type":"rating","user":"u","item":"i"}""", "'rating' is missing")]
    [InlineData("""{"user":"u","item":"i","rating":"NaN"}""", "'rating'")]
    [InlineData("""{"user":"u","item":"i","kind":"like"}""", "kind 'like' is not configured")]
    [InlineData("""{"type":"profile","user":"u","eligible":"never"}""", "'eligible' is 'never', but must be true or false")]
    [InlineData("""{"type":"profile","user":"u","alpha":0.5}""", "'alpha' is '0.5'")]
    [InlineData("""{"type":"profile","user":"u","segments":["a",null]}""", "list of strings")]
    public void A_bad_record_is_refused_with_its_cause(string json, string cause) =>
        Assert.Matches($"^refused: .*{cause}", new Decoded().Of(json));

    [Theory]
    [InlineData("""{"from":"a","to":"b"}""", "Unlink a b")]
    [InlineData("""{"user":"u","item":"i","kind":"group"}""", "Leave u i group")]
    [InlineData("""{"user":"u"}""", "Profile u")]
    [InlineData("""{"type":"erase","user":"u"}""", "")]
    [InlineData("", "refused: it is a tombstone whose key names nothing to remove: there is no JSON object where the data should be")]
    public void A_tombstone_removes_what_its_key_names(string key, string expected) => Assert.Equal(expected, new Decoded().Of(null, key));

    [Fact]
    public void The_limits_are_exact()
    {
        static string Nested(int depth) => $$"""{"from":"a","to":"b","x":{{new string('[', depth - 1)}}{{new string(']', depth - 1)}}}""";
        Assert.Equal("Link a b", new Decoded().Of(Nested(32)));
        Assert.Contains("depth of 32", new Decoded().Of(Nested(33)));
        Assert.Equal("Link a b", new Decoded().Of(Nested(2).PadRight(1 << 20)));
        Assert.Contains("1 MiB", new Decoded().Of(Nested(2).PadRight((1 << 20) + 1)));
        Assert.Contains("UTF-8", new Decoded().Of([.. "{\"from\":\""u8, 0xFF, .. "\",\"to\":\"b\"}"u8], []));
    }

    [Fact]
    public void A_plain_event_is_decoded_without_allocating()
    {
        (var decoder, var batch) = (new RecordDecoder(new EventRules(new ModelOptions())), new EventBatch());
        long before = 0;
        for (int count = 0; count < 20_000; count++)
        {
            before = count == 10_000 ? GC.GetAllocatedBytesForCurrentThread() : before;
            batch.Clear();
            Assert.Null(
                decoder.Decode(
                    new RawRecord([], """{"type":"rating","user":"u","item":7,"rating":4,"time":"2020-09-13T12:26:40Z"}"""u8, false, 0),
                    0,
                    batch
                )
            );
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }

    [Fact]
    public void What_the_shortcut_accepts_the_general_reader_reads_alike()
    {
        const string Sample = """{"type": "rating","user":"é","item":107,"rating":4.5, "weight":0,"kind":""}""";
        int accepted = 0;
        Gen.Select(Gen.Int[0, Sample.Length - 1], Gen.Int[0, 2], Gen.String[Gen.Char["{}\":, 0.1-e\\\tx"], 0, 2])
            .Array[0, 2]
            .ForAll(
                20_000,
                edits =>
                {
                    byte[] json = Encoding.UTF8.GetBytes(
                        edits.Aggregate(
                            Sample,
                            (text, edit) =>
                                text[..Math.Min(edit.Item1, text.Length)]
                                + edit.Item3
                                + text[Math.Min(edit.Item1 + edit.Item2, text.Length)..]
                        )
                    );
                    (var quick, var general) = (new EventFields(), new EventFields());
                    if (CompactJson.TryRead(json, quick))
                    {
                        accepted++;
                        Assert.False(general.ReadAny(json));
                        Assert.Null(general.Repeated);
                        Assert.All(
                            Enum.GetValues<Field>(),
                            field =>
                                Assert.Equal(
                                    (general.TokenOf(field), Convert.ToHexString(general[field])),
                                    (quick.TokenOf(field), Convert.ToHexString(quick[field]))
                                )
                        );
                    }
                }
            );
        Assert.InRange(accepted, 5000, 15_000);
    }

    [Fact]
    public void Arbitrary_bytes_give_events_or_a_clean_refusal_in_bounded_memory()
    {
        string[] samples =
        [
            """{"type":"profile","user":"u","alpha":{"group":0.5},"segments":["a"],"cost":3,"time":"2020-09-13T12:26:40.123456789Z"}""",
            """{"schema":{},"payload":{"op":"u","before":{"from":1,"to":2},"after":{"from":1,"to":3},"source":{"ts_ms":1600000000000}}}""",
            """{"specversion":"1.0","id":"1","source":"s","type":"x.link","time":"2020-09-13T12:26:40Z","data_base64":"eyJmcm9tIjoxLCJ0byI6Mn0="}""",
            "\0\0\0\0\u0007{\"user\":\"\\u00e9\",\"item\":1,\"rating\":4e0}",
        ];
        Gen<byte[]> mutated = Gen.Select(
                Gen.Int[0, samples.Length - 1].Select(index => samples[index]),
                Gen.Select(Gen.Int[0, 200], Gen.OneOf(Gen.Byte, Gen.Char["{}[]\":,\\u0-e"].Select(c => (byte)c))).Array[0, 4],
                Gen.Int[0, 400]
            )
            .Select(
                (sample, edits, length) =>
                {
                    byte[] bytes = Encoding.UTF8.GetBytes(sample);
                    Array.ForEach(edits, edit => bytes[edit.Item1 % bytes.Length] = edit.Item2);
                    return bytes[..Math.Min(length, bytes.Length)];
                }
            );
        Gen<byte[]> any = Gen.OneOf(
            mutated,
            mutated,
            Gen.Byte.Array[0, 64],
            Gen.Byte.Array[0, 20].Select(bytes => (byte[])[0, 0, 0, 0, 1, .. bytes])
        );
        Decoded[] decoders = [new(), new(("from", "$.from"), ("to", "$.to"))];
        Gen.Select(any, any, Gen.Int[0, 9])
            .ForAll(
                10_000,
                record =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    string result = decoders[record.Item3 % 2].Of(record.Item3 < 2 ? null : record.Item1, record.Item2);
                    Assert.False(result.StartsWith("refused", StringComparison.Ordinal) && result.Any(char.IsControl), result);
                    Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
                }
            );
    }
}
