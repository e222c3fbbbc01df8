using Confluent.Kafka;
using ImRw.Core.Storage;

namespace ImRw.Streaming.Ingest;

/// <summary>A deserializer that keeps the latest key or value in one reused buffer, and cannot throw on content.</summary>
internal sealed class RecordBytes : IDeserializer<RecordBytes>
{
    private byte[] _buffer = [];
    private int _length;

    public bool IsNull { get; private set; }

    public ReadOnlySpan<byte> Span => _buffer.AsSpan(0, _length);

    public byte[]? ToArray() => IsNull ? null : Span.ToArray();

    public RecordBytes Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context)
    {
        Arrays.EnsureLength(ref _buffer, data.Length);
        data.CopyTo(_buffer);
        (_length, IsNull) = (data.Length, isNull);
        return this;
    }
}
