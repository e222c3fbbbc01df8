using Parquet;
using Parquet.Serialization;

namespace ImRw.Formats.Tests.Typed;

internal static class Parquets
{
    /// <summary>A file with a column for each property, and three rows in each group. Many rows are packed hard, in one group.</summary>
    public static byte[] Of<T>(params T[] rows)
        where T : class
    {
        var bytes = new MemoryStream();
        ParquetSerializer
            .SerializeAsync(
                rows,
                bytes,
                new ParquetOptions
                {
                    CompressionMethod = rows.Length > 1000 ? CompressionMethod.Gzip : CompressionMethod.Snappy,
                    RowGroupSize = rows.Length > 1000 ? 1 << 20 : 3,
                }
            )
            .GetAwaiter()
            .GetResult();
        return bytes.ToArray();
    }
}
