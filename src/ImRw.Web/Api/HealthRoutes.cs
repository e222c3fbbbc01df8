using ImRw.Streaming.Health;
using ImRw.Web.Access;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ImRw.Web.Api;

/// <summary>The tracker's own health, whatever checks the host has.</summary>
internal static class HealthRoutes
{
    public static void Map(IEndpointRouteBuilder routes, AccessGuard guard, WorkerStatus status)
    {
        // An outage or a full budget is no reason for a restart, which would mend neither.
        routes
            .MapGet("/health/live", () =>
                status.Failure is null
                    ? Results.Text("Healthy")
                    : Results.Text("Unhealthy", statusCode: StatusCodes.Status503ServiceUnavailable)
            )
            .Describe("getLiveness", "200 unless the worker has failed.")
            .Produces<string>(contentType: "text/plain")
            .Produces<string>(503, "text/plain");
        IResult Ready(HttpRequest request)
        {
            HealthStatus health = status.Health;
            string text = guard.Identify(request) is { Scopes: not AccessScopes.None } ? $"{health}: {status.Description}" : $"{health}";
            return Results.Text(text, statusCode: health == HealthStatus.Unhealthy ? StatusCodes.Status503ServiceUnavailable : null);
        }

        // Probes may use any method.
        routes.Map("/health/ready", Ready).ExcludeFromDescription();
        routes
            .MapGet("/health/ready", Ready)
            .Describe("getReadiness", "200 once the worker has caught up, even if it is degraded. With a token, it says what is wrong.")
            .Produces<string>(contentType: "text/plain")
            .Produces<string>(503, "text/plain");
    }

    public static void MapStatus(IEndpointRouteBuilder routes, AccessGuard guard, WorkerStatus status) =>
        routes
            .MapGet("/status", (HttpRequest request) =>
                Answers.Json(
                    new StatusAnswer(
                        status.Health.ToString().ToLowerInvariant(),
                        status.CaughtUp,
                        status.IsLeader,
                        status.Lag,
                        status.Progress.Events,
                        status.Progress.Network,
                        status.Problems,
                        [.. TokenSettings.NamesOf(guard.Identify(request)!.Scopes)],
                        status.Walks,
                        status.Members
                    )
                )
            )
            .Describe("getStatus", "This worker's health, role, lag, events and walks, its cluster's members, and the caller's scopes.")
            .Produces<StatusAnswer>();
}
