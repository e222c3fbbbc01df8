using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization;
using ImRw.Streaming;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace ImRw.Web.Tests;

/// <summary>Someone else's application, with routes and settings of its own wherever the tracker could tread on them.</summary>
internal sealed class ShopHost : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, bool> _metrics = new();

    private ShopHost(Action<WebApplicationBuilder> addTracker, Action<WebApplication> mapTracker)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Configuration.AddInMemoryCollection([new("Model:Name", "theirs"), new("Kafka:Topic", "orders"), new("Http:Timeout", "3")]);
        builder
            .Services.AddRouting()
            .AddProblemDetails(problems => problems.CustomizeProblemDetails = problem => problem.ProblemDetails.Title = "Sorry");
        builder.Services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseUpper;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.WriteAsString;
        });
        builder.Services.AddOpenApi(openApi =>
            openApi.AddDocumentTransformer((document, _, _) => Task.FromResult(document.Info.Title = "Shop"))
        );
        builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("shop"))
            .WithMetrics(metrics => metrics.AddReader(new BaseExportingMetricReader(new NameExporter(_metrics))));
        addTracker(builder);

        App = builder.Build();
        App.MapGet("/", () => "The shop");
        App.MapGet("/health/live", () => "The shop lives");
        App.MapGet("/basket", () => new Basket(3, null));
        App.MapGet("/stock", () => Results.Problem(statusCode: 409));
        App.MapOpenApi();
        mapTracker(App);
    }

    public WebApplication App { get; }

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public LiveTracker Tracker => App.Services.GetRequiredService<LiveTracker>();

    public static async Task<ShopHost> StartAsync(Action<WebApplicationBuilder> addTracker, Action<WebApplication> mapTracker)
    {
        var host = new ShopHost(addTracker, mapTracker);
        await host.App.StartAsync();
        host.Http.BaseAddress = new Uri(host.App.Urls.First());
        return host;
    }

    /// <summary>With typed options, and the tracker under this prefix.</summary>
    public static Task<ShopHost> StartAsync(TestKafka kafka, string prefix, Action<TrackerOptions>? more = null) =>
        StartAsync(
            builder =>
                builder
                    .Services.AddInfluenceTracker(options =>
                    {
                        options.Kafka.BootstrapServers = kafka.BootstrapServers;
                        options.Kafka.LinksTopic = kafka.Links;
                        options.Kafka.RatingsTopic = kafka.Ratings;
                        options.Kafka.SeedsTopic = kafka.Seeds;
                        options.Kafka.DeadLetterTopic = kafka.DeadLetters;
                        options.Kafka.Group = kafka.Group;
                        options.Model = new ModelOptions { WalksPerUser = 32 };
                        options.Campaigns["spring"] = new Campaign { K = 1 };
                        options.Worker.Interval = TimeSpan.FromMilliseconds(50);
                        more?.Invoke(options);
                    })
                    .AddInfluenceTrackerWeb(_ => { }),
            app => app.MapInfluenceTracker(prefix)
        );

    public Task<string> Get(string path) => Http.GetStringAsync(path);

    /// <summary>The names of the metrics that the shop's own OpenTelemetry exports.</summary>
    public ICollection<string> ExportedMetrics()
    {
        App.Services.GetRequiredService<MeterProvider>().ForceFlush();
        return _metrics.Keys;
    }

    public async ValueTask DisposeAsync()
    {
        App.Lifetime.StopApplication();
        await App.StopAsync();
        await App.DisposeAsync();
        Http.Dispose();
    }

    private sealed record Basket(int ItemCount, string? Voucher);

    private sealed class NameExporter(ConcurrentDictionary<string, bool> names) : BaseExporter<Metric>
    {
        public override ExportResult Export(in Batch<Metric> batch)
        {
            foreach (Metric metric in batch)
            {
                names[metric.Name] = true;
            }

            return ExportResult.Success;
        }
    }
}
