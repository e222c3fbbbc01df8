using System.Buffers.Binary;

namespace ImRw.Formats.Records;

/// <summary>Finds the JSON in a record's bytes, or names the format that they have instead.</summary>
internal static class Framing
{
    public const int RegistryHeaderBytes = 5;

    /// <summary>The id in Schema Registry's header, if the bytes have one.</summary>
    public static int? SchemaIdOf(ReadOnlySpan<byte> bytes) =>
        bytes is [0, _, _, _, _, ..] ? BinaryPrimitives.ReadInt32BigEndian(bytes[1..]) : null;

    /// <summary>
    /// Strips a byte-order mark or Schema Registry's header (a zero byte and a schema id). Returns why there is no JSON object, or
    /// null.
    /// </summary>
    public static string? FindObject(ref ReadOnlySpan<byte> bytes)
    {
        if (bytes is [(byte)'{', ..])
        {
            return null;
        }

        ReadOnlySpan<byte> original = bytes;
        bool framed = bytes.Length > RegistryHeaderBytes && bytes[0] == 0;
        bytes =
            framed ? bytes[RegistryHeaderBytes..]
            : bytes.StartsWith("\uFEFF"u8) ? bytes[3..]
            : bytes;
        ReadOnlySpan<byte> body = bytes;
        bytes = bytes.TrimStart(" \t\r\n"u8);
        if (bytes is [(byte)'{', ..] && (!framed || bytes.TrimEnd(" \t\r\n"u8)[^1] == '}'))
        {
            return null;
        }

        if (framed)
        {
            return $"it is {(IsIndexedProtobuf(body) ? "Protobuf" : "Avro")}, judging by the bytes after its Schema Registry header "
                + $"(schema id {BinaryPrimitives.ReadUInt32BigEndian(original[1..])}); to read it, give --schema-registry";
        }

        return original.StartsWith("Obj\u0001"u8) || original is [0xC3, 0x01, ..]
                ? "it is Avro; that is read only in Schema Registry's framing"
            : bytes.IsEmpty ? "it is empty"
            : original.ContainsAnyInRange((byte)0, (byte)8) || !System.Text.Unicode.Utf8.IsValid(original)
                ? "it is binary, perhaps Avro or Protobuf; those are read only in Schema Registry's framing, and JSON only in UTF-8"
            : "it is not a JSON object";
    }

    /// <summary>
    /// Whether the bytes are a list of message indexes and then well-formed Protobuf fields. Avro has no such structure to check.
    /// </summary>
    private static bool IsIndexedProtobuf(ReadOnlySpan<byte> bytes)
    {
        if (Varint(ref bytes) is not { } zigzagCount || zigzagCount % 2 != 0 || zigzagCount > 16)
        {
            return false;
        }

        for (ulong index = 0; index < zigzagCount / 2; index++)
        {
            Varint(ref bytes);
        }

        while (Varint(ref bytes) is >= 8 and ulong tag)
        {
            ulong? length = (tag % 8) switch
            {
                0 => Varint(ref bytes) * 0,
                1 => 8,
                2 => Varint(ref bytes),
                5 => 4,
                _ => null,
            };
            if (!(length < (ulong)bytes.Length))
            {
                return length == (ulong)bytes.Length;
            }

            bytes = bytes[(int)length..];
        }

        return false;
    }

    private static ulong? Varint(ref ReadOnlySpan<byte> bytes)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && !bytes.IsEmpty; shift += 7)
        {
            byte next = bytes[0];
            bytes = bytes[1..];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        return null;
    }
}
