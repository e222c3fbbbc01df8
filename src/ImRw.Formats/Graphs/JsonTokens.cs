using System.Text.Json;
using ImRw.Formats.Text;

namespace ImRw.Formats.Graphs;

/// <summary>A JSON document of any size, read a token or a whole small value at a time.</summary>
internal sealed class JsonTokens(LineReader lines)
{
    private const int MostValueBytes = 16 << 20;

    private byte[] _buffer = [];
    private int _next;
    private int _end;
    private bool _isLast;
    private JsonReaderState _state = new(
        new JsonReaderOptions
        {
            MaxDepth = XmlGuard.MostDepth,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        }
    );

    /// <summary>Of the text last taken in, which ends at or after the last token.</summary>
    public long Line => lines.Line;

    /// <summary>The next token, with its text if it is a name; <see cref="JsonTokenType.None"/> at the end.</summary>
    public (JsonTokenType Type, string Name) NextToken() => Next(whole: false, out _);

    /// <summary>The next value with all that is in it, or null at the end of its list.</summary>
    public JsonElement? NextValue()
    {
        Next(whole: true, out JsonElement? value);
        return value;
    }

    /// <summary>Passes over the rest of a value that starts with this token.</summary>
    public void Skip(JsonTokenType first)
    {
        static int Opens(JsonTokenType type) =>
            type switch
            {
                JsonTokenType.StartObject or JsonTokenType.StartArray => 1,
                JsonTokenType.EndObject or JsonTokenType.EndArray => -1,
                _ => 0,
            };

        for (int depth = Opens(first); depth > 0;)
        {
            depth += Opens(NextToken().Type);
        }
    }

    public UsageException Refusal(string problem) => new($"{lines.Name}, line {Line}: {problem}.");

    private (JsonTokenType, string) Next(bool whole, out JsonElement? value)
    {
        value = null;
        try
        {
            for (; ; TakeMore())
            {
                var reader = new Utf8JsonReader(_buffer.AsSpan(_next.._end), _isLast, _state);
                if (!reader.Read())
                {
                    _next += (int)reader.BytesConsumed;
                    _state = reader.CurrentState;
                    if (_isLast)
                    {
                        return (JsonTokenType.None, "");
                    }
                }
                else if (!whole || reader.TokenType == JsonTokenType.EndArray || JsonElement.TryParseValue(ref reader, out value))
                {
                    _next += (int)reader.BytesConsumed;
                    _state = reader.CurrentState;
                    return (reader.TokenType, reader.TokenType == JsonTokenType.PropertyName ? reader.GetString()! : "");
                }
            }
        }
        catch (Exception broken) when (broken is JsonException or InvalidOperationException)
        {
            throw Refusal($"it is not valid JSON: {SafeText.Quote(broken.Message.Split(" LineNumber:")[0])}");
        }
    }

    /// <summary>At least doubles what is at hand, so that a value of many lines is not parsed again for each.</summary>
    private void TakeMore()
    {
        _buffer.AsSpan(_next.._end).CopyTo(_buffer);
        _end -= _next;
        _next = 0;
        if (_end > MostValueBytes)
        {
            throw Refusal("one node, edge or text is longer than the limit of 16 MiB");
        }

        for (int wanted = (2 * _end) + 1; _end < wanted && !_isLast;)
        {
            _isLast = !lines.TryRead(out ReadOnlySpan<byte> line);
            Buffers.EnsureLength(ref _buffer, _end + line.Length + 1);
            line.CopyTo(_buffer.AsSpan(_end));
            _end += lines.Problem is { } problem ? throw Refusal(problem) : line.Length;
            if (!lines.GoesOn)
            {
                _buffer[_end++] = (byte)'\n';
            }
        }
    }
}
