using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using ImRw.Client;

namespace ImRw.Streaming.Webhooks;

/// <summary>
/// What a receiver is sent, as the Standard Webhooks specification has it. The same record has the same id on every worker.
/// </summary>
internal sealed record WebhookMessage(string Id, byte[] Body)
{
    /// <param name="record">A set or a tombstone.</param>
    /// <param name="at">The record's timestamp.</param>
    /// <param name="before">The seeds that the receiver was last sent, which the set's account of its changes is made to refer to.</param>
    public static WebhookMessage Of(SeedRecord record, DateTime at, string[] before)
    {
        JsonNode data = new JsonObject { ["campaign"] = record.Campaign, ["sequence"] = record.Sequence };
        if (record.Set is { } set)
        {
            string[] seeds = [.. set.Seeds.Select(seed => seed.User)];
            data = JsonNode.Parse(set.ToJson())!;
            data["entered"] = JsonSerializer.SerializeToNode(seeds.Except(before));
            data["left"] = JsonSerializer.SerializeToNode(before.Except(seeds));
        }

        DateTime timestamp = record.Set?.ComputedAt ?? at;
        var body = new JsonObject
        {
            ["type"] = record.Set is null ? "campaign.removed" : "seeds.changed",
            ["timestamp"] = timestamp,
            ["data"] = data,
        };
        byte[] hash = SHA256.HashData(
            Encoding.UTF8.GetBytes(string.Create(CultureInfo.InvariantCulture, $"{record.Campaign}/{record.Sequence}/{timestamp.Ticks}"))
        );
        return new WebhookMessage(
            $"msg_{Convert.ToHexStringLower(hash, 0, 16)}",
            Encoding.UTF8.GetBytes(body.ToJsonString(SeedSetJson.Options))
        );
    }

    /// <summary>Each try is dated and signed anew.</summary>
    public HttpRequestMessage ToRequest(Uri url, byte[] key, DateTimeOffset now)
    {
        string timestamp = now.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        byte[] signed = [.. Encoding.ASCII.GetBytes($"{Id}.{timestamp}."), .. Body];
        return new HttpRequestMessage(HttpMethod.Post, url)
        {
            Content = new ByteArrayContent(Body) { Headers = { ContentType = new("application/json") } },
            Headers =
            {
                { "webhook-id", Id },
                { "webhook-timestamp", timestamp },
                { "webhook-signature", $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}" },
            },
        };
    }
}
