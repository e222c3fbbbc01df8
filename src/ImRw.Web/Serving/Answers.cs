using System.Diagnostics;
using ImRw.Streaming;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace ImRw.Web.Serving;

/// <summary>The responses that several routes share. None goes through the host's JSON options or its problem details.</summary>
internal static class Answers
{
    public static IResult Json<T>(T value) => Results.Json(value, SeedSetJson.Options);

    public static IResult Problem(int status, string detail)
    {
        ProblemDetails problem = TypedResults.Problem(detail, statusCode: status).ProblemDetails;
        if (Activity.Current?.Id is { } trace)
        {
            problem.Extensions["traceId"] = trace;
        }

        return Results.Json(problem, SeedSetJson.Options, "application/problem+json", status);
    }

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
}
