using System.Globalization;
using System.Numerics;
using System.Text.Unicode;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace ImRw.Formats.Typed;

/// <summary>One column of one row group, which writes its cells a row at a time. A list is written like <c>["a","b"]</c>.</summary>
internal abstract class ParquetColumn
{
    /// <summary>Null for a type that can be no id, number or time.</summary>
    public static ParquetColumn? For(DataField field)
    {
        Type type = field.ClrType;
        return field.MaxRepetitionLevel > 1 ? null
            : type == typeof(ReadOnlyMemory<char>) || type == typeof(string)
                ? new Typed<ReadOnlyMemory<char>>(field, (text, row, inList) => row.Text(text.Span, inList))
            : type == typeof(ReadOnlyMemory<byte>) || type == typeof(byte[]) ? new Typed<ReadOnlyMemory<byte>>(field, WriteBytes)
            : type == typeof(double) ? new Typed<double>(field, (number, row, _) => row.Number(number, exactBelow: 1L << 53))
            : type == typeof(float) ? new Typed<float>(field, (number, row, _) => row.Number(number, exactBelow: 1 << 24))
            : type == typeof(BigDecimal) ? new Typed<BigDecimal>(field, (number, row, _) => row.Text(DigitsOf(number)))
            : Timestamps(field) is { } timestamps ? timestamps
            : type == typeof(DateTime) ? new Typed<DateTime>(field, (time, row, _) => row.Time(time))
            : type == typeof(bool) ? new Typed<bool>(field, (truth, row, _) => row.Append(truth ? "1"u8 : "0"u8))
            : Plain<long>(field)
                ?? Plain<int>(field)
                ?? Plain<short>(field)
                ?? Plain<sbyte>(field)
                ?? Plain<ulong>(field)
                ?? Plain<uint>(field)
                ?? Plain<ushort>(field)
                ?? Plain<byte>(field)
                ?? (ParquetColumn?)Plain<Guid>(field);
    }

    /// <param name="group">The row group.</param>
    /// <param name="count">How many values it has in this column, nulls included.</param>
    public abstract void Load(ParquetRowGroupReader group, int count);

    public abstract void WriteNext(RowBuilder row);

    private static Typed<T>? Plain<T>(DataField field)
        where T : struct, IUtf8SpanFormattable =>
        field.ClrType == typeof(T) ? new Typed<T>(field, (value, row, _) => row.Value(value)) : null;

    /// <summary>The library decodes more encodings as numbers than as times, DuckDB's among them.</summary>
    private static Typed<long>? Timestamps(DataField field)
    {
        if (
            field
            is not
            {
                Path.Length: 1,
                MaxRepetitionLevel: 0,
                SchemaElement: { Type: Parquet.Meta.Type.INT64, LogicalType.TIMESTAMP.Unit: { } unit }
            }
        )
        {
            return null;
        }

        DataField numbers = new ParquetSchema(new DataField(field.Name, typeof(long), field.MaxDefinitionLevel > 0)).DataFields[0];
        long perMs =
            unit.NANOS is not null ? 1_000_000
            : unit.MICROS is not null ? 1000
            : 1;
        return new Typed<long>(
            numbers,
            (time, row, _) =>
            {
                if (time / perMs is >= Limit.MinTimeMs and <= Limit.MaxTimeMs and long ms)
                {
                    row.Time(DateTimeOffset.FromUnixTimeMilliseconds(ms).UtcDateTime);
                }
            }
        );
    }

    /// <summary>Without the zeros at its end, so that a whole number is an id.</summary>
    private static string DigitsOf(BigDecimal number)
    {
        string digits = BigInteger.Abs(number.UnscaledValue).ToString(CultureInfo.InvariantCulture).PadLeft(number.Scale + 1, '0');
        return (number.UnscaledValue.Sign < 0 ? "-" : "") + digits.Insert(digits.Length - number.Scale, ".").TrimEnd('0').TrimEnd('.');
    }

    /// <summary>Older writers do not mark text as such. What is no text, such as a hash, is written in hexadecimal.</summary>
    private static void WriteBytes(ReadOnlyMemory<byte> bytes, RowBuilder row, bool inList)
    {
        if (Utf8.IsValid(bytes.Span))
        {
            row.Text(bytes.Span, inList);
        }
        else
        {
            row.Text(Convert.ToHexStringLower(bytes.Span), inList);
        }
    }

    private sealed class Typed<T>(DataField field, Action<T, RowBuilder, bool> write) : ParquetColumn
        where T : struct
    {
        private readonly RowBuilder _list = new();
        private T[] _values = [];
        private int[] _definitions = [];
        private int[] _repetitions = [];
        private int _count;
        private int _nextEntry;
        private int _nextValue;

        public override void Load(ParquetRowGroupReader group, int count)
        {
            Memory<int>? Levels(ref int[] levels, int most)
            {
                Buffers.EnsureLength(ref levels, most == 0 ? 0 : count);
                return most == 0 ? default(Memory<int>?) : levels.AsMemory(0, count);
            }

            Buffers.EnsureLength(ref _values, count);
            Memory<int>? definitions = Levels(ref _definitions, field.MaxDefinitionLevel);
            Memory<int>? repetitions = Levels(ref _repetitions, field.MaxRepetitionLevel);
            group.ReadRawAsync(field, _values.AsMemory(0, count), definitions, repetitions).AsTask().GetAwaiter().GetResult();
            _count = count;
            _nextEntry = 0;
            _nextValue = 0;
        }

        public override void WriteNext(RowBuilder row)
        {
            if (field.MaxRepetitionLevel == 0)
            {
                WriteEntry(row, inList: false);
                return;
            }

            _list.Clear();
            _list.Append("["u8);
            do
            {
                _list.Append(_list.Row.Length > 1 ? ","u8 : []);
                WriteEntry(_list, inList: true);
            } while (_nextEntry < _count && _repetitions[_nextEntry] > 0);

            _list.Append("]"u8);
            row.Text(_list.Row);
        }

        /// <summary>Only entries that are there have a value, and those lie side by side.</summary>
        private void WriteEntry(RowBuilder row, bool inList)
        {
            if (_nextEntry >= _count)
            {
                throw new InvalidDataException($"Column {field.Name} has fewer values than there are rows.");
            }

            if (field.MaxDefinitionLevel == 0 || _definitions[_nextEntry] == field.MaxDefinitionLevel)
            {
                write(_values[_nextValue++], row, inList);
            }

            _nextEntry++;
        }
    }
}
