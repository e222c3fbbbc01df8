using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Tracking;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>
/// Questions about the network as it stands. Each is answered from one state of it.
/// </summary>
internal sealed class QueryRoutes(TrackerQueries queries, CampaignCatalog campaigns, SeedBoard board)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes
            .MapPost("/select", SelectAsync)
            .Describe("whatIf", "What if: the seeds for any campaign options, published nowhere.")
            .Accepts<SelectRequest>("application/json", "*/*")
            .Produces<SeedSet>();
        routes
            .MapPost("/influence", InfluenceAsync)
            .Describe("evaluate", "The influence of any seeds.")
            .Accepts<InfluenceRequest>("application/json", "*/*")
            .Produces<InfluenceAnswer>();
        routes
            .MapGet("/users/{id}", UserAsync)
            .Describe("explainUser", "A user's rank in a campaign, their gain, and where it comes from.")
            .Produces<UserAnswer>()
            .ProducesProblem(404);
        routes
            .MapGet("/gain", GainAsync)
            .Describe("explainGain", "The same as /users/{id} for any id, even one such as '..' that cannot stand in a path.")
            .Produces<UserAnswer>()
            .ProducesProblem(404);
    }

    /// <summary>A name that matches nothing is far more often a typo than a wish for nothing.</summary>
    private static IResult? UnknownNames(InfluenceTracker tracker, IEnumerable<string>? users, string? audience, string? category) =>
        users?.Where(id => !tracker.HasUser(id)).Take(20).ToArray() is [_, ..] unknown
            ? Answers.Problem(
                StatusCodes.Status400BadRequest,
                $"Unknown users, with no link or activity: {string.Join(", ", unknown.Select(id => SafeText.Quote(id)))}."
            )
        : audience is not null && !tracker.HasSegment(audience)
            ? Answers.Problem(StatusCodes.Status400BadRequest, $"Nobody is in segment {SafeText.Quote(audience)}.")
        : category is not null && !tracker.CountCategories().ContainsKey(category)
            ? Answers.Problem(StatusCodes.Status400BadRequest, $"No item is in category {SafeText.Quote(category)}.")
        : null;

    private string DefaultCampaign() =>
        campaigns.Current.Configured is var all && all.ContainsKey(Campaign.DefaultName) ? Campaign.DefaultName : all.Keys.First();

    private async Task<IResult> SelectAsync(HttpRequest http)
    {
        SelectRequest request = await RequestBody.ReadAsync<SelectRequest>(http);
        string basis = request.Campaign ?? request.OutcomesOf ?? Campaign.DefaultName;
        if (!campaigns.Current.All.TryGetValue(basis, out Campaign? options) && (request.Campaign ?? request.OutcomesOf) is not null)
        {
            return Answers.NoCampaign(basis);
        }

        Campaign campaign = request.Over(request.Campaign is null ? new Campaign() : options!);
        UsageException.ThrowIfAny(campaign.Faults());
        return await queries.AskWalksAsync(
            tracker =>
                UnknownNames(
                    tracker,
                    request.Include,
                    request.Audience is "" ? null : request.Audience,
                    request.Category is "" ? null : request.Category
                )
                ?? Answers.Json(tracker.Select(campaign, LiveTracker.WhatIf(board.Sets.GetValueOrDefault(basis), request.Explain == true))),
            http.HttpContext.RequestAborted
        );
    }

    private async Task<IResult> InfluenceAsync(HttpRequest http)
    {
        InfluenceRequest request = await RequestBody.ReadAsync<InfluenceRequest>(http);
        if (request.Seeds is not { Count: <= Limit.MaxK } seeds)
        {
            throw new BadHttpRequestException($"'seeds' must be a list of at most {Limit.MaxK} ids.");
        }

        IResult Evaluated(InfluenceTracker network)
        {
            SeedEvaluation found = network.Evaluate(
                seeds,
                new EvaluateOptions { Audience = request.Audience, Category = request.Category }
            );
            double? error = found.CascadeStandardError ?? found.ThresholdStandardError;
            return Answers.Json(new InfluenceAnswer(found.Influence, error, network.Size, [.. network.Position.Offsets]));
        }

        IResult Answer(InfluenceTracker network, bool holdsUpInput) =>
            UnknownNames(network, seeds, request.Audience, request.Category) ?? Evaluated(network);
        return (
            await queries.AskLongAsync(_ => new LongQuestion<IResult>(Key: null, Answer), selects: false, http.HttpContext.RequestAborted)
        )!;
    }

    private Task<IResult> UserAsync(string id, HttpContext context, string? campaign = null)
    {
        // Routing leaves %2F as it is but decodes %25, which confuses an id that holds a slash with one that holds "%2F".
        id = context.Features.Get<IHttpRequestFeature>()?.RawTarget is { Length: > 0 } raw
            ? Uri.UnescapeDataString(raw.Split('?')[0].TrimEnd('/').Split('/')[^1])
            : id;
        return GainAsync(context, id, campaign);
    }

    private async Task<IResult> GainAsync(HttpContext context, string? user = null, string? campaign = null)
    {
        string id = string.IsNullOrEmpty(user) ? throw new BadHttpRequestException("Give the user's id in 'user'.") : user;
        string name = campaign ?? DefaultCampaign();
        return !campaigns.Current.All.TryGetValue(name, out Campaign? options)
            ? Answers.NoCampaign(name)
            : await queries.AskWalksAsync(
                tracker =>
                {
                    if (!tracker.HasUser(id))
                    {
                        return Answers.Problem(StatusCodes.Status404NotFound, $"User {SafeText.Quote(id)} has no link or activity.");
                    }

                    UserGain found = tracker.Explain(id, options, board.Sets.GetValueOrDefault(name));
                    return Answers.Json(new UserAnswer(id, name, found.Rank, found.Gain, found.Explanation, [.. tracker.Position.Offsets]));
                },
                context.RequestAborted
            );
    }
}
