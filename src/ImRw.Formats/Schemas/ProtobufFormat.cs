extern alias Wire;

using System.Text;
using System.Text.Json;
using Google.Protobuf.Reflection;
using Wire::Google.Protobuf;
using static Google.Protobuf.Reflection.FieldDescriptorProto;
using static ImRw.Formats.Schemas.ProtobufWire;
using FieldType = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace ImRw.Formats.Schemas;

/// <summary>
/// Reads Protobuf after Confluent's list of message indexes. Fields go by their names in the schema. In proto3, a producer cannot tell
/// 0, false or an enum's first value from a field that it never set, so the reader's <see cref="WantedFields"/> decide which it is. An empty
/// string is absent.
/// </summary>
internal sealed class ProtobufFormat(RegisteredSchema schema, WantedFields wanted) : IRecordFormat
{
    private readonly ProtoFiles _files = new(schema);

    public string? Name { get; private set; }

    public void Read(ReadOnlySpan<byte> bytes, ValueSink sink)
    {
        try
        {
            using var input = new CodedInputStream(bytes.ToArray());
            DescriptorProto root = ReadIndexes(input);
            Name = _files.Messages.First(message => message.Value.Type == root).Key;
            WriteMessage(Name, Split(input), wanted, sink, depth: 1);
        }
        catch (Exception broken) when (broken is InvalidProtocolBufferException or ArgumentException)
        {
            throw Broken(SafeText.Escape(broken.Message));
        }
    }

    private DescriptorProto ReadIndexes(CodedInputStream input)
    {
        // A count of 0 is short for the first message.
        int count = input.ReadSInt32();
        DescriptorProto? type = null;
        for (int level = 0; level < Math.Max(1, count); level++)
        {
            type =
                (type?.NestedTypes ?? _files.Roots).ElementAtOrDefault(count == 0 ? 0 : input.ReadSInt32())
                ?? throw Broken("it names no message");
        }

        return type!;
    }

    private void WriteMessage(string name, ILookup<int, WireValue> values, WantedFields within, ValueSink sink, int depth)
    {
        if (depth > Limit.MaxDepth)
        {
            throw Broken($"it is nested over {Limit.MaxDepth} deep");
        }

        (DescriptorProto type, bool proto3) = _files.Messages[name];
        if (TryWriteKnownType(name, type, values, sink))
        {
            return;
        }

        sink.Mark(JsonTokenType.StartObject);
        foreach (FieldDescriptorProto field in type.Fields)
        {
            if (within.Within(field.Name) is not { } inner)
            {
                continue;
            }

            IEnumerable<WireValue> given = values[field.Number];
            bool implied =
                proto3 && !field.ShouldSerializeOneofIndex() && !field.Proto3Optional && !wanted.IsAbsent(field.Name, DefaultOf(field));
            bool defaults = (implied || field.ShouldSerializeDefaultValue()) && field.label != Label.LabelRepeated;
            if (given.Any() || (defaults && (!proto3 || FormOf(field.type) != WireFormat.WireType.LengthDelimited)))
            {
                sink.Name(Encoding.UTF8.GetBytes(field.Name));
                WriteField(field, given, inner, sink, depth);
            }
        }

        sink.Mark(JsonTokenType.EndObject);
    }

    private string DefaultOf(FieldDescriptorProto field) =>
        field.type switch
        {
            FieldType.TypeBool => "false",
            FieldType.TypeEnum => _files.Enums.GetValueOrDefault(field.TypeName)?.Values.Find(symbol => symbol.Number == 0)?.Name ?? "0",
            _ => "0",
        };

