using System.Buffers.Binary;
using Avro;
using Avro.Generic;
using Avro.IO;

namespace ImRw.TestKit;

/// <summary>Records in Confluent's framing. Avro is written by Apache's own writer.</summary>
internal static class Framed
{
    public static byte[] Of(int id, ReadOnlySpan<byte> body)
    {
        byte[] bytes = [0, 0, 0, 0, 0, .. body];
        BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(1), id);
        return bytes;
    }

    /// <summary>A record's values are given in the order of its fields, and a record within it as an array of objects.</summary>
    public static byte[] Avro(int id, Schema schema, params object?[] values)
    {
        using var body = new MemoryStream();
        new GenericDatumWriter<object?>(schema).Write(schema is RecordSchema ? Datum(schema, values) : values[0], new BinaryEncoder(body));
        return Of(id, body.ToArray());
    }

    private static object? Datum(Schema schema, object? value)
    {
        IEnumerable<Schema> branches = (schema as UnionSchema)?.Schemas ?? [schema];
        if (value is object?[] values && branches.OfType<RecordSchema>().FirstOrDefault() is { } type)
        {
            var record = new GenericRecord(type);
            type.Fields.ForEach(field => record.Add(field.Name, Datum(field.Schema, values[field.Pos])));
            return record;
        }

        return value is string symbol && schema is EnumSchema choices ? new GenericEnum(choices, symbol) : value;
    }
}
