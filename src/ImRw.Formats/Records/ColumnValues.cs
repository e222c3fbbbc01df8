using System.Globalization;
using System.Text.Json;
using ImRw.Formats.Schemas;
using ImRw.Formats.Text;

namespace ImRw.Formats.Records;

/// <summary>The forms that databases and their connectors give to a plain value, where no schema says so.</summary>
internal static class ColumnValues
{
    private static readonly Field[] Plain = [.. Enum.GetValues<Field>().Except([Field.Alpha, Field.Segments, Field.Name])];

    /// <summary>Replaces each value that is wrapped in an object with what it stands for.</summary>
    public static void Unwrap(EventFields fields)
    {
        foreach (Field field in Plain)
        {
            if (fields.TokenOf(field) == JsonTokenType.StartObject)
            {
                Unwrap(Unwrapper.Parse(fields[field]), field, fields);
            }
        }
    }

    /// <summary>
    /// Debezium's <c>Date</c> counts days. As seconds, a number below a million would lie in the first days of 1970, which no row means.
    /// </summary>
    public static void ReadDays(EventFields fields)
    {
        if (
            fields.TokenOf(Field.Time) == JsonTokenType.Number
            && int.TryParse(fields[Field.Time], CultureInfo.InvariantCulture, out int days)
            && days is > -1_000_000 and < 1_000_000
        )
        {
            new FieldSink(fields).For(Field.Time).Time(days, LogicalType.NanosPerUnit("date")!.Value);
        }
    }

    private static void Unwrap(JsonElement value, Field field, EventFields fields)
    {
        // MongoDB's extended JSON, then Debezium's decimal of no fixed scale.
        if ((value.Get("$oid") ?? value.Get("$uuid") ?? value.Get("$numberLong") ?? value.Get("$numberInt")) is { } text)
        {
            fields.Remove(field);
            fields.Set(field, text);
        }
        else if ((value.TextOf("$numberDouble") ?? value.TextOf("$numberDecimal")) is { } number)
        {
            new FieldSink(fields).For(field).Scalar(JsonTokenType.Number, System.Text.Encoding.UTF8.GetBytes(number));
        }
        else if (value.Get("$date") is { } date)
        {
            string instant = (date.Get("$numberLong") ?? date).ToString();
            FieldSink sink = new FieldSink(fields).For(field);
            if (long.TryParse(instant, CultureInfo.InvariantCulture, out long ms))
            {
                sink.Time(ms, nanosPerUnit: 1_000_000);
            }
            else
            {
                sink.Text(instant);
            }
        }
        else if (
            value.Get("$binary") is { } binary
            && (value.Get("$type") ?? binary.Get("subType"))?.ToString() is "04" or "4" or "03" or "3"
            && BytesOf(binary.Get("base64") ?? binary) is { Length: 16 } uuid
        )
        {
            // Drivers order the bytes of subtype 3 in different ways, and nothing says which, so they are taken as they stand.
            new FieldSink(fields)
                .For(field)
                .Text($"{new Guid(uuid, bigEndian: true)}");
        }
        else if (
            value.Get("scale") is { ValueKind: JsonValueKind.Number } scale
            && scale.TryGetInt32(out int digits)
            && BytesOf(value.Get("value")) is { } unscaled
        )
        {
            new FieldSink(fields).For(field).Decimal(unscaled, digits);
        }
    }

    private static byte[]? BytesOf(JsonElement? value) =>
        value is { ValueKind: JsonValueKind.String } text && text.TryGetBytesFromBase64(out byte[]? bytes) ? bytes : null;
}
