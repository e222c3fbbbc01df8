using ImRw.Client;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Tracking;
using ImRw.Web.Access;
using ImRw.Web.Api;
using ImRw.Web.Dashboard;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace ImRw.Web;

/// <summary>Adds the tracker's HTTP API, dashboard and telemetry export to a host that has <c>AddInfluenceTracker</c>.</summary>
public static class InfluenceTrackerWeb
{
    /// <summary>Registers what <see cref="MapInfluenceTracker"/> needs, and OpenTelemetry.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">Holds the section Http, and any <c>OTEL_*</c> variables.</param>
    /// <exception cref="OptionsValidationException">The settings have errors, such as an address beyond loopback with no token.</exception>
    public static IServiceCollection AddInfluenceTrackerWeb(this IServiceCollection services, IConfiguration configuration)
    {
        services.AddSingleton(SettingsReader.ReadOptions(configuration, HttpSettings.Read));
        TelemetryExport.Add(services, configuration);
        services.ConfigureHttpJsonOptions(json => json.SerializerOptions.NumberHandling = SeedSetJson.Options.NumberHandling);
        services.AddOpenApi(openApi =>
            openApi.AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info.Title = "ImRw influence tracker";
                    return Task.CompletedTask;
                }
            )
        );
        return services
            .AddRouting()
            .AddProblemDetails()
            .AddSingleton<AccessGuard>()
            .AddSingleton<SeedHistory>()
            .AddSingleton<SeedStream>()
            .AddSingleton<CampaignRoutes>()
            .AddSingleton<QueryRoutes>();
    }

    /// <summary>
    /// Maps the dashboard at <c>/</c>, the API under <c>/v1</c>, <c>/health/…</c>, <c>/metrics</c> and <c>/openapi/v1.json</c>.
    /// </summary>
    public static IEndpointRouteBuilder MapInfluenceTracker(this IEndpointRouteBuilder routes)
    {
        ArgumentNullException.ThrowIfNull(routes);
        IServiceProvider services = routes.ServiceProvider;
        AccessGuard guard = services.GetRequiredService<AccessGuard>();
        RouteGroupBuilder Guarded(bool needsToken)
        {
            RouteGroupBuilder group = routes.MapGroup("");
            ((IEndpointConventionBuilder)group).Finally(endpoint =>
                endpoint.RequestDelegate = guard.Protect(endpoint.RequestDelegate!, needsToken)
            );
            return group;
        }

        (RouteGroupBuilder open, RouteGroupBuilder closed) = (Guarded(needsToken: false), Guarded(needsToken: true));
        DashboardFiles.Map(open);
        HealthRoutes.Map(open, guard, services.GetRequiredService<WorkerStatus>());
        closed.MapOpenApi();
        closed.MapPrometheusScrapingEndpoint();
        RouteGroupBuilder api = closed.MapGroup("/v1").AddEndpointFilter(Answers.Refusals);
        services.GetRequiredService<CampaignRoutes>().Map(api);
        services.GetRequiredService<QueryRoutes>().Map(api);
        return routes;
    }
}
