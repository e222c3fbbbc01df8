using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>What a record's key says.</summary>
/// <param name="Row">The identity of the row that it stands for, or 0.</param>
/// <param name="Columns">Its fields, if it has any.</param>
/// <param name="IsPrimary">Whether its schema has the name that Debezium gives to a table's primary key.</param>
internal readonly record struct RecordKey(UInt128 Row, JsonElement? Columns, bool IsPrimary);

/// <summary>
/// Reads one topic's keys. A row's identity is a hash of the topic and the key's values, so it outlasts a change of converter or of schema
/// id. Snapshots store it, and so the hash may never change. For one thread.
/// </summary>
internal sealed class KeyReader(string topic, SchemaLookup? registry)
{
    private const int MostSchemaId = 1 << 24;

    private readonly PayloadReader _payloads = new(registry, WantedFields.All);
    private readonly Unwrapper _unwrapper = new();
    private readonly XxHash128 _hash = new();
    private readonly byte[] _topic = Encoding.UTF8.GetBytes(topic);

    /// <summary>Only a key that is primary, or is said to be <paramref name="ofTable"/>, gets a row.</summary>
    /// <exception cref="FormatException">It names a schema, and cannot be read by that.</exception>
    public RecordKey Read(ReadOnlySpan<byte> key, bool ofTable)
    {
        Envelope? opened = Open(key);
        if (key.IsEmpty || key.SequenceEqual("null"u8) || opened is { Row: null })
        {
            return default;
        }

        bool isPrimary = opened?.SchemaName?.EndsWith(".Key", StringComparison.Ordinal) == true;
        JsonElement? columns = opened?.Row is { ValueKind: JsonValueKind.Object } ? opened.Row : null;
        return new RecordKey(ofTable || isPrimary ? RowOf(key, opened?.Row) : 0, columns, isPrimary);
    }

    private UInt128 RowOf(ReadOnlySpan<byte> key, JsonElement? value)
    {
        _hash.Reset();
        Take(_topic);
        if (value is { ValueKind: JsonValueKind.Object } columns)
        {
            foreach (JsonProperty column in columns.EnumerateObject().OrderBy(column => column.Name, StringComparer.Ordinal))
            {
                Take(Encoding.UTF8.GetBytes(column.Value.ToString()));
            }
        }
        else
        {
            Take(value is { } one ? Encoding.UTF8.GetBytes(one.ToString()) : key);
        }

        return UInt128.Max(1, _hash.GetCurrentHashAsUInt128());
    }

    /// <summary>Null for bytes of some other form, such as a plain string or a binary integer, which are as good an identity.</summary>
    private Envelope? Open(ReadOnlySpan<byte> key)
    {
        // A binary long or UUID can begin like the registry's header. Any other key with such a header must follow its schema.
        bool framed = Framing.SchemaIdOf(key) is > 0 and < MostSchemaId;
        bool surely = framed && registry is not null && key.Length != sizeof(long);
        try
        {
            IRecordFormat? format = framed ? _payloads.FormatOf(key) : null;
            if (key.Length > RecordDecoder.MaxRecordBytes || (format is null or JsonShape && Framing.FindObject(ref key) is not null))
            {
                return null;
            }

            Envelope opened = _unwrapper.OpenPayload(Unwrapper.Parse(format is null or JsonShape ? key : _payloads.ToJson(key, format)));
            return opened with { SchemaName = opened.SchemaName ?? format?.Name };
        }
        catch (Exception other) when (other is FormatException or JsonException)
        {
            return surely ? throw new FormatException($"its key cannot be read: {SafeText.Escape(other.Message)}") : null;
        }
    }

    private void Take(ReadOnlySpan<byte> value)
    {
        _hash.Append(BitConverter.GetBytes(value.Length));
        _hash.Append(value);
    }
}
