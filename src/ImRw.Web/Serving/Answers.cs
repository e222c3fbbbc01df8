using System.Diagnostics;
using System.Text.Encodings.Web;
using System.Text.Json;
using ImRw.Streaming;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace ImRw.Web.Serving;

/// <summary>The responses that several routes share. None goes through the host's JSON options or its problem details.</summary>
internal static class Answers
{
    public static IResult Json<T>(T value) => Results.Json(value, SeedSetJson.Options);

    public static IResult Problem(int status, string detail) => new ProblemAnswer(status, detail);

    public static IResult NoCampaign(string name) =>
        Problem(StatusCodes.Status404NotFound, $"There is no campaign {SafeText.Quote(name)}. GET /v1/campaigns lists them.");

    public static IResult Later(HttpContext context, int status, string detail)
    {
        context.Response.Headers.RetryAfter = "1";
        return Problem(status, detail);
    }

    /// <summary>Turns the refusals that handlers throw into problem details.</summary>
    public static async ValueTask<object?> Refusals(EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        try
        {
            return await next(invocation);
        }
        catch (BadHttpRequestException bad)
        {
            return Problem(bad.StatusCode, bad.Message);
        }
        catch (UsageException impossible)
        {
            return Problem(StatusCodes.Status400BadRequest, impossible.Message);
        }
        catch (TrackerUnavailableException refused)
        {
            return refused.Busy
                ? Later(invocation.HttpContext, StatusCodes.Status429TooManyRequests, refused.Message)
                : Later(invocation.HttpContext, StatusCodes.Status503ServiceUnavailable, $"{refused.Message} See /health/ready.");
        }
    }

    /// <summary>It may be made on the tracker's thread, so it looks for the request's trace only when it is sent.</summary>
    private sealed class ProblemAnswer(int status, string detail) : IResult
    {
        private static readonly JsonSerializerOptions Readable = new(JsonSerializerDefaults.Web)
        {
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

        public Task ExecuteAsync(HttpContext httpContext)
        {
            ProblemDetails problem = TypedResults.Problem(detail, statusCode: status).ProblemDetails;
            problem.Extensions["traceId"] = Activity.Current?.Id ?? httpContext.TraceIdentifier;
            return Results.Json(problem, Readable, "application/problem+json", status).ExecuteAsync(httpContext);
        }
    }
}
