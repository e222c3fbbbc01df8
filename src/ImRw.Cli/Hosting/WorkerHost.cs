using System.Net;
using System.Net.Sockets;
using ImRw.Clustering;
using ImRw.Clustering.Configuration;
using ImRw.Streaming;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Web;
using ImRw.Web.Access;
using ImRw.Web.Telemetry;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ImRw.Cli.Hosting;

/// <summary>The worker and its HTTP server in one host, as <c>run</c> and <c>demo</c> start them.</summary>
internal sealed partial class WorkerHost : IAsyncDisposable
{
    private readonly WebApplication _app;

    private WorkerHost(WebApplication app) => _app = app;

    public IServiceProvider Services => _app.Services;

    public WorkerStatus Status => Services.GetRequiredService<WorkerStatus>();

    public IReadOnlyCollection<string> Urls => [.. _app.Urls];

    /// <summary>Cancelled when the worker stops, by a signal or by a failure of its own.</summary>
    public CancellationToken Stopping => _app.Lifetime.ApplicationStopping;

    public static async Task<WorkerHost> StartAsync(IConfiguration configuration, Action<ILoggingBuilder> logging)
    {
        // Read together first, so that the errors of all are listed at once.
        TrackerHttpOptions http = SettingsReader.Read(
            configuration,
            reader => (WorkerSettings.Read(reader), HttpSettings.Read(reader), ClusterSettings.Read(reader)).Item2
        );

        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Configuration.AddConfiguration(configuration);
        builder.WebHost.UseKestrel((context, kestrel) => kestrel.Configure(context.Configuration.GetSection("Kestrel")));
        builder.Configuration[WebHostDefaults.ServerUrlsKey] = string.Join(';', http.Urls ?? [DefaultOrFreeUrl()]);
        builder
            .Logging.AddFilter("Microsoft", LogLevel.Warning)
            .AddFilter("Orleans", LogLevel.None)
            .AddFilter("Polly", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical)
            .AddConfiguration(configuration.GetSection("Logging"));
        logging(builder.Logging);
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(8.5));
        builder
            .Services.AddInfluenceTracker(configuration, options => options.Worker.StopHostOnFailure = true)
            .AddInfluenceTrackerWeb(configuration)
            .AddInfluenceTrackerCluster(configuration)
            .AddProblemDetails()
            .AddHostedService<HeapSweeper>();
        TelemetryExport.IncludeHostLogs(builder.Services);

        WebApplication app = builder.Build();
        app.UseStatusCodePages();
        app.MapInfluenceTracker();
        try
        {
            await app.StartAsync();
            ILogger log = app.Services.GetRequiredService<ILogger<WorkerHost>>();
            LogServing(log, app.Urls);
            return new WorkerHost(app);
        }
        catch (Exception failure) when (failure is IOException or SocketException or InvalidOperationException)
        {
            await app.StopAsync();
            await app.DisposeAsync();
            throw new TrackerException(
                $"Cannot serve HTTP: {failure.Message} Choose another address with {HttpSettings.UrlsSetting.Flag}."
            );
        }
        catch (OperationCanceledException)
        {
            // The worker failed, or a signal came, before the server was up.
            return new WorkerHost(app);
        }
    }

    /// <summary>Stops the worker, and returns the exit code. A failure has been logged by then.</summary>
    public async Task<int> StopAsync()
    {
        _app.Lifetime.StopApplication();
        await _app.StopAsync();
        return Status.Failure switch
        {
            null => 0,
            UsageException => 2,
            _ => 1,
        };
    }

    public async ValueTask DisposeAsync()
    {
        if (!_app.Lifetime.ApplicationStopped.IsCancellationRequested)
        {
            await StopAsync();
        }

        // Disposing flushes telemetry, which waits long for a collector that is down.
        await Task.WhenAny(Task.Run(() => _app.DisposeAsync().AsTask()), Task.Delay(TimeSpan.FromSeconds(1)));
    }

    [LoggerMessage(100, LogLevel.Information, "Serving the dashboard and API at {Urls}")]
    private static partial void LogServing(ILogger log, IEnumerable<string> urls);

    private static string DefaultOrFreeUrl()
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, new Uri(HttpSettings.DefaultUrl).Port);
            probe.Start();
            return HttpSettings.DefaultUrl;
        }
        catch (SocketException)
        {
            return "http://127.0.0.1:0";
        }
    }
}
