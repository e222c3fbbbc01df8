using ImRw.Streaming;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace ImRw.Web.Telemetry;

/// <summary>
/// Prometheus always; OTLP for each signal that the standard <c>OTEL_*</c> variables ask for, and otherwise no connection at all.
/// It runs OpenTelemetry in services of its own, so the host's keeps its name and exporters. Where the host has OpenTelemetry for a
/// signal, the tracker's goes out through that instead.
/// </summary>
internal sealed class TelemetryExport : IHostedService, ILoggerProvider
{
    private const string Name = InfluenceTrackerServices.TelemetryName;

    private readonly ServiceProvider _own;
    private readonly ILoggerProvider? _logs;
    private readonly string _logCategories;

    private TelemetryExport(IConfiguration configuration, IServiceCollection host)
    {
        bool HostHas<T>() => host.Any(service => service.ServiceType == typeof(T));

        IServiceCollection services = new ServiceCollection().AddSingleton(configuration);
        OpenTelemetryBuilder telemetry = services
            .AddOpenTelemetry()
            .ConfigureResource(resource =>
                resource
                    .AddService("imrw", serviceVersion: typeof(TelemetryExport).Assembly.GetName().Version?.ToString(3))
                    .AddEnvironmentVariableDetector()
            )
            .WithMetrics(metrics => metrics.AddMeter(Name).AddRuntimeInstrumentation().AddPrometheusExporter());
        void Export<TProvider>(string name, Action<OtlpSignal> add)
        {
            if (new OtlpSignal(configuration, name) is { IsWanted: true } signal && !HostHas<TProvider>())
            {
                Signals.Add(signal);
                add(signal);
            }
        }

        Export<MeterProvider>("METRICS", signal => telemetry.WithMetrics(metrics => metrics.AddOtlpExporter(signal.Name, signal.ApplyTo)));
        Export<TracerProvider>(
            "TRACES",
            signal => telemetry.WithTracing(tracing => tracing.AddSource(Name).AddOtlpExporter(signal.Name, signal.ApplyTo))
        );
        Export<LoggerProvider>("LOGS", signal => telemetry.WithLogging(logging => logging.AddOtlpExporter(signal.Name, signal.ApplyTo)));

        // Asking for a provider starts it.
        _own = services.BuildServiceProvider();
        Metrics = _own.GetRequiredService<MeterProvider>();
        _own.GetService<TracerProvider>();
        _logs = _own.GetService<ILoggerProvider>();
        _logCategories = HostHas<OwnHost>() ? "" : "ImRw.";
    }

    public MeterProvider Metrics { get; }

    /// <summary>Those that it exports by OTLP.</summary>
    public List<OtlpSignal> Signals { get; } = [];

    public static void Add(IServiceCollection services, IConfiguration configuration)
    {
        // These two do nothing unless the host has such a provider.
        services.ConfigureOpenTelemetryMeterProvider(metrics => metrics.AddMeter(Name));
        services.ConfigureOpenTelemetryTracerProvider(tracing => tracing.AddSource(Name));

        // The variables are at the top of the host's configuration, while the tracker may have been given only a section.
        services
            .AddSingleton(provider => new TelemetryExport(
                new ConfigurationBuilder()
                    .AddConfiguration(provider.GetRequiredService<IConfiguration>())
                    .AddConfiguration(configuration)
                    .Build(),
                services
            ))
            .AddSingleton<ILoggerProvider>(provider => provider.GetRequiredService<TelemetryExport>())
            .AddHostedService(provider => provider.GetRequiredService<TelemetryExport>())
            .AddHostedService<ExportFailureLog>();
    }

    /// <summary>For a host that is there for the tracker alone: all its logs are exported, and not only the tracker's.</summary>
    public static void IncludeHostLogs(IServiceCollection services) => services.AddSingleton<OwnHost>();

    public ILogger CreateLogger(string categoryName) =>
        _logs is not null && categoryName.StartsWith(_logCategories, StringComparison.Ordinal)
            ? _logs.CreateLogger(categoryName)
            : NullLogger.Instance;

    /// <summary>As a hosted service it is made before the worker starts, whether or not anything else asks for it.</summary>
    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Flushes the exporters.</summary>
    public void Dispose() => _own.Dispose();

    private sealed class OwnHost;
}
