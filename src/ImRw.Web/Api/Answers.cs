using ImRw.Client;
using ImRw.Core.Events;
using ImRw.Streaming.Tracking;
using Microsoft.AspNetCore.Http;

namespace ImRw.Web.Api;

/// <summary>The responses that several routes share.</summary>
internal static class Answers
{
    public static IResult Json<T>(T value) => Results.Json(value, SeedSetJson.Options);

    public static IResult NoCampaign(string name) =>
        Results.Problem(
            $"There is no campaign {SafeText.Quote(name)}. GET /v1/campaigns lists them.",
            statusCode: StatusCodes.Status404NotFound
        );

    public static IResult Later(HttpContext context, int status, string detail)
    {
        context.Response.Headers.RetryAfter = "1";
        return Results.Problem(detail, statusCode: status);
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
            return Results.Problem(bad.Message, statusCode: bad.StatusCode);
        }
        catch (QueryRefusedException refused)
        {
            return refused.Busy
                ? Later(invocation.HttpContext, StatusCodes.Status429TooManyRequests, "Too many questions are waiting for the tracker.")
                : Later(
                    invocation.HttpContext,
                    StatusCodes.Status503ServiceUnavailable,
                    "The tracker is catching up, stopping or over its memory budget. See /health/ready."
                );
        }
    }
}
