using Avro;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class RegistryTests : IDisposable
{
    private const string Link =
        """{"type":"record","name":"Link","fields":[{"name":"from","type":"string"},{"name":"to","type":"string"}]}""";
    private const string Secret = "reader:correct-horse";

    private readonly TestKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task Three_formats_are_read_over_TLS_with_a_password_and_an_unknown_id_is_a_dead_letter()
    {
        using var folder = new TempFolder();
        await using TestRegistry registry = await TestRegistry.StartAsync(Secret, folder["ca.pem"]);
        int avro = registry.Register("links-value", Link);
        registry.Register(
            "id",
            """syntax = "proto3"; import "google/protobuf/wrappers.proto"; message Name { google.protobuf.StringValue text = 1; }""",
            "PROTOBUF"
        );
        registry.Register(
            "person",
            """syntax = "proto3"; import "id.proto"; message Person { Name name = 1; }""",
            "PROTOBUF",
            ("id.proto", "id")
        );
        int proto = registry.Register(
            "p",
            """syntax = "proto3"; import "person.proto"; message F { Person fan = 1; string star = 2; }""",
            "PROTOBUF",
            ("person.proto", "person")
        );
        int json = registry.Register("j", """{"type":"object"}""", "JSON");
        int orphan = registry.Register("o", Link, null, ("Gone", "gone"));
        string follows = _kafka.CreateTopic("follows");
        _kafka.SendRaw([
            (_kafka.Links, "k"u8.ToArray(), Framed.Avro(avro, Schema.Parse(Link), "avro", "star")),
            (_kafka.Links, "k"u8.ToArray(), Framed.Avro(avro, Schema.Parse(Link), "left", "star")),
            (_kafka.Links, null, Framed.Of(json, """{"from":"json","to":"star"}"""u8)),
            (_kafka.Links, null, Framed.Of(99, [0, 0])),
            (_kafka.Links, null, Framed.Of(orphan, [0, 0])),
            (follows, null, Framed.Of(proto, [0, 0x0A, 8, 0x0A, 6, 0x0A, 4, 0x0A, 2, .. "pb"u8, 0x12, 4, .. "star"u8])),
        ]);
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ("Kafka:SchemaRegistry", registry.Url),
            ("Kafka:SchemaRegistryClient:basic_auth_user_info", Secret),
            ("Kafka:SchemaRegistryClient:ssl.ca.location", folder["ca.pem"]),
            ($"Inputs:{_kafka.Links}", null),
            ($"Inputs:{follows}:from", "$.fan.name.text"),
            ($"Inputs:{follows}:to", "$.star")
        );
        await _kafka.CurrentSet(context: () => worker.Log);
        _kafka.SendRaw([(_kafka.Links, Framed.Avro(avro, Schema.Parse(Link), "left", "star"), null)]);
        await _kafka.CurrentSet(context: () => worker.Log);
        Assert.Equal(["avro > star 1", "json > star 1", "pb > star 1"], await worker.Edges());
        await worker.DisposeAsync();
        Assert.Collection(
            _kafka.ReadAll(_kafka.DeadLetters).Select(letter => TestKafka.Header(letter, "reason")).Order(),
            reason => Assert.Contains("refers to a schema that is gone", reason),
            reason => Assert.Equal("it has schema id 99, but the Schema Registry does not know it", reason)
        );
        Assert.DoesNotContain("correct-horse", worker.Log);
    }

    [Fact]
    public async Task While_the_registry_cannot_say_the_worker_waits_degraded_and_writes_no_dead_letter()
    {
        await using TestRegistry registry = await TestRegistry.StartAsync();
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Kafka:SchemaRegistry", registry.Url));
        await worker.Healthy();
        (IResult Answer, string Cause)[] outages =
        [
            (TestRegistry.Error(500, 50001, "Error in the backend data store"), "that it is up"),
            (Results.Text("<html>No such page</html>", statusCode: 404), "Check --schema-registry"),
            (Results.Text("<html>Sign in</html>"), "Check --schema-registry"),
            (TestRegistry.Error(401, 401, "Unauthorized"), "basic.auth.user.info"),
        ];
        foreach ((int index, (IResult answer, string cause)) in outages.Index())
        {
            registry.Outage = answer;
            _kafka.SendRaw([
                (_kafka.Links, null, Framed.Avro(registry.Register($"s{index}", Link), Schema.Parse(Link), $"fan-{index}", "star")),
            ]);
            await worker.Reports($"Cannot get schema {index + 1} .*{cause}");
            Assert.Equal(HealthStatus.Degraded, worker.Status.Health);
            registry.Outage = null;
            Assert.Equal(index + 1, (await _kafka.CurrentSet(context: () => worker.Log)).Network.Links);
            await worker.Healthy();
        }

        await worker.DisposeAsync();
        Assert.Empty(_kafka.ReadAll(_kafka.DeadLetters));
    }

    [Fact]
    public async Task A_registry_that_is_not_trusted_is_not_used_and_a_stop_meanwhile_loses_nothing()
    {
        using var folder = new TempFolder();
        await using TestRegistry registry = await TestRegistry.StartAsync(caFile: folder["ca.pem"]);
        (string, string?)[] settings = [("Kafka:SchemaRegistry", registry.Url), ("Worker:StateDir", folder["state"])];
        _kafka.SendRaw([(_kafka.Links, null, Framed.Avro(registry.Register("s", Link), Schema.Parse(Link), "a", "b"))]);
        await using TestRegistry stranger = await TestRegistry.StartAsync(caFile: folder["other.pem"]);
        (string Url, string? Authority)[] untrusted =
        [
            (registry.Url, null),
            (registry.Url, folder["other.pem"]),
            (registry.Url.Replace("127.0.0.1", "localhost"), folder["ca.pem"]),
        ];
        foreach ((string url, string? authority) in untrusted)
        {
            (string, string?)[] trust = authority is null ? [] : [("Kafka:SchemaRegistryClient:ssl.ca.location", authority)];
            await using TestWorker wary = await TestWorker.StartAsync(_kafka, [.. settings, ("Kafka:SchemaRegistry", url), .. trust]);
            await wary.Reports("SSL connection could not be established.*ssl.ca.location");
        }

        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            [.. settings, ("Kafka:SchemaRegistryClient:ssl.ca.location", folder["ca.pem"])]
        );
        Assert.Equal(1, (await _kafka.CurrentSet(context: () => worker.Log)).Network.Links);
    }
}
