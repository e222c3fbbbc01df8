extern alias Wire;

using System.Text;
using System.Text.Json;
using Google.Protobuf.Reflection;
using Wire::Google.Protobuf;
using static Google.Protobuf.Reflection.FieldDescriptorProto;
using FieldType = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace ImRw.Formats.Schemas;

/// <summary>
/// Reads Protobuf after Confluent's list of message indexes. Fields go by their names in the schema. In proto3, a number or a truth that is
/// not on the wire is 0 or false, since a producer cannot send those any other way; an empty string is absent.
/// </summary>
internal sealed class ProtobufFormat(RegisteredSchema schema, WantedFields wanted) : IRecordFormat
{
    private const int MaxDepth = 32;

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

    private static FormatException Broken(string why) => new($"it does not follow its Protobuf schema: {why.TrimEnd('.')}");

    /// <summary>The values on the wire, by field number and in their order.</summary>
    private static ILookup<int, Value> Split(CodedInputStream input)
    {
        List<(int Number, Value Value)> values = [];
        while (input.ReadTag() is not 0 and uint tag)
        {
            values.Add((WireFormat.GetTagFieldNumber(tag), ReadValue(input, WireFormat.GetTagWireType(tag))));
        }

        return values.ToLookup(entry => entry.Number, entry => entry.Value);
    }

    private static Value ReadValue(CodedInputStream input, WireFormat.WireType form)
    {
        switch (form)
        {
            case WireFormat.WireType.Varint:
                return new Value(form, input.ReadUInt64());
            case WireFormat.WireType.Fixed32:
                return new Value(form, input.ReadFixed32());
            case WireFormat.WireType.Fixed64:
                return new Value(form, input.ReadFixed64());
            case WireFormat.WireType.LengthDelimited:
                return new Value(form, 0, input.ReadBytes());
            case WireFormat.WireType.StartGroup:
                input.SkipLastField();
                return new Value(form, 0);
            default:
                throw Broken("a tag is invalid");
        }
    }

    private static WireFormat.WireType FormOf(FieldType type) =>
        type switch
        {
            FieldType.TypeString or FieldType.TypeBytes or FieldType.TypeMessage => WireFormat.WireType.LengthDelimited,
            FieldType.TypeDouble or FieldType.TypeFixed64 or FieldType.TypeSfixed64 => WireFormat.WireType.Fixed64,
            FieldType.TypeFloat or FieldType.TypeFixed32 or FieldType.TypeSfixed32 => WireFormat.WireType.Fixed32,
            FieldType.TypeGroup => WireFormat.WireType.StartGroup,
            _ => WireFormat.WireType.Varint,
        };

    /// <summary>The numbers of a repeated field may come packed into one value.</summary>
    private static IEnumerable<Value> Unpacked(IEnumerable<Value> values, WireFormat.WireType form)
    {
        foreach (Value value in values)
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

    private void WriteMessage(string name, ILookup<int, Value> values, WantedFields within, ValueSink sink, int depth)
    {
        if (depth > MaxDepth)
        {
            throw Broken("it is nested over 32 deep");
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

            IEnumerable<Value> given = values[field.Number];
            bool implied = proto3 && !field.ShouldSerializeOneofIndex() && !field.Proto3Optional && !wanted.Optional.Contains(field.Name);
            bool defaults = (implied || field.ShouldSerializeDefaultValue()) && field.label != Label.LabelRepeated;
            if (given.Any() || (defaults && (!proto3 || FormOf(field.type) != WireFormat.WireType.LengthDelimited)))
            {
                sink.Name(Encoding.UTF8.GetBytes(field.Name));
                WriteField(field, given, inner, sink, depth);
            }
        }

        sink.Mark(JsonTokenType.EndObject);
    }

    private void WriteField(FieldDescriptorProto field, IEnumerable<Value> given, WantedFields within, ValueSink sink, int depth)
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
            foreach (ILookup<int, Value> entry in given.Select(value => Split((value.Bytes ?? ByteString.Empty).CreateCodedInput())))
            {
                Value key = Merged(entryType.Fields[0], entry[1]);
                sink.Name(key.Bytes is null ? Encoding.ASCII.GetBytes(FormattableString.Invariant($"{(long)key.Bits}")) : key.Bytes.Span);
                WriteValue(entryType.Fields[1], Merged(entryType.Fields[1], entry[2]), WantedFields.All, sink, depth);
            }

            sink.Mark(JsonTokenType.EndObject);
        }
        else
        {
            sink.Mark(JsonTokenType.StartArray);
            foreach (Value value in Unpacked(given, FormOf(field.type)))
            {
                WriteValue(field, value, within, sink, depth);
            }

            sink.Mark(JsonTokenType.EndArray);
        }
    }

    /// <summary>
    /// Of a field that is given again, the last value holds, but a message's parts add up. With none, the type's default.
    /// </summary>
    private static Value Merged(FieldDescriptorProto field, IEnumerable<Value> given) =>
        field.type == FieldType.TypeMessage && given.Count() > 1
            ? given.Last() with
            {
                Bytes = ByteString.CopyFrom([.. given.SelectMany(part => part.Bytes ?? ByteString.Empty)]),
            }
            : given.LastOrDefault(
                new Value(FormOf(field.type), 0, FormOf(field.type) == WireFormat.WireType.LengthDelimited ? ByteString.Empty : null)
            );

    private void WriteValue(FieldDescriptorProto field, Value value, WantedFields within, ValueSink sink, int depth)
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
    private bool TryWriteKnownType(string name, DescriptorProto type, ILookup<int, Value> values, ValueSink sink)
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

    private readonly record struct Value(WireFormat.WireType Form, ulong Bits, ByteString? Bytes = null);
}
