using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;

namespace ImRw.Web.Api;

/// <summary>Reads a JSON body whatever its declared type, with a size limit, and with errors that say where the fault is.</summary>
internal static class RequestBody
{
    private const int MaxBytes = 1 << 20;

    private static readonly JsonSerializerOptions Options = new(SeedSetJson.Options)
    {
        PropertyNameCaseInsensitive = true,
        MaxDepth = 8,
        Converters = { new IdConverter() },
    };

    /// <exception cref="BadHttpRequestException">The body is too large or not such an object.</exception>
    public static async Task<T> ReadAsync<T>(HttpRequest request)
    {
        using MemoryStream body = await ReadBytesAsync(request);
        try
        {
            return (body.Length == 0 ? JsonSerializer.Deserialize<T>("{}"u8, Options) : JsonSerializer.Deserialize<T>(body, Options))
                ?? throw new JsonException();
        }
        catch (JsonException malformed)
        {
            IEnumerable<string> fields = Options.GetTypeInfo(typeof(T)).Properties.Select(property => property.Name);
            throw new BadHttpRequestException(
                $"The body is wrong at {malformed.Path ?? "$"}. It must be a JSON object, and may have: {string.Join(", ", fields)}."
            );
        }
    }

    /// <exception cref="BadHttpRequestException">The body is too large.</exception>
    public static async Task<MemoryStream> ReadBytesAsync(HttpRequest request)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent((int)Math.Min(request.ContentLength ?? MaxBytes, MaxBytes) + 1);
        try
        {
            int length = await request.Body.ReadAtLeastAsync(
                buffer,
                buffer.Length,
                throwOnEndOfStream: false,
                request.HttpContext.RequestAborted
            );
            return length > MaxBytes
                ? throw new BadHttpRequestException("The body is over the limit of 1 MiB.", StatusCodes.Status413PayloadTooLarge)
                : new MemoryStream(buffer[..length]);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>As in events, an integer is the same id as its digits. Null is no id.</summary>
    private sealed class IdConverter : JsonConverter<IReadOnlyList<string>>
    {
        public override IReadOnlyList<string> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            List<string> ids = reader.TokenType == JsonTokenType.StartArray ? [] : throw new JsonException();
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                ids.Add(
                    reader.TokenType switch
                    {
                        JsonTokenType.String => reader.GetString()!,
                        JsonTokenType.Number when !reader.ValueSpan.ContainsAny(".eE"u8) => Encoding.UTF8.GetString(reader.ValueSpan),
                        _ => throw new JsonException(),
                    }
                );
            }

            return ids;
        }

        public override void Write(Utf8JsonWriter writer, IReadOnlyList<string> value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.ToArray(), options);
    }
}
