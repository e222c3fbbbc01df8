using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Avro;
using Avro.IO;

namespace ImRw.Formats.Schemas;

/// <summary>
/// Reads Avro by the schema that wrote it, so no version needs resolving against another. The schema becomes a tree of readers over
/// Apache's decoder, which builds no objects; its generic reader would allocate for every field.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Its stream holds nothing but memory.")]
internal sealed class AvroFormat : IRecordFormat
{
    private const int MostEntries = 1 << 20;

    private static readonly string TooDeep = $"it is nested over {Limit.MaxDepth} deep";

    private readonly RecordBytes _bytes = new();
    private readonly BinaryDecoder _decoder;
    private readonly Dictionary<(string Record, WantedFields? Wanted), Reader> _records = [];
    private readonly Reader _root;
    private int _depth;
    private long _entries;

    public AvroFormat(RegisteredSchema registered, WantedFields wanted)
    {
        _decoder = new BinaryDecoder(_bytes);
        try
        {
            var names = new SchemaNames();
            foreach ((_, string text) in registered.References)
            {
                Schema.Parse(AvroLogicalTypes.Mend(text), names);
            }

            Schema schema = Schema.Parse(AvroLogicalTypes.Mend(registered.Text), names);
            Name = schema.Fullname;
            _root = ReaderOf(schema, wanted);
        }
        catch (Exception invalid) when (invalid is not OutOfMemoryException)
        {
            // The parser has no one type for a schema that it cannot take.
            throw new FormatException($"that is not valid Avro: {SafeText.Quote(invalid.Message)}");
        }
    }

    /// <summary>With a null sink, it only passes over the value.</summary>
    private delegate void Reader(ValueSink? sink);

    public string? Name { get; }

    public void Read(ReadOnlySpan<byte> bytes, ValueSink sink)
    {
        _bytes.Hold(bytes);
        _depth = 0;
        _entries = 0;
        try
        {
            _root(sink);
            Require(_bytes.Remaining == 0, "there are bytes after its end");
        }
        catch (Exception broken) when (broken is AvroException or IOException)
        {
            throw Broken(SafeText.Escape(broken.Message));
        }
    }