    private void WriteField(FieldDescriptorProto field, IEnumerable<WireValue> given, WantedFields within, ValueSink sink, int depth)
    {
        if (field.label != Label.LabelRepeated)
        {
            if (!given.Any() && field.ShouldSerializeDefaultValue())
            {
                sink.Text(field.DefaultValue);
            }
            else
            {
                WriteValue(field, Merged(field, given), within, sink, depth);
            }
        }
        else if (_files.Messages.GetValueOrDefault(field.TypeName).Type is { Options.MapEntry: true } entryType)
        {
            sink.Mark(JsonTokenType.StartObject);
            foreach (ILookup<int, WireValue> entry in given.Select(value => Split((value.Bytes ?? ByteString.Empty).CreateCodedInput())))
            {
                WireValue key = Merged(entryType.Fields[0], entry[1]);
                sink.Name(key.Bytes is null ? Encoding.ASCII.GetBytes(FormattableString.Invariant($"{(long)key.Bits}")) : key.Bytes.Span);
                WriteValue(entryType.Fields[1], Merged(entryType.Fields[1], entry[2]), WantedFields.All, sink, depth);
            }

            sink.Mark(JsonTokenType.EndObject);
        }
        else
        {
            sink.Mark(JsonTokenType.StartArray);
            foreach (WireValue value in Unpacked(given, FormOf(field.type)))
            {
                WriteValue(field, value, within, sink, depth);
            }

            sink.Mark(JsonTokenType.EndArray);
        }
    }

    private void WriteValue(FieldDescriptorProto field, WireValue value, WantedFields within, ValueSink sink, int depth)
    {
        if (field.TypeName is { Length: > 0 } named && !_files.Messages.ContainsKey(named) && !_files.Enums.ContainsKey(named))
        {
            throw Broken($"the type {SafeText.Quote(named)} is in none of its references");
        }

        ulong bits = value.Form == FormOf(field.type) ? value.Bits : throw Broken($"field {SafeText.Quote(field.Name)} has another type");
        switch (field.type)
        {
            case FieldType.TypeMessage:
                WriteMessage(field.TypeName, Split(value.Bytes!.CreateCodedInput()), within, sink, depth + 1);
                break;
            case FieldType.TypeString:
                sink.Scalar(JsonTokenType.String, value.Bytes!.Span);
                break;
            case FieldType.TypeBytes:
                sink.Bytes(value.Bytes!.Span);
                break;
            case FieldType.TypeBool:
                sink.Truth(bits != 0);
                break;
            case FieldType.TypeEnum when _files.Enums[field.TypeName].Values.Find(symbol => symbol.Number == (int)bits) is { } symbol:
                sink.Text(symbol.Name);
                break;
            case FieldType.TypeDouble:
                sink.Number(BitConverter.UInt64BitsToDouble(bits));
                break;
            case FieldType.TypeFloat:
                sink.Number(BitConverter.UInt32BitsToSingle((uint)bits));
                break;
            case FieldType.TypeGroup:
                throw Broken($"field {SafeText.Quote(field.Name)} is a group, which is not read");
            default:
                sink.Number<Int128>(
                    field.type switch
                    {
                        FieldType.TypeSint32 or FieldType.TypeSint64 => (long)(bits >> 1) ^ -(long)(bits & 1),
                        FieldType.TypeInt64 or FieldType.TypeSfixed64 => (long)bits,
                        FieldType.TypeInt32 or FieldType.TypeSfixed32 or FieldType.TypeEnum => (int)bits,
                        _ => (Int128)bits,
                    }
                );
                break;
        }
    }

    /// <summary>The messages that stand for one value.</summary>
    private bool TryWriteKnownType(string name, DescriptorProto type, ILookup<int, WireValue> values, ValueSink sink)
    {
        long Number(int field) => (long)values[field].LastOrDefault().Bits;

        switch (name)
        {
            case ".google.protobuf.Timestamp":
                sink.Time((Math.Clamp(Number(1), -1L << 50, 1L << 50) * 1000) + ((int)Number(2) / 1_000_000), nanosPerUnit: 1_000_000);
                return true;
            case ".google.type.Date":
                sink.Text(FormattableString.Invariant($"{Number(1):D4}-{Number(2):D2}-{Number(3):D2}"));
                return true;
            case ".confluent.type.Decimal":
                sink.Decimal((values[1].LastOrDefault().Bytes ?? ByteString.Empty).Span, (int)Number(3));
                return true;
            case var _ when name.StartsWith(".google.protobuf.", StringComparison.Ordinal) && type.Fields is [{ Name: "value" } wrapped]:
                WriteValue(wrapped, Merged(wrapped, values[1]), WantedFields.All, sink, depth: 0);
                return true;
            default:
                return false;
        }
    }
}
