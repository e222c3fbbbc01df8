using System.Text.Json.Nodes;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using ImRw.Web.Access;
using Microsoft.Extensions.Configuration;

namespace ImRw.EndToEnd.Tests;

/// <summary>The deployment files' own commands and settings, run by the real program. Only addresses and paths are replaced.</summary>
public sealed class DeploymentTests : IDisposable
{
    private readonly JsonNode _services = DeployFiles.Yaml("docker-compose.yml")[0]["services"]!;
    private readonly EmbeddedBroker _broker = Cli.Hosting.LocalBroker.Start(0, [TopicNames.Links, TopicNames.Ratings], partitions: 6);
    private readonly TempFolder _folder = new();

    public void Dispose()
    {
        _broker.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task The_compose_files_worker_and_feeder_produce_seeds()
    {
        Dictionary<string, string?> EnvironmentOf(string service) =>
            _services[service]!["environment"]!.AsObject().ToDictionary(pair => pair.Key, pair => (string?)pair.Value);

        using ChildProcess worker = Start(Strings(_services["worker"]!["command"]), EnvironmentOf("worker"));
        using ChildProcess feeder = Start(Strings(_services["feeder"]!["command"]), EnvironmentOf("feeder"));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await worker.Url() };
        http.DefaultRequestHeaders.Host = "worker:8080";
        await Wait.Until(
            async () =>
                (await (await http.GetAsync("v1/campaigns/default/seeds")).Content.ReadAsStringAsync()).Contains("\"user\":\"user-1\""),
            () => worker.Log + feeder.Log
        );
        await Task.WhenAll(worker.Stop(), feeder.Stop());
        Assert.NotEmpty(Directory.GetFiles(_folder["state"], "*.snapshot"));
    }

    [Fact]
    public async Task The_StatefulSets_container_starts_and_answers_its_probes()
    {
        JsonNode[] documents = DeployFiles.Yaml("deploy/kubernetes/imrw.yaml");
        JsonNode container = documents.Single(document => (string?)document["kind"] == "StatefulSet")["spec"]!["template"]!["spec"]![
            "containers"
        ]![0]!;
        string config = _folder.Write(
            "imrw.json",
            ((string)documents[0]["data"]!["imrw.json"]!).Replace("kafka:9092", _broker.BootstrapServers)
        );
        using ChildProcess worker = Start(
            Strings(container["args"]).Select(argument => argument.Replace("/etc/imrw/imrw.json", config)),
            container["env"]!
                .AsArray()
                .ToDictionary(entry => (string)entry!["name"]!, entry => (string?)((string?)entry!["value"] ?? "a-token-from-the-secret"))
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await worker.Url() };
        await worker.Logs("Caught up");
        foreach (string probe in new[] { "livenessProbe", "readinessProbe" })
        {
            Assert.Equal(
                "Healthy",
                await http.GetStringAsync((string?)container[probe]!["httpGet"]!["path"], TestContext.Current.CancellationToken)
            );
        }

        await worker.Stop();
    }

    [Fact]
    public void Compose_publishes_on_loopback_only_and_creates_the_topics_as_the_worker_would()
    {
        string[] ports = [.. _services.AsObject().SelectMany(service => Strings(service.Value!["ports"]))];
        Assert.Equal(5, ports.Length);
        Assert.All(ports, port => Assert.StartsWith("127.0.0.1:", port));

        KafkaSettings settings = SettingsReader.Read(
            new ConfigurationBuilder().AddInMemoryCollection([new("Kafka:BootstrapServers", "b")]).Build(),
            KafkaSettings.Read
        );
        Assert.All(
            settings.AllTopics.Select(topic => TopicSetup.SpecificationOf(topic, settings)),
            topic =>
                Assert.Contains(
                    $"create {topic.Name} {topic.NumPartitions}{string.Concat(topic.Configs.Select(pair => $" --config {pair.Key}={pair.Value}"))}\n",
                    DeployFiles.Text("deploy/kafka/create-topics.sh")
                )
        );
    }

    [Fact]
    public async Task A_worker_with_the_settings_for_Event_Hubs_sends_no_request_that_is_too_large_for_it()
    {
        using var kafka = new TestKafka(faults: true);
        JsonObject client = JsonNode.Parse(DeployFiles.Examples("docs/settings.md", "json")[^1])!["Kafka"]!["Client"]!.AsObject();
        kafka.SendRaw([(kafka.Links, null, new byte[1_046_528])]);
        kafka.Send(TestEvent.Link("a", "b"));

        await using TestWorker worker = await TestWorker.StartAsync(
            kafka,
            [
                .. client
                    .Where(pair => !pair.Key.StartsWith("sasl", StringComparison.Ordinal) && pair.Key != "security.protocol")
                    .Select(pair => ($"Kafka:Client:{pair.Key.Replace('.', '_')}", (string?)pair.Value)),
            ]
        );
        await kafka.CurrentSet(context: () => worker.Log);
        await worker.DisposeAsync();

        Assert.Equal("true", TestKafka.Header(Assert.Single(kafka.ReadAll(kafka.DeadLetters)), "truncated"));
    }

    private static IEnumerable<string> Strings(JsonNode? list) => list?.AsArray().Select(entry => (string)entry!) ?? [];

    private ChildProcess Start(IEnumerable<string> arguments, Dictionary<string, string?> environment)
    {
        // The address on all interfaces is judged as written, but the test listens on loopback.
        SettingsReader.Read(
            new ConfigurationBuilder()
                .AddInMemoryCollection(environment.ToDictionary(pair => pair.Key.Replace("__", ":"), pair => pair.Value))
                .Build(),
            HttpSettings.Read
        );
        return ChildProcess.Imrw(
            arguments,
            environment.ToDictionary(
                pair => pair.Key,
                pair =>
                    pair.Value?.Replace("kafka:19092", _broker.BootstrapServers)
                        .Replace("/var/lib/imrw", _folder["state"])
                        .Replace("0.0.0.0:8080", "127.0.0.1:0")
                        .Replace("*:8080", "127.0.0.1:0")
            )
        );
    }
}
