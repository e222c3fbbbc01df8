using System.Text.Json.Nodes;

namespace ImRw.Formats.Schemas;

/// <summary>
/// Avro says that a reader ignores an invalid logical type, and that a UUID may be <c>fixed</c>. Apache's parser refuses the whole schema
/// for either, so they are taken out of its way first.
/// </summary>
internal static class AvroLogicalTypes
{
    /// <summary>Holds a valid logical type that the parser is not to see.</summary>
    public const string Property = "imrw.logicalType";

    private const string Declared = "logicalType";

    private static readonly string[] BaseTypes =
    [
        "null",
        "boolean",
        "int",
        "long",
        "float",
        "double",
        "bytes",
        "string",
        "fixed",
        "record",
        "enum",
        "array",
        "map",
    ];

    public static string Mend(string schema)
    {
        JsonNode? root = schema.Contains(Declared, StringComparison.Ordinal)
            ? JsonNode.Parse(schema, documentOptions: new() { MaxDepth = 256 })
            : null;
        Mend(root);
        return root?.ToJsonString(new() { MaxDepth = 256 }) ?? schema;
    }

    /// <summary>Takes what stands where a schema does, and so passes over defaults and other properties.</summary>
    private static void Mend(JsonNode? schema)
    {
        JsonNode?[] inner = schema switch
        {
            JsonArray union => [.. union],
            JsonObject type =>
            [
                type["type"],
                type["items"],
                type["values"],
                .. ((type["fields"] as JsonArray)?.ToArray() ?? []).Select(field => (field as JsonObject)?["type"]),
            ],
            _ => [],
        };
        Array.ForEach(inner, Mend);
        if (schema is not JsonObject annotated || annotated[Declared]?.ToString() is not { } logical)
        {
            return;
        }

        JsonObject carrier = annotated["type"] as JsonObject ?? annotated;
        string baseType = carrier["type"]?.ToString() ?? "";
        int? size = Whole(carrier["size"]);
        if (!BaseTypes.Contains(baseType) || (logical == "decimal" && IsDecimal(annotated, baseType, size)))
        {
            return;
        }

        annotated.Remove(Declared);
        if (
            logical == "uuid"
                ? baseType == "fixed" && size == 16
                : LogicalType.NanosPerUnit(logical) is not null && baseType == (logical == "date" ? "int" : "long")
        )
        {
            carrier[Property] = logical;
        }
    }

    private static bool IsDecimal(JsonObject type, string baseType, int? size) =>
        Whole(type["precision"]) is > 0 and int precision
        && (type["scale"] is null ? 0 : Whole(type["scale"])) is >= 0 and int scale
        && scale <= precision
        && (baseType == "bytes" || (baseType == "fixed" && precision <= Math.Log10(2) * ((8.0 * size) - 1)));

    private static int? Whole(JsonNode? number) => number is JsonValue value && value.TryGetValue(out int whole) ? whole : null;
}
