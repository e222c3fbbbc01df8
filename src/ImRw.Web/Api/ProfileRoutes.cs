using ImRw.Core;
using ImRw.Streaming.Tracking;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>
/// Who users are. Names are read from the network each time and kept nowhere else, so an erasure removes them everywhere.
/// </summary>
internal sealed class ProfileRoutes(TrackerQueries queries)
{
    private const int UsualMatches = 20;
    private const int MostListed = 1000;

    public void Map(IEndpointRouteBuilder reading, IEndpointRouteBuilder asking)
    {
        reading
            .MapPost("/profiles", ProfilesAsync)
            .Describe("getProfiles", "The names, costs, values and segments of some users, in their order.")
            .Accepts<ProfilesRequest>("application/json", "*/*")
            .Produces<UserProfile[]>()
            .ProducesProblem(400)
            .ProducesProblem(503);
        asking
            .MapGet("/users", FindAsync)
            .Describe(
                "findUsers",
                "Users whose id or name contains each word of q, whatever its case and accents. The closest matches come first."
            )
            .Produces<UserProfile[]>();
        asking
            .MapGet("/segments", SegmentsAsync)
            .Describe("listSegments", "The 1,000 largest segments, with their numbers of users.")
            .Produces<SegmentSize[]>();
        asking
            .MapGet("/categories", CategoriesAsync)
            .Describe("listCategories", "The 1,000 largest categories, with their numbers of items.")
            .Produces<CategorySize[]>();
    }

    private async Task<IResult> ProfilesAsync(HttpRequest http) =>
        (await RequestBody.ReadAsync<ProfilesRequest>(http)).Users is { Count: <= Limit.MaxK } users
            ? Answers.Json(
                await queries.LookUpAsync(
                    tracker => users.Select(user => UserProfile.Of(tracker, user)).ToArray(),
                    http.HttpContext.RequestAborted
                )
            )
            : throw new BadHttpRequestException($"'users' must be a list of at most {Limit.MaxK} ids.");

    private async Task<IResult> FindAsync(HttpRequest http, string? q = null, string? limit = null)
    {
        int most = Answers.Count(nameof(limit), limit) ?? UsualMatches;
        return string.IsNullOrEmpty(q) || most > MostListed
            ? throw new BadHttpRequestException($"Give a part of an id or name in 'q', and at most {MostListed} in 'limit'.")
            : Answers.Json(
                await queries.LookUpAsync(
                    tracker => tracker.FindProfiles(q, most).Select(user => UserProfile.Of(tracker, user)).ToArray(),
                    http.HttpContext.RequestAborted
                )
            );
    }

    private Task<IResult> SegmentsAsync(HttpRequest http) =>
        LargestAsync(http, tracker => tracker.CountSegments(), (name, members) => new SegmentSize(name, members));

    private Task<IResult> CategoriesAsync(HttpRequest http) =>
        LargestAsync(http, tracker => tracker.CountCategories(), (name, items) => new CategorySize(name, items));

    private async Task<IResult> LargestAsync<T>(
        HttpRequest http,
        Func<InfluenceTracker, IReadOnlyDictionary<string, int>> count,
        Func<string, int, T> entry
    ) =>
        Answers.Json(
            (await queries.LookUpAsync(count, http.HttpContext.RequestAborted))
                .OrderByDescending(pair => pair.Value)
                .ThenBy(pair => pair.Key, StringComparer.Ordinal)
                .Take(MostListed)
                .Select(pair => entry(pair.Key, pair.Value))
        );
}
