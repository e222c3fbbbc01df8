namespace ImRw.Formats.Schemas;

internal enum SchemaFormat
{
    Avro,
    Protobuf,
    Json,
}

/// <summary>A schema as a registry has it.</summary>
/// <param name="Format">Its language.</param>
/// <param name="Text">Its source.</param>
/// <param name="References">All that it needs, each after those that it needs itself, under the name that it is referred to by.</param>
internal sealed record RegisteredSchema(SchemaFormat Format, string Text, IReadOnlyList<(string Name, string Text)> References);

/// <summary>
/// Returns null only if the registry says that it has no such schema. While it cannot say, this waits or throws: that is no fault of the
/// record.
/// </summary>
internal delegate RegisteredSchema? SchemaLookup(int id);
