extern alias Wire;

using Google.Protobuf.Reflection;
using Wire::Google.Protobuf;
using FieldType = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace ImRw.Formats.Schemas;

/// <summary>One value as it lies on the wire, before a schema says what it means.</summary>
internal readonly record struct WireValue(WireFormat.WireType Form, ulong Bits, ByteString? Bytes = null);

/// <summary>Splits a Protobuf message into its fields' values.</summary>
internal static class ProtobufWire
{
    public static FormatException Broken(string why) => new($"it does not follow its Protobuf schema: {why.TrimEnd('.')}");

    /// <summary>The values on the wire, by field number and in their order.</summary>
    public static ILookup<int, WireValue> Split(CodedInputStream input)
    {
        List<(int Number, WireValue Value)> values = [];
        while (input.ReadTag() is not 0 and uint tag)
        {
            values.Add((WireFormat.GetTagFieldNumber(tag), ReadValue(input, WireFormat.GetTagWireType(tag))));
        }

        return values.ToLookup(entry => entry.Number, entry => entry.Value);
    }

    public static WireFormat.WireType FormOf(FieldType type) =>
        type switch
        {
            FieldType.TypeString or FieldType.TypeBytes or FieldType.TypeMessage => WireFormat.WireType.LengthDelimited,
            FieldType.TypeDouble or FieldType.TypeFixed64 or FieldType.TypeSfixed64 => WireFormat.WireType.Fixed64,
            FieldType.TypeFloat or FieldType.TypeFixed32 or FieldType.TypeSfixed32 => WireFormat.WireType.Fixed32,
            FieldType.TypeGroup => WireFormat.WireType.StartGroup,
            _ => WireFormat.WireType.Varint,
        };

    /// <summary>The numbers of a repeated field may come packed into one value.</summary>
    public static IEnumerable<WireValue> Unpacked(IEnumerable<WireValue> values, WireFormat.WireType form)
    {
        foreach (WireValue value in values)
        {
            if (value.Form == form || value.Bytes is null)
            {
                yield return value;
                continue;
            }

            using CodedInputStream packed = value.Bytes.CreateCodedInput();
            while (!packed.IsAtEnd)
            {
                yield return ReadValue(packed, form);
            }
        }
    }

    /// <summary>
    /// Of a field that is given again, the last value holds, but a message's parts add up. With none, the type's default.
    /// </summary>
    public static WireValue Merged(FieldDescriptorProto field, IEnumerable<WireValue> given) =>
        field.type == FieldType.TypeMessage && given.Count() > 1
            ? given.Last() with
            {
                Bytes = ByteString.CopyFrom([.. given.SelectMany(part => part.Bytes ?? ByteString.Empty)]),
            }
            : given.LastOrDefault(
                new WireValue(FormOf(field.type), 0, FormOf(field.type) == WireFormat.WireType.LengthDelimited ? ByteString.Empty : null)
            );

    private static WireValue ReadValue(CodedInputStream input, WireFormat.WireType form)
    {
        switch (form)
        {
            case WireFormat.WireType.Varint:
                return new WireValue(form, input.ReadUInt64());
            case WireFormat.WireType.Fixed32:
                return new WireValue(form, input.ReadFixed32());
            case WireFormat.WireType.Fixed64:
                return new WireValue(form, input.ReadFixed64());
            case WireFormat.WireType.LengthDelimited:
                return new WireValue(form, 0, input.ReadBytes());
            case WireFormat.WireType.StartGroup:
                input.SkipLastField();
                return new WireValue(form, 0);
            default:
                throw Broken("a tag is invalid");
        }
    }
}