    /// <summary>A property's value, which the parser keeps as JSON.</summary>
    private static string? PropertyOf(Schema schema, string name) => schema.GetProperty(name)?.Trim('"');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw Broken(otherwise);
        }
    }

    private FormatException Broken(string why) => new($"it does not follow its Avro schema {SafeText.Quote(Name)}: {why}");

    private Reader ReaderOf(Schema schema, WantedFields? wanted)
    {
        string? logical =
            (schema as LogicalSchema)?.LogicalTypeName
            ?? PropertyOf(schema, AvroLogicalTypes.Property)
            ?? PropertyOf(schema, "connect.name");
        int? scale =
            LogicalType.IsDecimal(logical) && int.TryParse(PropertyOf(schema, "scale") ?? "0", CultureInfo.InvariantCulture, out int digits)
                ? digits
                : null;
        schema = (schema as LogicalSchema)?.BaseSchema ?? schema;
        return schema.Tag switch
        {
            Schema.Type.Null => sink => sink?.Scalar(JsonTokenType.Null, []),
            Schema.Type.Boolean => Scalar(_decoder.ReadBoolean, (sink, truth) => sink.Truth(truth)),
            Schema.Type.Int or Schema.Type.Long => LogicalType.NanosPerUnit(logical) is { } unit
                ? Scalar(_decoder.ReadLong, (sink, units) => sink.Time(units, unit))
                : Scalar(_decoder.ReadLong, (sink, number) => sink.Number(number)),
            Schema.Type.Float => Scalar(_decoder.ReadFloat, (sink, number) => sink.Number(number)),
            Schema.Type.Double => Scalar(_decoder.ReadDouble, (sink, number) => sink.Number(number)),
            Schema.Type.String => ReadText,
            Schema.Type.Bytes => sink => ReadBytes(sink, _decoder.ReadLong(), scale, logical),
            Schema.Type.Fixed => sink => ReadBytes(sink, ((FixedSchema)schema).Size, scale, logical),
            Schema.Type.Enumeration => OneOf([.. ((EnumSchema)schema).Symbols.Select(Symbol)]),
            Schema.Type.Union => OneOf([.. ((UnionSchema)schema).Schemas.Select(branch => ReaderOf(branch, wanted))]),
            Schema.Type.Array => Blocks(ReaderOf(((ArraySchema)schema).ItemSchema, wanted), named: false),
            Schema.Type.Map => Blocks(ReaderOf(((MapSchema)schema).ValueSchema, wanted is null ? null : WantedFields.All), named: true),
            _ => Record((RecordSchema)schema, wanted),
        };
    }

    private static Reader Scalar<T>(Func<T> read, Action<ValueSink, T> write) =>
        sink =>
        {
            T value = read();
            if (sink is not null)
            {
                write(sink, value);
            }
        };

    private static Reader Symbol(string symbol)
    {
        byte[] text = Encoding.UTF8.GetBytes(symbol);
        return sink => sink?.Scalar(JsonTokenType.String, text);
    }

    private Reader OneOf(Reader[] choices) =>
        sink =>
        {
            long index = _decoder.ReadLong();
            Require((ulong)index < (ulong)choices.Length, "a union or an enum has no such choice");
            choices[index](sink);
        };

    private Reader Blocks(Reader entry, bool named) =>
        sink =>
        {
            sink?.Mark(named ? JsonTokenType.StartObject : JsonTokenType.StartArray);
            for (long left = _decoder.ReadArrayStart(); left != 0; left = left == 1 ? _decoder.ReadArrayNext() : left - 1)
            {
                Require(left > 0 && ++_entries <= MostEntries, "it has over a million entries");
                ReadOnlySpan<byte> name = named ? Take(_decoder.ReadLong()) : [];
                (named ? sink : null)?.Name(name);
                entry(sink);
            }

            sink?.Mark(named ? JsonTokenType.EndObject : JsonTokenType.EndArray);
        };

    private Reader Record(RecordSchema schema, WantedFields? wanted)
    {
        if (_records.TryGetValue((schema.Fullname, wanted), out Reader? known))
        {
            return known;
        }

        // Filled in after the reader is known, since a record may contain itself.
        var fields = new (byte[]? Name, Reader Read)[schema.Count];
        Reader reader = _records[(schema.Fullname, wanted)] = sink =>
        {
            Require(++_depth <= Limit.MaxDepth && ++_entries <= MostEntries, TooDeep);
            sink?.Mark(JsonTokenType.StartObject);
            foreach ((byte[]? name, Reader read) in fields)
            {
                ValueSink? taker = name is null ? null : sink;
                taker?.Name(name);
                read(taker);
            }

            sink?.Mark(JsonTokenType.EndObject);
            _depth--;
        };
        foreach (Avro.Field field in schema.Fields)
        {
            // A field that was renamed is still found under its old name.
            string? name = (field.Aliases ?? []).Prepend(field.Name).FirstOrDefault(known => wanted?.Within(known) is not null);
            fields[field.Pos] = (
                name is null ? null : Encoding.UTF8.GetBytes(name),
                ReaderOf(field.Schema, name is null ? null : wanted!.Within(name))
            );
        }

        return reader;
    }

    private void ReadText(ValueSink? sink)
    {
        ReadOnlySpan<byte> text = Take(_decoder.ReadLong());
        sink?.Scalar(JsonTokenType.String, text);
    }

    private void ReadBytes(ValueSink? sink, long length, int? scale, string? logical)
    {
        ReadOnlySpan<byte> bytes = Take(length);
        if (scale is { } digits)
        {
            sink?.Decimal(bytes, digits);
        }
        else if (logical == "uuid" && length == 16)
        {
            sink?.Text($"{new Guid(bytes, bigEndian: true)}");
        }
        else
        {
            sink?.Bytes(bytes);
        }
    }

    private ReadOnlySpan<byte> Take(long length)
    {
        Require((ulong)length <= (ulong)_bytes.Remaining, "it is cut short");
        return _bytes.Take((int)length);
    }
}
