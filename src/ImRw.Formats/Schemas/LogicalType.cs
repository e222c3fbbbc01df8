using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace ImRw.Formats.Schemas;

/// <summary>What a schema says that an integer or some bytes stand for.</summary>
internal static class LogicalType
{
    private const long NanosPerMs = 1_000_000;

    /// <summary>The unit of a date or an instant, by its name in Avro, Kafka Connect or Debezium; null for any other type.</summary>
    public static long? NanosPerUnit(string? name) =>
        name switch
        {
            "date" or "io.debezium.time.Date" or "org.apache.kafka.connect.data.Date" => 86_400_000 * NanosPerMs,
            "timestamp-millis" or "local-timestamp-millis" or "io.debezium.time.Timestamp" or "org.apache.kafka.connect.data.Timestamp" =>
                NanosPerMs,
            "timestamp-micros" or "local-timestamp-micros" or "io.debezium.time.MicroTimestamp" => 1000,
            "timestamp-nanos" or "local-timestamp-nanos" or "io.debezium.time.NanoTimestamp" => 1,
            _ => null,
        };

    public static bool IsDecimal(string? name) => name is "decimal" or "org.apache.kafka.connect.data.Decimal";

    /// <summary>As Unix milliseconds where their size tells them from other units, otherwise as ISO 8601.</summary>
    public static void Time(this ValueSink sink, long units, long nanosPerUnit)
    {
        double ms = nanosPerUnit >= NanosPerMs ? (double)units * (nanosPerUnit / NanosPerMs) : units / (NanosPerMs / nanosPerUnit);
        if (ms is >= 1e11 and < 1e14)
        {
            sink.Number((long)ms);
        }
        else
        {
            sink.Text(
                ms is >= Limit.MinTimeMs and <= Limit.MaxTimeMs
                    ? DateTimeOffset.FromUnixTimeMilliseconds((long)ms).ToString("O", CultureInfo.InvariantCulture)
                    : "outside the years 1 to 9999"
            );
        }
    }

    /// <summary>From a big-endian integer in two's complement, and the number of digits that stand after the point.</summary>
    public static void Decimal(this ValueSink sink, ReadOnlySpan<byte> unscaled, int scale)
    {
        if (unscaled.Length > 512 || scale is < -1000 or > 1000)
        {
            throw new FormatException("it has a decimal of over a thousand digits");
        }

        BigInteger number = new BigInteger(unscaled, isBigEndian: true) * BigInteger.Pow(10, Math.Max(0, -scale));
        string digits = BigInteger.Abs(number).ToString(CultureInfo.InvariantCulture).PadLeft(Math.Max(0, scale) + 1, '0');
        string text = (number.Sign < 0 ? "-" : "") + (scale > 0 ? digits.Insert(digits.Length - scale, ".") : digits);
        sink.Scalar(JsonTokenType.Number, Encoding.ASCII.GetBytes(text));
    }
}
