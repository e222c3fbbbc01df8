using ImRw.Streaming.Tracking;
using ImRw.Web.Access;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

internal static class HealthRoutes
{
    public static void Map(IEndpointRouteBuilder routes, AccessGuard guard, WorkerStatus status)
    {
        // An outage or a full budget is no reason for a restart, which would mend neither.
        routes
            .MapGet(
                "/health/live",
                () =>
                    status.Failure is null
                        ? Results.Text("Healthy")
                        : Results.Text("Unhealthy", statusCode: StatusCodes.Status503ServiceUnavailable)
            )
            .WithSummary("200 unless the worker has failed.");
        routes.MapHealthChecks(
            "/health/ready",
            new HealthCheckOptions
            {
                Predicate = check => check.Tags.Contains("ready"),
                ResponseWriter = (context, report) =>
                {
                    context.Response.ContentType = "text/plain; charset=utf-8";
                    return context.Response.WriteAsync(
                        guard.IsAuthorized(context.Request)
                            ? $"{report.Status}: {string.Join(' ', report.Entries.Values.Select(entry => entry.Description))}"
                            : $"{report.Status}"
                    );
                },
            }
        );
    }
}
