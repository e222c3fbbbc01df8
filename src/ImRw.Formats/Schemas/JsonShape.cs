using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using ImRw.Formats.Text;

namespace ImRw.Formats.Schemas;

/// <summary>
/// Where Kafka Connect's JSON holds decimals in base64, or dates and instants as counts, by the schema that came with it or that a
/// registry has. It rewrites those values and passes the rest on.
/// </summary>
internal sealed class JsonShape : IRecordFormat
{
    private const int MostNodes = 100_000;

    private readonly Dictionary<string, JsonShape> _fields = [];
    private long? _nanosPerUnit;
    private int? _scale;

    public string? Name { get; private set; }

    /// <summary>Whether it would rewrite nothing.</summary>
    public bool IsPlain => _fields.Count == 0 && _nanosPerUnit is null && _scale is null;

    public static JsonShape OfConnectSchema(JsonElement schema)
    {
        var shape = new JsonShape();
        shape.Describe(schema.TextOf("name"), schema.Get("parameters"));
        foreach (JsonElement field in schema.Get("fields").Entries())
        {
            shape.Add(field.TextOf("field"), OfConnectSchema(field));
        }

        return shape;
    }

    /// <exception cref="FormatException">The schema is not JSON.</exception>
    public static JsonShape OfJsonSchema(RegisteredSchema schema)
    {
        try
        {
            JsonElement root = JsonElement.Parse(schema.Text);
            var shape = new JsonShape();
            int nodes = 0;
            shape.Include(root, root, schema, depth: 0, ref nodes);
            return shape;
        }
        catch (JsonException invalid)
        {
            throw new FormatException($"that is not valid JSON Schema: {SafeText.Quote(invalid.Message)}");
        }
    }

    public void Read(ReadOnlySpan<byte> bytes, ValueSink sink) =>
        Rewrite(JsonElement.Parse(bytes, new() { MaxDepth = Limit.MaxDepth }), sink);

    public void Rewrite(JsonElement value, ValueSink sink)
    {
        if (value.ValueKind == JsonValueKind.Object && _fields.Count > 0)
        {
            sink.Mark(JsonTokenType.StartObject);
            foreach (JsonProperty property in value.EnumerateObject())
            {
                sink.Name(Encoding.UTF8.GetBytes(property.Name));
                (_fields.GetValueOrDefault(property.Name) ?? Plain).Rewrite(property.Value, sink);
            }

            sink.Mark(JsonTokenType.EndObject);
        }
        else if (_nanosPerUnit is { } unit && value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out long units))
        {
            sink.Time(units, unit);
        }
        else if (_scale is { } scale && value.ValueKind == JsonValueKind.String && value.TryGetBytesFromBase64(out byte[]? unscaled))
        {
            sink.Decimal(unscaled, scale);
        }
        else
        {
            // As a token that is written as it stands.
            sink.Scalar(JsonTokenType.None, JsonMarshal.GetRawUtf8Value(value));
        }
    }

    private static JsonShape Plain { get; } = new();

    private void Describe(string? name, JsonElement? parameters)
    {
        Name ??= name;
        _nanosPerUnit ??= LogicalType.NanosPerUnit(name?.Contains('.') == true ? name : null);
        if (LogicalType.IsDecimal(name) && int.TryParse(parameters.Get("scale")?.ToString(), CultureInfo.InvariantCulture, out int scale))
        {
            _scale = scale;
        }
    }

    private void Add(string? field, JsonShape shape)
    {
        if (field is not null && !shape.IsPlain)
        {
            _fields[field] = shape;
        }
    }

    /// <summary>Takes in a node, its alternatives and what it refers to. The limits end a schema that contains itself.</summary>
    private void Include(JsonElement node, JsonElement document, RegisteredSchema schema, int depth, ref int nodes)
    {
        if (depth > Limit.MaxDepth / 2 || ++nodes > MostNodes)
        {
            return;
        }

        Describe(node.TextOf("title"), node.Get("connect.parameters"));
        foreach (JsonElement branch in node.Get("oneOf").Entries().Concat(node.Get("anyOf").Entries()).Concat(node.Get("allOf").Entries()))
        {
            Include(branch, document, schema, depth + 1, ref nodes);
        }

        if (node.TextOf("$ref")?.Split('#') is [string file, .. var pointer])
        {
            JsonElement? other =
                file == ""
                    ? document
                    : schema
                        .References.Where(known => known.Name == file)
                        .Select(known => (JsonElement?)JsonElement.Parse(known.Text))
                        .FirstOrDefault();
            if (
                string.Concat(pointer).Split('/', StringSplitOptions.RemoveEmptyEntries).Aggregate(other, (at, step) => at.Get(step)) is
                { } target
            )
            {
                Include(target, other!.Value, schema, depth + 1, ref nodes);
            }
        }

        if (node.Get("properties") is { ValueKind: JsonValueKind.Object } properties)
        {
            foreach (JsonProperty property in properties.EnumerateObject())
            {
                var shape = new JsonShape();
                shape.Include(property.Value, document, schema, depth + 1, ref nodes);
                Add(property.Name, shape);
            }
        }
    }
}
