using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Tests;

public sealed class OpenApiTests : IDisposable
{
    private const string Secret = "a-secret-for-every-scope";

    private readonly TestKafka _kafka = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _kafka.Dispose();

    /// <summary>The dashboard's types are generated from that file.</summary>
    [Fact]
    public async Task The_OpenAPI_document_in_the_docs_is_the_one_that_is_served()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        string path = Path.Combine(Prerequisites.RepositoryRoot, "docs", "openapi.json");
        JsonObject served = await DocumentOf(worker);
        served.Remove("servers");
        if (Environment.GetEnvironmentVariable("IMRW_WRITE_OPENAPI") is not null)
        {
            await File.WriteAllTextAsync(path, $"{served}\n", Token);
        }

        Assert.Equal($"{served}\n", await File.ReadAllTextAsync(path, Token), ignoreLineEndingDifferences: true);
    }

    [Fact]
    public async Task It_has_each_route_of_the_API_and_of_health_with_an_id_of_its_own_and_the_scope_that_it_needs()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        IEnumerable<string> routes =
            from endpoint in worker.Get<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()
            let path = endpoint.RoutePattern.RawText!
            where path.StartsWith("/v1/", StringComparison.Ordinal) || path.StartsWith("/health/", StringComparison.Ordinal)
            from method in endpoint.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"]
            select $"{method.ToLowerInvariant()} {path}";

        Dictionary<string, JsonNode> operations = (await DocumentOf(worker))["paths"]!
            .AsObject()
            .SelectMany(path => path.Value!.AsObject().Select(method => ($"{method.Key} {path.Key}", method.Value!)))
            .ToDictionary();

        Assert.Equal(routes.Distinct().Order(), operations.Keys.Order());
        Assert.Distinct(operations.Values.Select(operation => operation["operationId"]!.GetValue<string>()));
        Assert.All(operations, pair =>
            Assert.Equal(pair.Key.Contains("/v1/"), pair.Value["security"] is not null && pair.Value["responses"]!["401"] is not null)
        );
        Assert.Equal("ingest", operations["post /v1/events"]["security"]![0]!["bearer"]![0]!.GetValue<string>());
    }

    [Fact]
    [Trait(Suite.Name, Suite.Browser)]
    public async Task A_client_that_is_generated_from_it_drives_the_worker()
    {
        string root = Prerequisites.RepositoryRoot;
        Prerequisites.Require(Directory.Exists(Path.Combine(root, "node_modules", "openapi-fetch")), "Needs 'npm ci'.");
        _kafka.CreateCampaignsTopic();
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            ("Http:Tokens:all:Secret", Secret),
            ("Http:Tokens:all:Scopes", "query,manage,ingest")
        );
        await worker.Ready();

        using Process node = Process.Start(
            new ProcessStartInfo(
                Prerequisites.Program("node"),
                [Path.Combine(root, "tests", "openapi", "drive.js"), $"{worker.Http.BaseAddress}", Secret]
            )
            {
                RedirectStandardError = true,
            }
        )!;
        string errors = await node.StandardError.ReadToEndAsync(Token);
        await node.WaitForExitAsync(Token);

        Assert.True(node.ExitCode == 0, errors);
        Assert.Contains(_kafka.Sets, set => set.Campaign == "spring");
    }

    private static async Task<JsonObject> DocumentOf(TestWorker worker) =>
        JsonNode.Parse(await worker.Http.GetStringAsync("openapi/v1.json", Token))!.AsObject();
}
