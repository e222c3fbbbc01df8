using System.Diagnostics;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using ImRw.Streaming;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Net.Http.Headers;

namespace ImRw.Web.Serving;

/// <summary>The responses that several routes share. None goes through the host's JSON options or its problem details.</summary>
internal static class Answers
{
    public static IResult Json<T>(T value, int? status = null) => Results.Json(value, SeedSetJson.Options, statusCode: status);

    /// <summary>By the query's <paramref name="format"/>, or else by the Accept header.</summary>
    public static bool WantsCsv(HttpContext context, string? format)
    {
        context.Response.Headers.Vary = HeaderNames.Accept;
        return format switch
        {
            null => context.Request.GetTypedHeaders().Accept.MaxBy(type => type.Quality ?? 1)?.MediaType == "text/csv",
            "csv" or "json" => format == "csv",
            _ => throw new BadHttpRequestException("'format' must be json or csv."),
        };
    }

    /// <summary>A number of the query. The framework would refuse a wrong one with no word of why.</summary>
    public static int? Count(string name, string? text) =>
        text is null ? null
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long count) ? (int)Math.Min(count, int.MaxValue)
        : throw new BadHttpRequestException($"'{name}' is {SafeText.Quote(text)}, but must be a whole number, 0 or more.");

    public static IResult Csv(IEnumerable<string> lines, string fileName, EntityTagHeaderValue? tag = null) =>
        Results.Stream(
            async body =>
            {
                await using var writer = new StreamWriter(body, bufferSize: 1 << 14, leaveOpen: true) { NewLine = "\r\n" };
                foreach (string line in lines)
                {
                    await writer.WriteLineAsync(line);
                }
            },
            "text/csv; charset=utf-8",
            fileName,
            entityTag: tag
        );

    public static IResult Problem(int status, string detail) => new ProblemAnswer(status, detail);

    public static IResult NoCampaign(string name) => Problem(StatusCodes.Status404NotFound, NoCampaignText(name));

    public static string NoCampaignText(string name) => $"There is no campaign {SafeText.Quote(name)}. GET /v1/campaigns lists them.";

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
