using System.Text.Json;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Tracking;
using ImRw.Streaming.Writing;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>Running a campaign: inviting its waves, recording what people answer, and the report.</summary>
internal sealed class OutcomeRoutes(TrackerQueries queries, CampaignCatalog catalog, CampaignStore store, OutcomeWriter writer)
{
    private const string Prefix = "/campaigns/{name}";
    private const int UsualPage = 100;

    public void Map(IEndpointRouteBuilder asking, IEndpointRouteBuilder managing)
    {
        RouteGroupBuilder reading = asking.MapGroup(Prefix).ProducesProblem(404);
        reading
            .MapGet("/outcomes", ListAsync)
            .Describe(
                "listOutcomes",
                "Where each user stands in the campaign, a page at a time; as CSV with format=csv or Accept: text/csv."
            )
            .Produces<OutcomesAnswer>(additionalContentTypes: "text/csv", contentType: "application/json");
        reading
            .MapGet("/report", ReportAsync)
            .Describe("getReport", "How each wave has gone, and what it added.")
            .Produces<CampaignReport>();

        RouteGroupBuilder writing = managing.MapGroup(Prefix).ProducesProblem(400).ProducesProblem(404).ProducesProblem(503);
        writing
            .MapPost("/waves", InviteAsync)
            .Describe(
                "inviteWave",
                "Invites exactly these users, but for a share who are held out. It is safe to repeat. As CSV, it gives the people to contact."
            )
            .Accepts<WaveRequest>("application/json", "*/*")
            .Produces<Wave>(additionalContentTypes: "text/csv", contentType: "application/json")
            .Produces<Wave>(201, "application/json", "text/csv")
            .ProducesProblem(409);
        writing
            .MapPost("/outcomes", RecordAsync)
            .Describe("recordOutcomes", "Records outcomes, from JSON or from a table sent as text/csv. If one is bad, none is taken.")
            .Accepts<OutcomesRequest>("application/json", "text/csv", "*/*")
            .Produces<RecordedAnswer>();
    }

    private static InfluenceEvent EventOf(string campaign, OutcomeRequest? given, int index)
    {
        if (given is not { User: { Length: > 0 } user, Status: { } word } || OutcomeStatuses.Parse(word) is not { } status)
        {
            throw new BadHttpRequestException($"Outcome {index + 1} needs a 'user', and a 'status' that is {OutcomeStatuses.Choices}.");
        }

        try
        {
            var outcome = InfluenceEvent.Outcome(campaign, user, status);
            return given.Time is { } time ? outcome.At(time) : outcome;
        }
        catch (ArgumentException tooLong)
        {
            throw new BadHttpRequestException($"Outcome {index + 1}: {tooLong.Message}");
        }
    }

    private async Task<Campaign> FindAsync(string name, HttpContext context)
    {
        await store.RefreshForAsync(name, context.RequestAborted);
        return catalog.Current.All.GetValueOrDefault(name)
            ?? throw new BadHttpRequestException(Answers.NoCampaignText(name), StatusCodes.Status404NotFound);
    }

    private async Task<IResult> AskAsync(string name, HttpContext context, object? asked, Func<InfluenceTracker, Campaign, IResult> answer)
    {
        Campaign campaign = await FindAsync(name, context);
        string? key = asked is null ? null : JsonSerializer.Serialize(new[] { name, campaign, asked });
        var question = new LongQuestion<IResult>(key, (network, _) => answer(network, campaign));
        return (await queries.AskLongAsync(_ => question, selects: false, context.RequestAborted))!;
    }

    private Task<IResult> ReportAsync(string name, HttpContext context) =>
        AskAsync(name, context, "report", (network, campaign) => Answers.Json(network.Report(campaign)));

    private Task<IResult> ListAsync(
        string name,
        HttpContext context,
        string? status = null,
        string? limit = null,
        string? offset = null,
        string? format = null
    )
    {
        bool csv = Answers.WantsCsv(context, format);
        int skipped = Answers.Count(nameof(offset), offset) ?? 0;
        int most = Answers.Count(nameof(limit), limit) ?? (csv ? int.MaxValue : UsualPage);
        OutcomeStatus? wanted = string.IsNullOrEmpty(status)
            ? null
            : OutcomeStatuses.Parse(status) ?? throw new BadHttpRequestException($"'status' must be {OutcomeStatuses.Choices}.");
        return AskAsync(name, context, asked: null, (network, campaign) =>
        {
            UserOutcome[] all = [.. network.ListOutcomes(campaign).Where(one => one.Status == (wanted ?? one.Status))];
            UserOutcome[] page = [.. all.Skip(skipped).Take(most)];
            return csv
                ? Answers.Csv(UserOutcome.CsvOf(name, page), $"{name}-outcomes.csv")
                : Answers.Json(new OutcomesAnswer(all.Length, page));
        });
    }

    private async Task<IResult> InviteAsync(string name, HttpContext context, string? format = null)
    {
        bool csv = Answers.WantsCsv(context, format);
        WaveRequest request = await RequestBody.ReadAsync<WaveRequest>(context.Request);
        UsageException.ThrowIfAny([
            Limit.K.Check("the number of 'users'", request.Users?.Count ?? 0),
            Limit.HoldOut.Check("'holdOut'", request.HoldOut),
        ]);
        Campaign campaign = await FindAsync(name, context);
        try
        {
            Wave wave = await writer.InviteAsync(campaign, request.Users!, request.HoldOut ?? 0, context.RequestAborted);
            context.Response.StatusCode = wave.Repeated ? StatusCodes.Status200OK : StatusCodes.Status201Created;
            return csv
                ? Answers.Csv(UserOutcome.CsvOf(name, wave.Invited), $"{name}-wave-{wave.Number}.csv")
                : Answers.Json(wave, context.Response.StatusCode);
        }
        catch (UsageException overtaken)
        {
            return Answers.Problem(StatusCodes.Status409Conflict, $"Nobody was invited. {overtaken.Message}");
        }
    }

    private async Task<IResult> RecordAsync(string name, HttpContext context)
    {
        await FindAsync(name, context);
        List<InfluenceEvent> outcomes =
            context.Request.GetTypedHeaders().ContentType?.MediaType == "text/csv"
                ? OutcomeWriter.ReadTable(await RequestBody.ReadBytesAsync(context.Request), name)
                :
                [
                    .. (
                        (await RequestBody.ReadAsync<OutcomesRequest>(context.Request)).Outcomes
                        ?? throw new BadHttpRequestException("'outcomes' must be a list, each with a 'user' and a 'status'.")
                    ).Select((given, index) => EventOf(name, given, index)),
                ];
        return Answers.Json(new RecordedAnswer(outcomes.Count, await writer.RecordAsync(outcomes, context.RequestAborted)));
    }
}
