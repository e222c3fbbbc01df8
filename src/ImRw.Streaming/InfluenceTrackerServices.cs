using ImRw.Streaming.Configuration;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace ImRw.Streaming;

/// <summary>Adds the influence tracker to a host.</summary>
public static class InfluenceTrackerServices
{
    /// <summary>The name of the tracker's meter and activity source, for OpenTelemetry's <c>AddMeter</c> and <c>AddSource</c>.</summary>
    public const string TelemetryName = TelemetryNames.Scope;

    /// <summary>
    /// Registers the worker, and a health check named <c>imrw</c> with the tag <c>ready</c>. If the worker cannot go on, it
    /// logs why, sets the process's exit code to 1 and stops the host.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">Holds the sections Kafka, Model, Selection, Campaigns, Inputs and Worker.</param>
    /// <exception cref="OptionsValidationException">The settings have errors; the message lists them all.</exception>
    public static IServiceCollection AddInfluenceTracker(this IServiceCollection services, IConfiguration configuration)
    {
        WorkerSettings settings = SettingsReader.ReadOptions(configuration, WorkerSettings.Read);
        services.AddLogging().AddMetrics().TryAddSingleton(TimeProvider.System);
        services.AddHealthChecks().AddCheck<WorkerStatus>("imrw", tags: ["ready"]);
        return services
            .AddSingleton(settings)
            .AddSingleton(settings.Kafka)
            .AddSingleton<KafkaClients>()
            .AddSingleton<WorkerStatus>()
            .AddSingleton<SeedBoard>()
            .AddSingleton<TrackerQueries>()
            .AddSingleton<TrackerMetrics>()
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<CampaignCatalog>(provider, configuration))
            .AddHostedService<TrackerWorker>();
    }
}
