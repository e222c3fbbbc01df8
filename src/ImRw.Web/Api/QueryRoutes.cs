using ImRw.Client;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>
/// Questions about the network as it stands. Each is answered in one turn on the tracker's thread, and so from one state.
/// </summary>
internal sealed class QueryRoutes(TrackerQueries queries, CampaignCatalog campaigns, SeedBoard board)
{
    private const string WhatIfName = "what-if";

    public void Map(IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder group = routes.MapGroup("").ProducesProblem(400).ProducesProblem(429).ProducesProblem(503);
        group
            .MapPost("/select", SelectAsync)
            .WithSummary("What if: the seeds for any campaign options, published nowhere.")
            .Accepts<SelectRequest>("application/json", "*/*")
            .Produces<SeedSet>();
        group
            .MapPost("/influence", InfluenceAsync)
            .WithSummary("The exact influence of any seeds.")
            .Accepts<InfluenceRequest>("application/json", "*/*")
            .Produces<InfluenceAnswer>();
        group
            .MapGet("/users/{id}", UserAsync)
            .WithSummary("A user's rank in a campaign, their gain, and where it comes from.")
            .Produces<UserAnswer>()
            .ProducesProblem(404);
    }

    private static IEnumerable<string> Faults(Campaign campaign)
    {
        string?[] faults =
        [
            campaign.K is >= 1 and <= Campaign.MaxK ? null : $"'k' is {campaign.K}, but must be from 1 to {Campaign.MaxK}",
            campaign.Budget is null or (> 0 and < double.PositiveInfinity) ? null : "'budget' must be finite and positive",
            campaign.MinImprovement is >= 0 and < double.PositiveInfinity ? null : "'minImprovement' must be 0 or more",
        ];
        return faults.OfType<string>().Concat(CampaignSettings.Conflicts(campaign));
    }

    /// <summary>A name that matches nothing is far more often a typo than a wish for nothing.</summary>
    private static IResult? UnknownNames(Hypergraph graph, IEnumerable<string>? users, string? audience) =>
        users?.Where(id => graph.Users.Find(id) == 0).Take(20).ToArray() is [_, ..] unknown
            ? Results.Problem(
                $"Unknown users, with no link or activity: {string.Join(", ", unknown.Select(id => SafeText.Quote(id)))}.",
                statusCode: StatusCodes.Status400BadRequest
            )
        : audience is not null && !graph.HasSegment(audience)
            ? Results.Problem($"Nobody is in segment {SafeText.Quote(audience)}.", statusCode: StatusCodes.Status400BadRequest)
        : null;

    private string DefaultCampaign() =>
        campaigns.Current is var all && all.ContainsKey(CampaignSettings.DefaultName) ? CampaignSettings.DefaultName : all.Keys.First();

    private async Task<IResult> SelectAsync(HttpRequest http)
    {
        SelectRequest request = await RequestBody.ReadAsync<SelectRequest>(http);
        string basis = request.Campaign ?? CampaignSettings.DefaultName;
        if (!campaigns.Current.TryGetValue(basis, out Campaign? options) && request.Campaign is not null)
        {
            return Answers.NoCampaign(basis);
        }

        Campaign campaign = request.Over(request.Campaign is null ? new Campaign() : options!);
        if (Faults(campaign).ToArray() is [_, ..] faults)
        {
            throw new BadHttpRequestException($"{string.Join("; ", faults)}.");
        }

        return await queries.AskAsync(
            tracker =>
                UnknownNames(tracker.Network.Graph, request.Include, request.Audience)
                ?? Answers.Json(
                    tracker.Select(WhatIfName, campaign, 0, board.Sets.GetValueOrDefault(basis), work: default, request.Explain == true)
                ),
            http.HttpContext.RequestAborted
        );
    }

    private async Task<IResult> InfluenceAsync(HttpRequest http)
    {
        InfluenceRequest request = await RequestBody.ReadAsync<InfluenceRequest>(http);
        if (request.Seeds is not { Count: <= Campaign.MaxK } seeds)
        {
            throw new BadHttpRequestException($"'seeds' must be a list of at most {Campaign.MaxK} ids.");
        }

        return await queries.AskAsync(
            tracker =>
                UnknownNames(tracker.Network.Graph, seeds, request.Audience)
                ?? Answers.Json(
                    new InfluenceAnswer(
                        tracker.Exact(request.Audience).Of([.. seeds.Select(id => tracker.Network.Graph.Users.Find(id))]),
                        tracker.Size,
                        [.. tracker.Position.Offsets]
                    )
                ),
            http.HttpContext.RequestAborted
        );
    }

    private async Task<IResult> UserAsync(string id, HttpContext context, string? campaign = null)
    {
        // Routing leaves %2F as it is but decodes %25, which confuses an id that holds a slash with one that holds "%2F".
        id = context.Features.Get<IHttpRequestFeature>()?.RawTarget is { Length: > 0 } raw
            ? Uri.UnescapeDataString(raw.Split('?')[0].TrimEnd('/').Split('/')[^1])
            : id;
        string name = campaign ?? DefaultCampaign();
        return !campaigns.Current.TryGetValue(name, out Campaign? options)
            ? Answers.NoCampaign(name)
            : await queries.AskAsync(
                tracker =>
                {
                    Hypergraph graph = tracker.Network.Graph;
                    if (graph.Users.Find(id) is not (> 0 and int user))
                    {
                        return Results.Problem(
                            $"User {SafeText.Quote(id)} has no link or activity.",
                            statusCode: StatusCodes.Status404NotFound
                        );
                    }

                    (int? rank, GainSources sources) = tracker.Explain(options, board.Sets.GetValueOrDefault(name), user);
                    return Answers.Json(
                        new UserAnswer(id, name, rank, sources.Gain, sources.ToExplanation(graph), [.. tracker.Position.Offsets])
                    );
                },
                context.RequestAborted
            );
    }
}
