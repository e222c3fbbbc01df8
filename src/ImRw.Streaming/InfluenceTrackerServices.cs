using System.Diagnostics.Metrics;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Scores;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using ImRw.Streaming.Writing;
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
    /// Registers the worker, a <see cref="LiveTracker"/> to ask it, and a health check named <c>imrw</c> with the tag <c>ready</c>.
    /// If the worker cannot go on, it logs why, and <see cref="WorkerOptions.StopHostOnFailure"/> decides what follows.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">
    /// Holds the sections Kafka, Model, Selection, Campaigns, Inputs, Webhooks and Worker. It may be a section itself, where the host uses
    /// those
    /// names.
    /// </param>
    /// <exception cref="OptionsValidationException">The settings have errors; the message lists them all.</exception>
    public static IServiceCollection AddInfluenceTracker(this IServiceCollection services, IConfiguration configuration)
    {
        CheckedOptions.CheckNow<TrackerOptions>(configuration, WorkerSettings.ReadInto);
        return services.AddInfluenceTracker(configuration, _ => { });
    }

    /// <summary>The same with typed options. Their errors are thrown when the host starts.</summary>
    public static IServiceCollection AddInfluenceTracker(this IServiceCollection services, Action<TrackerOptions> configure) =>
        services.AddInfluenceTracker(new ConfigurationBuilder().Build(), configure);

    /// <summary>
    /// The same with both: <paramref name="configure"/> gets what the configuration says, again whenever that changes, and has the last
    /// word. Errors are thrown when the host starts.
    /// </summary>
    public static IServiceCollection AddInfluenceTracker(
        this IServiceCollection services,
        IConfiguration configuration,
        Action<TrackerOptions> configure
    )
    {
        ArgumentNullException.ThrowIfNull(configuration);
        services.AddChecked(configuration, WorkerSettings.ReadInto, configure);
        services.AddLogging().AddMetrics().TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton(new Timeouts());
        services.AddHealthChecks().AddCheck<WorkerStatus>("imrw", tags: ["ready"]);
        return services
            .AddSingleton(provider => WorkerSettings.From(OptionsIn(provider), error => throw new UsageException(error)))
            .AddSingleton(provider => provider.GetRequiredService<WorkerSettings>().Kafka)
            .AddSingleton<KafkaClients>()
            .AddSingleton<Troubles>()
            .AddSingleton<WorkerStatus>()
            .AddSingleton<SeedBoard>()
            .AddSingleton<TrackerQueries>()
            .AddSingleton<Erasures>()
            .AddSingleton(NewMetrics)
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<CampaignCatalog>(provider, configuration))
            .AddSingleton<CampaignStore>()
            .AddSingleton<InputWriter>()
            .AddSingleton<OutcomeWriter>()
            .AddSingleton<ScoreKeeper>()
            .AddSingleton(NewLiveTracker)
            .AddSingleton<Pipeline>()
            .AddHostedService(provider =>
                ActivatorUtilities.CreateInstance<TrackerWorker>(
                    provider,
                    OptionsIn(provider).Worker.StopHostOnFailure ?? !ServesHttp(services)
                )
            );
    }

    private static TrackerOptions OptionsIn(IServiceProvider provider) => provider.GetRequiredService<IOptions<TrackerOptions>>().Value;

    /// <summary>By name, so that a plain worker needs no ASP.NET Core.</summary>
    private static bool ServesHttp(IServiceCollection services) =>
        services.Any(service => service.ServiceType.FullName == "Microsoft.AspNetCore.Hosting.Server.IServer");

    private static TrackerMetrics NewMetrics(IServiceProvider provider)
    {
        SeedBoard board = provider.GetRequiredService<SeedBoard>();
        return new TrackerMetrics(
            provider.GetRequiredService<IMeterFactory>(),
            provider.GetRequiredService<WorkerStatus>(),
            provider.GetRequiredService<WorkerSettings>().MemoryBudgetBytes,
            () => board.Sets.Values,
            provider.GetRequiredService<TimeProvider>()
        );
    }

    private static LiveTracker NewLiveTracker(IServiceProvider provider) =>
        new(
            provider.GetRequiredService<TrackerQueries>(),
            provider.GetRequiredService<CampaignCatalog>(),
            provider.GetRequiredService<SeedBoard>(),
            provider.GetRequiredService<WorkerStatus>(),
            provider.GetRequiredService<OutcomeWriter>(),
            provider.GetRequiredService<ScoreKeeper>()
        );
}
