using Confluent.Kafka;
using ImRw.Formats.Records;

namespace ImRw.Streaming.Ingest;

/// <summary>Shows one record's headers at a time to a decoder.</summary>
internal sealed class KafkaHeaders : IRecordHeaders
{
    private Headers _headers = [];

    /// <summary>Valid until the next call.</summary>
    public IRecordHeaders? Of(Headers? headers)
    {
        _headers = headers ?? _headers;
        return headers is { Count: > 0 } ? this : null;
    }

    public byte[]? Find(string name)
    {
        for (int index = _headers.Count - 1; index >= 0; index--)
        {
            if (name.Equals(_headers[index].Key, StringComparison.OrdinalIgnoreCase))
            {
                return _headers[index].GetValueBytes();
            }
        }

        return null;
    }
}
