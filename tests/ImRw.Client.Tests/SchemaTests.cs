using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;

namespace ImRw.Client.Tests;

public sealed class SchemaTests
{
    [Fact]
    public async Task Real_events_and_seed_sets_fit_the_published_schemas_which_name_every_field()
    {
        (JsonSchema events, JsonSchema sets) = (Closed("event"), Closed("seed-set"));
        using var kafka = new TestKafka();
        await using TestWorker worker = await TestWorker.StartAsync(kafka);
        InfluenceEvent[] sent =
        [
            InfluenceEvent.Unlink("a", "c"),
            InfluenceEvent.Link("a", "b", 2).At(DateTimeOffset.UnixEpoch),
            InfluenceEvent.Rating("a", "i", 4.5, weight: 3),
            InfluenceEvent.Join("b", "i"),
            InfluenceEvent.Leave("b", "g", "group"),
            InfluenceEvent.Profile("a", new Dictionary<string, double> { ["rating"] = 0.5 }, ["north"], 2),
            InfluenceEvent.Profile("a").Ineligible(),
            InfluenceEvent.Erase("z"),
        ];
        using (var producer = new EventProducer(kafka.ClientOptions))
        {
            await Task.WhenAll(sent.Select(e => producer.SendAsync(e)));
        }

        await worker.Until(() => kafka.Sets.Sum(set => set.Work.Events) == sent.Length, "every event to be accepted");
        Assert.All(
            kafka.ReadAll(kafka.Links).Concat(kafka.ReadAll(kafka.Ratings)),
            record => Assert.True(events.Evaluate(JsonElement.Parse(record.Value)).IsValid)
        );
        Assert.All(kafka.SeedRecords, record => Assert.True(sets.Evaluate(JsonElement.Parse(record.Value)).IsValid));
        HttpResponseMessage explained = await worker.Http.PostAsJsonAsync(
            "v1/select",
            new { explain = true },
            TestContext.Current.CancellationToken
        );
        Assert.True(sets.Evaluate(await explained.Content.ReadFromJsonAsync<JsonElement>(TestContext.Current.CancellationToken)).IsValid);
        Assert.False(events.Evaluate(JsonElement.Parse("""{"type":"rating","user":"u","item":"i"}""")).IsValid);
        Assert.False(sets.Evaluate(JsonElement.Parse("""{"campaign":"c","seeds":[]}""")).IsValid);
    }

    /// <summary>The schemas allow unknown fields, for later releases. Forbidding them here shows a field that the schema lacks.</summary>
    private static JsonSchema Closed(string name)
    {
        JsonNode schema = JsonNode.Parse(
            File.ReadAllText(Path.Combine(Prerequisites.RepositoryRoot, "docs", "schemas", $"{name}.schema.json"))
        )!;
        Close(schema);
        return JsonSchema.FromText(schema.ToJsonString());

        static void Close(JsonNode? node)
        {
            if (node is JsonObject part)
            {
                part.Select(pair => pair.Value).ToList().ForEach(Close);
                if (part.ContainsKey("properties"))
                {
                    part["additionalProperties"] = false;
                }
            }
        }
    }
}
