using System.Diagnostics.CodeAnalysis;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Web.Access;
using ImRw.Web.Api;
using ImRw.Web.Dashboard;
using ImRw.Web.Serving;
using ImRw.Web.Telemetry;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace ImRw.Web;

/// <summary>
/// Adds the tracker's HTTP API, dashboard and telemetry export to a host that has <c>AddInfluenceTracker</c>. They neither read nor change
/// the host's options for JSON, OpenAPI or problem details.
/// </summary>
public static class InfluenceTrackerWeb
{
    /// <summary>Registers what <c>MapInfluenceTracker</c> needs, and the export of the tracker's telemetry.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">Holds the section Http. It may be a section itself.</param>
    /// <exception cref="OptionsValidationException">The settings have errors, such as an address beyond loopback with no token.</exception>
    public static IServiceCollection AddInfluenceTrackerWeb(this IServiceCollection services, IConfiguration configuration)
    {
        CheckedOptions.CheckNow<TrackerHttpOptions>(configuration, HttpSettings.ReadInto);
        return services.AddInfluenceTrackerWeb(configuration, _ => { });
    }

    /// <summary>The same with typed options. Their errors are thrown when the routes are mapped.</summary>
    public static IServiceCollection AddInfluenceTrackerWeb(this IServiceCollection services, Action<TrackerHttpOptions> configure) =>
        services.AddInfluenceTrackerWeb(new ConfigurationBuilder().Build(), configure);

    /// <summary>The same with both: <paramref name="configure"/> gets what the configuration says, and has the last word.</summary>
    public static IServiceCollection AddInfluenceTrackerWeb(
        this IServiceCollection services,
        IConfiguration configuration,
        Action<TrackerHttpOptions> configure
    )
    {
        ArgumentNullException.ThrowIfNull(configuration);
        services.AddChecked(configuration, HttpSettings.ReadInto, configure);
        TelemetryExport.Add(services, configuration);
        return services
            .AddRouting()
            .AddSingleton<MatcherPolicy, HostRoutesFirst>()
            .AddSingleton<AccessGuard>()
            .AddSingleton<SeedHistory>()
            .AddSingleton<SeedStream>()
            .AddSingleton<CampaignRoutes>()
            .AddSingleton<SeedRoutes>()
            .AddSingleton<ReachRoutes>()
            .AddSingleton<OutcomeRoutes>()
            .AddSingleton<ScoreRoutes>()
            .AddSingleton<EventRoutes>()
            .AddSingleton<ProfileRoutes>()
            .AddSingleton<QueryRoutes>();
    }

    /// <summary>
    /// Maps the dashboard at <c>/</c>, the API under <c>/v1</c>, <c>/health/…</c>, <c>/metrics</c> and <c>/openapi/v1.json</c>.
    /// Where the host has a route of the same pattern, the host's answers.
    /// </summary>
    public static IEndpointRouteBuilder MapInfluenceTracker(this IEndpointRouteBuilder routes)
    {
        routes.MapInfluenceTracker("");
        return routes;
    }

    /// <summary>Maps all the same under a prefix, such as <c>/influence</c>.</summary>
    /// <returns>The tracker's routes, for the host's conventions such as <c>RequireAuthorization</c>.</returns>
    public static IEndpointConventionBuilder MapInfluenceTracker(this IEndpointRouteBuilder routes, [StringSyntax("Route")] string prefix)
    {
        ArgumentNullException.ThrowIfNull(routes);
        IServiceProvider services = routes.ServiceProvider;
        AccessGuard guard = services.GetRequiredService<AccessGuard>();
        RouteGroupBuilder all = routes.MapGroup(prefix).WithMetadata(new TrackerEndpoint());
        RouteGroupBuilder Guarded(AccessScopes needed)
        {
            RouteGroupBuilder group = all.MapGroup("")
                .WithMetadata([.. TokenSettings.NamesOf(needed).Select(name => new RequiredScope(name))]);
            ((IEndpointConventionBuilder)group).Finally(endpoint =>
                endpoint.RequestDelegate = guard.Protect(endpoint.RequestDelegate!, needed)
            );
            return group;
        }

        RouteGroupBuilder open = Guarded(AccessScopes.None);
        DashboardFiles.Map(open);
        HealthRoutes.Map(open, guard, services.GetRequiredService<WorkerStatus>());

        RouteGroupBuilder closed = Guarded(AccessScopes.Read);
        OpenApiRoute.Map(closed);
        closed.MapPrometheusScrapingEndpoint("/metrics", services.GetRequiredService<TelemetryExport>().Metrics, null, null);
        CampaignRoutes campaigns = services.GetRequiredService<CampaignRoutes>();
        RouteGroupBuilder Api(AccessScopes needed) =>
            Guarded(needed).MapGroup("/v1").AddEndpointFilter(Answers.Refusals).AddEndpointFilter(campaigns.AwaitNamedCampaign);
        RouteGroupBuilder reading = Api(AccessScopes.Read);
        RouteGroupBuilder asking = Api(AccessScopes.Query).ProducesProblem(400).ProducesProblem(429).ProducesProblem(503);
        campaigns.Map(reading, Api(AccessScopes.Manage));
        services.GetRequiredService<SeedRoutes>().Map(reading);
        services.GetRequiredService<QueryRoutes>().Map(asking);
        services.GetRequiredService<ReachRoutes>().Map(asking);
        services.GetRequiredService<OutcomeRoutes>().Map(asking, Api(AccessScopes.Manage));
        services.GetRequiredService<ProfileRoutes>().Map(reading, asking);
        services.GetRequiredService<ScoreRoutes>().Map(asking);
        services.GetRequiredService<EventRoutes>().Map(Api(AccessScopes.Ingest));
        HealthRoutes.MapStatus(reading, guard, services.GetRequiredService<WorkerStatus>());
        return all;
    }
}
