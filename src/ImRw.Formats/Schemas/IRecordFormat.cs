namespace ImRw.Formats.Schemas;

/// <summary>Reads the records of one schema. For one thread.</summary>
internal interface IRecordFormat
{
    /// <summary>The full name of the record's type, if it has one.</summary>
    string? Name { get; }

    /// <summary>Reads the bytes after the registry's header.</summary>
    /// <exception cref="FormatException">They do not follow the schema.</exception>
    void Read(ReadOnlySpan<byte> bytes, ValueSink sink);
}
