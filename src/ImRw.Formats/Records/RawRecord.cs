using System.Text;

namespace ImRw.Formats.Records;

/// <summary>A record's bytes. The timestamp is <see cref="Utf8Event.NoTime"/> if it has none.</summary>
internal readonly ref struct RawRecord(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, bool isTombstone, long timestampMs)
{
    public ReadOnlySpan<byte> Key { get; } = key;

    public ReadOnlySpan<byte> Value { get; } = value;

    public bool IsTombstone { get; } = isTombstone;

    public long TimestampMs { get; } = timestampMs;

    /// <summary>Null if it has none.</summary>
    public IRecordHeaders? Headers { get; init; }
}

/// <summary>A record's headers, whichever client read them.</summary>
internal interface IRecordHeaders
{
    /// <summary>The last header of this name, in any case, or null.</summary>
    byte[]? Find(string name);
}

internal static class RecordHeaders
{
    /// <summary>Some converters write a header as a JSON string.</summary>
    public static string? TextOf(this IRecordHeaders? headers, string name) =>
        headers?.Find(name) is { } bytes ? Encoding.UTF8.GetString(bytes is [(byte)'"', .. var inner, (byte)'"'] ? inner : bytes) : null;
}
