using System.Text;
using System.Text.Json;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Finds every text in a key, a value or a header that could be a user's id, even where the record cannot be read. For one thread.
/// </summary>
internal sealed class PossibleIds(SchemaLookup? registry)
{
    private static readonly char[] Marks = [.. ",;:|=&/?'\"\\{}[]()<> \uFFFD", .. Enumerable.Range(0, ' ').Select(code => (char)code)];

    private readonly PayloadReader _payloads = new(registry, WantedFields.All);

    public IEnumerable<string> In(byte[] bytes)
    {
        try
        {
            return In(Unwrapper.Parse(Framing.SchemaIdOf(bytes) is null ? bytes : _payloads.ToJson(bytes, _payloads.FormatOf(bytes))))
                .ToArray();
        }
        catch (Exception unread) when (unread is FormatException or JsonException or InvalidOperationException)
        {
            return InText(Encoding.UTF8.GetString(bytes))
                .Concat(bytes.AsSpan().ContainsAnyInRange((byte)0, (byte)8) ? AfterLengths(bytes) : []);
        }
    }

    private static IEnumerable<string> In(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => value.EnumerateObject().SelectMany(In),
            JsonValueKind.Array => value.EnumerateArray().SelectMany(In),
            JsonValueKind.Number => [value.GetRawText(), value.GetRawText().Replace(".0", "")],
            JsonValueKind.String => value.GetString() is ['{' or '[', ..] document ? InText(document) : [value.GetString()!],
            _ => [],
        };

    /// <summary>A rating of 5 does not name user 5.</summary>
    private static IEnumerable<string> In(JsonProperty field) =>
        field switch
        {
            { Name: "rating" or "weight" or "cost" or "time" or "item", Value.ValueKind: JsonValueKind.Number } => [],
            { Name: "data_base64", Value.ValueKind: JsonValueKind.String } when field.Value.TryGetBytesFromBase64(out byte[]? data) =>
                InText(Encoding.UTF8.GetString(data)),
            _ => In(field.Value).Append(field.Name),
        };

    /// <summary>The whole, what stands in quotes or in cells, and each word.</summary>
    private static IEnumerable<string> InText(string text) =>
        [
            text.Trim(),
            .. text.Split('"', '\\'),
            .. text.Split([',', ';', '\t', '\n'], StringSplitOptions.TrimEntries),
            .. text.Split(Marks),
        ];

    /// <summary>Protobuf writes a text after its length, and Avro after twice that.</summary>
    private static IEnumerable<string> AfterLengths(byte[] bytes) =>
        from at in Enumerable.Range(0, bytes.Length)
        from length in new[] { bytes[at], bytes[at] / 2 }
        where length > 0 && at + length < bytes.Length && !bytes.AsSpan(at + 1, length).ContainsAnyInRange((byte)0, (byte)31)
        select Encoding.UTF8.GetString(bytes, at + 1, length);
}
