using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Turns the bytes of keys, or of values, into JSON, through the Schema Registry where they name a schema. For one thread.
/// </summary>
internal sealed class PayloadReader(SchemaLookup? registry, WantedFields wanted)
{
    private readonly SchemaCatalog? _catalog = registry is null ? null : new SchemaCatalog(registry, wanted);
    private readonly JsonSink _json = new();

    /// <summary>Null if the bytes name no schema, or there is no registry.</summary>
    /// <exception cref="FormatException">The schema is unknown or invalid.</exception>
    public IRecordFormat? FormatOf(ReadOnlySpan<byte> bytes) => Framing.SchemaIdOf(bytes) is { } id ? _catalog?.FormatOf(id) : null;

    /// <summary>Valid until the next call.</summary>
    /// <exception cref="FormatException">The bytes are in no format that is read.</exception>
    public ReadOnlySpan<byte> ToJson(ReadOnlySpan<byte> bytes, IRecordFormat? format)
    {
        if (format is null or JsonShape { IsPlain: true })
        {
            return Framing.FindObject(ref bytes) is { } notJson ? throw new FormatException(notJson) : bytes;
        }

        format.Read(bytes[Framing.RegistryHeaderBytes..], _json.Start());
        return _json.Json;
    }
}
