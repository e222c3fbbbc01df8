using ImRw.Streaming.Scores;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>Each user's influence alone, and who is rising.</summary>
internal sealed class ScoreRoutes(ScoreKeeper keeper)
{
    private const int UsualPage = 100;
    private const int UsualMovers = 20;
    private const int MostMovers = 1000;
    private static readonly TimeSpan UsualSpan = TimeSpan.FromHours(1);

    public void Map(IEndpointRouteBuilder routes)
    {
        routes
            .MapGet("/scores", ListAsync)
            .Describe(
                "listScores",
                "The users' scores, the greatest first, a page at a time; all of them as CSV with format=csv or Accept: text/csv."
            )
            .Produces<ScoresAnswer>(additionalContentTypes: "text/csv", contentType: "application/json");
        routes
            .MapGet("/scores/movers", MoversAsync)
            .Describe("listMovers", "The users whose scores rose and fell most over a time, such as 1h or 7d.")
            .Produces<Movers>();
    }

    private async Task<IResult> ListAsync(HttpContext context, string? limit = null, string? offset = null, string? format = null)
    {
        bool csv = Answers.WantsCsv(context, format);
        int skipped = Answers.Count(nameof(offset), offset) ?? 0;
        int most = Answers.Count(nameof(limit), limit) ?? (csv ? int.MaxValue : UsualPage);
        ScoreList all = await keeper.CurrentAsync(context.RequestAborted);
        IEnumerable<UserScore> page = all.Users.Skip(skipped).Take(most);
        int? next = (long)skipped + most < all.Users.Count ? skipped + most : null;
        return csv
            ? Answers.Csv(UserScore.CsvOf(page), "scores.csv")
            : Answers.Json(new ScoresAnswer(all.Users.Count, next, page, [.. all.Position.Offsets]));
    }

    private async Task<IResult> MoversAsync(HttpContext context, string? over = null, string? limit = null)
    {
        TimeSpan? span = over is null ? UsualSpan : Quantities.ParseDuration(over);
        return span is { } some && Limit.TimeToLive.Allows(some.TotalMilliseconds)
            ? Answers.Json(
                await keeper.MoversAsync(
                    some,
                    Math.Min(MostMovers, Answers.Count(nameof(limit), limit) ?? UsualMovers),
                    context.RequestAborted
                )
            )
            : throw new BadHttpRequestException($"'over' is {SafeText.Quote(over)}, but must be a duration such as 15m, 1h or 7d.");
    }
}
