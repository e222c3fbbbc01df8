using System.Text;
using ImRw.Client;
using ImRw.Streaming;
using ImRw.Streaming.Health;
using ImRw.Streaming.Publishing;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Net.Http.Headers;

namespace ImRw.Web.Api;

/// <summary>What has been published. These routes never touch the tracker's thread.</summary>
internal sealed class CampaignRoutes(LiveTracker tracker, SeedBoard board, SeedHistory history, SeedStream stream, WorkerStatus status)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes
            .MapGet("/campaigns", List)
            .WithSummary("The campaigns, their options and their latest influence.")
            .Produces<CampaignSummary[]>();
        routes
            .MapGet("/campaigns/{name}/seeds", Seeds)
            .WithSummary("The campaign's latest seed set; as CSV with format=csv or Accept: text/csv.")
            .Produces<SeedSet>(additionalContentTypes: "text/csv", contentType: "application/json")
            .Produces(304)
            .ProducesProblem(404)
            .ProducesProblem(503);
        routes
            .MapGet("/campaigns/{name}/stream", Stream)
            .WithSummary("The latest seed set and each later one, as server-sent events.")
            .Produces<SeedSet>(contentType: "text/event-stream")
            .ProducesProblem(404)
            .ProducesProblem(429)
            .ProducesProblem(503);
        routes
            .MapGet(
                "/campaigns/{name}/history",
                (string name) => tracker.Knows(name) ? Answers.Json(history.Of(name)) : Answers.NoCampaign(name)
            )
            .WithSummary("The influence of the campaign's last 600 seed sets.")
            .Produces<HistoryPoint[]>()
            .ProducesProblem(404);
        routes.MapGet("/status", Status).WithSummary("This worker's health, role, lag and count of events.").Produces<StatusAnswer>();
    }

    private IResult List() =>
        Answers.Json(
            tracker
                .Campaigns.Select(pair => (pair, Set: board.Sets.GetValueOrDefault(pair.Key)))
                .Select(entry => new CampaignSummary(
                    entry.pair.Key,
                    SelectRequest.Of(entry.pair.Value),
                    entry.Set?.Sequence,
                    entry.Set?.ComputedAt,
                    entry.Set?.Influence
                ))
        );

    private IResult Status() =>
        Answers.Json(
            new StatusAnswer(
                status.Health.ToString().ToLowerInvariant(),
                status.CaughtUp,
                status.IsLeader,
                status.Lag,
                status.Progress.Events,
                status.Progress.Network,
                status.Problems
            )
        );

    private async Task<IResult> Stream(string name, HttpContext context)
    {
        tracker.ThrowIfFailed();
        return tracker.Knows(name) ? await stream.ServeAsync(context, name) : Answers.NoCampaign(name);
    }

    private IResult Seeds(string name, HttpContext context, string? format = null)
    {
        if (format is not (null or "csv" or "json"))
        {
            throw new BadHttpRequestException("'format' must be json or csv.");
        }

        if (!tracker.Knows(name))
        {
            return Answers.NoCampaign(name);
        }

        if (tracker.Latest(name) is not { } set)
        {
            return Answers.Later(context, StatusCodes.Status503ServiceUnavailable, "No seed set has been published for this campaign yet.");
        }

        bool csv = format is null
            ? context.Request.GetTypedHeaders().Accept.MaxBy(type => type.Quality ?? 1)?.MediaType == "text/csv"
            : format == "csv";
        context.Response.Headers.Vary = HeaderNames.Accept;

        // With the time, the tag stays unique even if the topic was lost and sequences began again.
        var tag = new EntityTagHeaderValue($"\"{set.Sequence}-{set.ComputedAt.Ticks:x}{(csv ? "-csv" : "")}\"");
        return csv
            ? Results.Bytes(Encoding.UTF8.GetBytes(SeedCsv.Of(set)), "text/csv; charset=utf-8", $"{name}-seeds.csv", entityTag: tag)
            : Results.Bytes(Encoding.UTF8.GetBytes(set.ToJson()), "application/json", entityTag: tag);
    }
}
