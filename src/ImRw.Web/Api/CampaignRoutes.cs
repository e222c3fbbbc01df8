using ImRw.Client;
using ImRw.Streaming;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Tracking;
using ImRw.Web.Access;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>
/// The campaigns' definitions. These routes do not depend on the tracker's thread, and work alike on the leader and a standby.
/// </summary>
internal sealed class CampaignRoutes(
    CampaignCatalog catalog,
    CampaignStore store,
    SeedBoard board,
    Erasures erasures,
    TrackerQueries queries,
    AccessGuard guard,
    WorkerSettings settings
)
{
    private static readonly TimeSpan LookUpPatience = TimeSpan.FromSeconds(2);

    private const string One = "/campaigns/{name}";

    public void Map(IEndpointRouteBuilder reading, IEndpointRouteBuilder managing)
    {
        reading
            .MapGet("/campaigns", ListAsync)
            .Describe("listCampaigns", "The campaigns, their options and their latest influence.")
            .Produces<CampaignInfo[]>()
            .ProducesProblem(503);
        reading
            .MapGet(One, GetAsync)
            .Describe("getCampaign", "One campaign, as any worker last stored it. A stored one has an ETag.", "ETag")
            .Produces<CampaignInfo>()
            .ProducesProblem(404);
        RouteGroupBuilder writing = managing
            .MapGroup("")
            .ProducesProblem(403)
            .ProducesProblem(409)
            .ProducesProblem(412)
            .ProducesProblem(503);
        writing
            .MapPut(One, PutAsync)
            .Describe(
                "setCampaign",
                "Stores a campaign with a what-if's options, or replaces one. Takes If-Match and If-None-Match.",
                "If-Match",
                "If-None-Match",
                "ETag"
            )
            .Accepts<SelectRequest>("application/json", "*/*")
            .Produces<CampaignInfo>()
            .Produces<CampaignInfo>(201)
            .ProducesProblem(400);
        writing
            .MapDelete(One, DeleteAsync)
            .Describe("removeCampaign", "Ends a stored campaign. Takes If-Match.", "If-Match")
            .Produces(204)
            .ProducesProblem(404);
    }

    /// <summary>Keeps a route from saying that there is no such campaign while the stored ones have yet to be read.</summary>
    public async ValueTask<object?> AwaitNamedCampaign(EndpointFilterInvocationContext invocation, EndpointFilterDelegate next)
    {
        HttpContext context = invocation.HttpContext;
        if (context.GetRouteValue("name") is string name && !catalog.Current.All.ContainsKey(name) && !board.Sets.ContainsKey(name))
        {
            await store.AwaitLoadedAsync(context.RequestAborted);
        }

        return await next(invocation);
    }

    private static BadHttpRequestException Conflict(string reason) => new(reason, StatusCodes.Status409Conflict);

    private static IResult Tagged(HttpContext context, CampaignInfo campaign, int status = StatusCodes.Status200OK)
    {
        if (campaign.Version is { } version)
        {
            context.Response.Headers.ETag = $"\"{version}\"";
        }

        return Answers.Json(campaign, status);
    }

    private CampaignInfo Describe(string name, Campaign options, CampaignChange? stored, IReadOnlyList<string>? warnings = null)
    {
        SeedSet? set = board.Sets.GetValueOrDefault(name);
        return new CampaignInfo
        {
            Name = name,
            Options = erasures.RemoveFrom(options),
            Stored = stored is not null,
            Version = stored?.Id,
            ChangedBy = stored?.By,
            ChangedAt = stored?.At,
            Pending = set is null || set.Definition != stored?.Id,
            Sequence = set?.Sequence,
            ComputedAt = set?.ComputedAt,
            Influence = set?.Influence,
            Spend = set?.Spend,
            Warnings = warnings ?? set?.Warnings ?? [],
        };
    }

    private async Task<IResult> ListAsync(HttpRequest request)
    {
        await store.AwaitLoadedAsync(request.HttpContext.RequestAborted);
        CampaignList campaigns = catalog.Current;
        return Answers.Json(campaigns.All.Select(pair => Describe(pair.Key, pair.Value, campaigns.StoredAs(pair.Key))));
    }

    private async Task<IResult> GetAsync(string name, HttpContext context)
    {
        await store.RefreshForAsync(name, context.RequestAborted);

        CampaignList campaigns = catalog.Current;
        return campaigns.All.TryGetValue(name, out Campaign? options)
            ? Tagged(context, Describe(name, options, campaigns.StoredAs(name)))
            : Answers.NoCampaign(name);
    }

    private async Task<IResult> PutAsync(string name, HttpContext context)
    {
        if (CampaignSettings.FaultOfName(name) is { } fault)
        {
            throw new BadHttpRequestException(fault);
        }

        var preconditions = new Preconditions(context.Request);
        SelectRequest request = await RequestBody.ReadAsync<SelectRequest>(context.Request);
        if (request.OutcomesOf is not null)
        {
            throw new BadHttpRequestException("'outcomesOf' is for a what-if. A stored campaign builds on its own outcomes.");
        }

        CampaignWish Decide(CampaignList campaigns)
        {
            string? present = campaigns.StoredAs(name)?.Id;
            preconditions.Check(name, present);
            Campaign basis = request.Campaign is not { } other
                ? new Campaign()
                : campaigns.All.GetValueOrDefault(other)
                    ?? throw new BadHttpRequestException($"There is no campaign {SafeText.Quote(other)} to start from.");
            Campaign options = request.Over(basis);
            UsageException.ThrowIfAny(options.Faults(settings.Model));
            options = erasures.RemoveFrom(options);
            return present is null && campaigns.Ledger.Stored.Count >= CampaignStore.MostCampaigns
                ? throw Conflict($"There are {CampaignStore.MostCampaigns} stored campaigns, which is the limit. Remove one first.")
                : new CampaignWish(present, options);
        }

        CampaignChange change = await WriteAsync(name, Decide, context);
        return Tagged(
            context,
            Describe(name, change.Options!, change, await WarningsAsync(change.Options!, context.RequestAborted)),
            change.After is null ? StatusCodes.Status201Created : StatusCodes.Status200OK
        );
    }

    /// <summary>The campaign is stored whether or not the tracker can be asked. Its seed sets will have the same warning.</summary>
    private async Task<string[]> WarningsAsync(Campaign options, CancellationToken cancellation)
    {
        try
        {
            string[] unknown =
                options.Exclude.Count == 0
                    ? []
                    : await queries
                        .LookUpAsync(
                            tracker =>
                                options.Exclude.Distinct().Where(id => !tracker.HasUser(id) && tracker.ProfileOf(id).IsBlank).ToArray(),
                            cancellation
                        )
                        .WaitAsync(LookUpPatience, cancellation);
            return CampaignWarnings.UnknownExcluded(unknown) is { } warning ? [warning] : [];
        }
        catch (Exception busy) when (busy is TrackerUnavailableException or TimeoutException)
        {
            return [];
        }
    }

    private async Task<IResult> DeleteAsync(string name, HttpContext context)
    {
        var preconditions = new Preconditions(context.Request);
        CampaignWish Decide(CampaignList campaigns)
        {
            // A set whose definition the topic has lost would otherwise stay published for ever.
            string? orphan =
                board.Sets.GetValueOrDefault(name)?.Definition is { } version && !campaigns.Ledger.HasSeen(version) ? version : null;
            string? present = campaigns.StoredAs(name)?.Id ?? orphan;
            preconditions.Check(name, present);
            return new CampaignWish(
                present ?? throw new BadHttpRequestException(Answers.NoCampaignText(name), StatusCodes.Status404NotFound),
                null
            );
        }

        await WriteAsync(name, Decide, context);
        return Results.NoContent();
    }

    private Task<CampaignChange> WriteAsync(string name, Func<CampaignList, CampaignWish> decide, HttpContext context)
    {
        CampaignList campaigns = catalog.Current;
        string advice = "so it cannot be changed over HTTP. Change it there, or store a copy under another name.";
        return campaigns.Configured.ContainsKey(name)
                ? throw Conflict(
                    $"Campaign {SafeText.Quote(name)} comes from this worker's configuration (its file, environment or flags), {advice}"
                )
            : campaigns.StoredAs(name) is null && board.Sets.GetValueOrDefault(name) is { Definition: null }
                ? throw Conflict($"Campaign {SafeText.Quote(name)} is published from the leader's configuration, {advice}")
            : store.WriteAsync(name, decide, guard.Identify(context.Request)!.Name, context.RequestAborted);
    }
}
