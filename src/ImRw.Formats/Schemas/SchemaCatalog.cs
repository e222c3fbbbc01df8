namespace ImRw.Formats.Schemas;

/// <summary>The formats of the schema ids that records have named, each made once. For one thread.</summary>
internal sealed class SchemaCatalog(SchemaLookup lookup, WantedFields wanted)
{
    private const int MostRefusals = 1000;

    /// <summary>A replica of the registry may hear of a schema a little after the first record does.</summary>
    private const int RefusalLifeMs = 5000;

    private readonly Dictionary<int, IRecordFormat> _formats = [];
    private readonly Dictionary<int, (string Reason, long UntilMs)> _refusals = [];

    /// <exception cref="FormatException">The id is unknown, or its schema cannot be used.</exception>
    public IRecordFormat FormatOf(int id)
    {
        if (_formats.TryGetValue(id, out IRecordFormat? known))
        {
            return known;
        }

        if (_refusals.TryGetValue(id, out (string Reason, long UntilMs) refusal) && Environment.TickCount64 < refusal.UntilMs)
        {
            throw new FormatException(refusal.Reason);
        }

        try
        {
            RegisteredSchema schema = (id > 0 ? lookup(id) : null) ?? throw new FormatException("the Schema Registry does not know it");
            return _formats[id] = schema.Format switch
            {
                SchemaFormat.Avro => new AvroFormat(schema, wanted),
                SchemaFormat.Protobuf => new ProtobufFormat(schema, wanted),
                _ => JsonShape.OfJsonSchema(schema),
            };
        }
        catch (FormatException unusable)
        {
            if (_refusals.Count >= MostRefusals)
            {
                _refusals.Clear();
            }

            string reason = $"it has schema id {(uint)id}, but {unusable.Message}";
            _refusals[id] = (reason, Environment.TickCount64 + RefusalLifeMs);
            throw new FormatException(reason);
        }
    }
}
