using System.Text.Json;

namespace ImRw.Formats.Text;

/// <summary>Looks into JSON of any form. What is missing, null or of another type is absent.</summary>
internal static class JsonParts
{
    public static JsonElement? Get(this JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object
        && parent.TryGetProperty(name, out JsonElement value)
        && value.ValueKind != JsonValueKind.Null
            ? value
            : null;

    public static JsonElement? Get(this JsonElement? parent, string name) => parent?.Get(name);

    public static string? TextOf(this JsonElement parent, string name) =>
        parent.Get(name) is { ValueKind: JsonValueKind.String } value ? value.GetString() : null;

    public static IEnumerable<JsonElement> Entries(this JsonElement? array) =>
        array is { ValueKind: JsonValueKind.Array } found ? found.EnumerateArray() : [];
}
