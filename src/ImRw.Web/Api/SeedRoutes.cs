using System.Collections.Immutable;
using System.Text;
using ImRw.Client;
using ImRw.Streaming;
using ImRw.Streaming.Tracking;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Net.Http.Headers;

namespace ImRw.Web.Api;

/// <summary>What has been published. The sets themselves are served without the tracker's thread.</summary>
internal sealed class SeedRoutes(LiveTracker tracker, SeedHistory history, SeedStream stream, TrackerQueries queries)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes
            .MapGet("/campaigns/{name}/seeds", Seeds)
            .Describe(
                "getSeeds",
                "The campaign's latest seed set; as CSV with format=csv or Accept: text/csv, to which details=true adds profiles.",
                "If-None-Match",
                "ETag"
            )
            .Produces<SeedSet>(additionalContentTypes: "text/csv", contentType: "application/json")
            .Produces(304)
            .ProducesProblem(404)
            .ProducesProblem(503);
        routes
            .MapGet("/campaigns/{name}/stream", Stream)
            .Describe(
                "streamSeeds",
                "The latest seed set and each later one, as server-sent events. With changes=true, only who enters and leaves.",
                "Last-Event-ID"
            )
            .Produces<string>(contentType: "text/event-stream")
            .ProducesProblem(404)
            .ProducesProblem(429)
            .ProducesProblem(503);
        routes
            .MapGet("/campaigns/{name}/history", (string name) =>
                tracker.Knows(name) ? Answers.Json(history.Of(name)) : Answers.NoCampaign(name)
            )
            .Describe("getHistory", "The influence of the campaign's last 600 seed sets.")
            .Produces<HistoryPoint[]>()
            .ProducesProblem(404);
        routes
            .MapGet("/campaigns/{name}/changes", ChangesAsync)
            .Describe("listChanges", "Who entered and left the campaign's seeds, and when: the last 200 changes, newest first.")
            .Produces<SeedChange[]>()
            .ProducesProblem(404)
            .ProducesProblem(503);
    }

    /// <summary>The history outlives an erasure, so it is asked about each id as it is served.</summary>
    private async Task<IResult> ChangesAsync(string name, HttpContext context)
    {
        if (!tracker.Knows(name))
        {
            return Answers.NoCampaign(name);
        }

        ImmutableList<SeedChange> changes = history.ChangesOf(name);
        HashSet<string> ids = [.. changes.SelectMany(change => change.Entered.Concat(change.Left))];
        string[] erased = await queries.LookUpAsync(network => ids.Where(network.IsErased).ToArray(), context.RequestAborted);
        return Answers.Json(
            changes
                .Reverse()
                .Select(change => change with { Entered = [.. change.Entered.Except(erased)], Left = [.. change.Left.Except(erased)] })
        );
    }

    private async Task<IResult> Stream(string name, HttpContext context, string? changes = null)
    {
        bool changesOnly =
            changes is not null
            && (bool.TryParse(changes, out bool asked) ? asked : throw new BadHttpRequestException("'changes' must be true or false."));
        tracker.ThrowIfFailed();
        return tracker.Knows(name) ? await stream.ServeAsync(context, name, changesOnly) : Answers.NoCampaign(name);
    }

    private async Task<IResult> Seeds(string name, HttpContext context, string? format = null, bool details = false)
    {
        bool csv = Answers.WantsCsv(context, format);
        if (details && !csv)
        {
            throw new BadHttpRequestException("'details' goes with format=csv. POST /v1/profiles gives the same as JSON.");
        }

        if (!tracker.Knows(name))
        {
            return Answers.NoCampaign(name);
        }

        if (tracker.Latest(name) is not { } set)
        {
            return Answers.Later(context, StatusCodes.Status503ServiceUnavailable, "No seed set has been published for this campaign yet.");
        }

        if (details)
        {
            UserProfile[] profiles = await queries.LookUpAsync(
                network => set.Seeds.Select(seed => UserProfile.Of(network, seed.User)).ToArray(),
                context.RequestAborted
            );
            return Answers.Csv(SeedCsv.LinesOf(set, profiles), $"{name}-seeds.csv");
        }

        // With the time, the tag stays unique even if the topic was lost and sequences began again.
        var tag = new EntityTagHeaderValue($"\"{set.Sequence}-{set.ComputedAt.Ticks:x}{(csv ? "-csv" : "")}\"");
        return csv
            ? Answers.Csv(SeedCsv.LinesOf(set), $"{name}-seeds.csv", tag)
            : Results.Bytes(Encoding.UTF8.GetBytes(set.ToJson()), "application/json", entityTag: tag);
    }
}
