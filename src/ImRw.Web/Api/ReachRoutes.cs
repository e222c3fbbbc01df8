using System.Text.Json;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Tracking;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>What a campaign's seeds do on the network as it stands: whom they reach, and whether simpler picks would do as well.</summary>
internal sealed class ReachRoutes(TrackerQueries queries, CampaignCatalog catalog, CampaignStore store, SeedBoard board)
{
    private const int UsualPage = 100;

    /// <summary>A longer page is not worth the memory of keeping it.</summary>
    private const int LongestKeptPage = 10_000;

    /// <summary>Other questions wait while one runs.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan PatienceOfInput = TimeSpan.FromSeconds(20);

    public void Map(IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder group = routes.MapGroup("/campaigns/{name}").ProducesProblem(404).ProducesProblem(422);
        group
            .MapGet("/reach", ReachAsync)
            .Describe("getReach", "Whom the seeds reach, likeliest first, a page at a time; as CSV with format=csv or Accept: text/csv.")
            .Produces<ReachAnswer>(additionalContentTypes: "text/csv", contentType: "application/json");
        group
            .MapGet("/baselines", BaselinesAsync)
            .Describe(
                "getBaselines",
                "The seeds beside the most followed, the top by PageRank and a random pick, under the campaign's options."
            )
            .Produces<BaselinesAnswer>();
        group
            .MapGet("/graph", GraphAsync)
            .Describe("getGraph", "A part of the network around the seeds, small enough to draw.")
            .Produces<GraphAnswer>();
    }

    private static IResult Within(TimeSpan patience, Func<CancellationToken, IResult> answer, CancellationToken hungUp)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(hungUp);
        ending.CancelAfter(patience);
        try
        {
            return answer(ending.Token);
        }
        catch (OperationCanceledException)
        {
            throw new TimeoutException(
                $"On this network the answer takes over {patience.TotalSeconds} s. Ask for fewer users or seeds, or use 'imrw evaluate' on the files."
            );
        }
    }

    private Task<IResult> ReachAsync(
        string name,
        HttpContext context,
        string? limit = null,
        string? offset = null,
        string? segment = null,
        string? format = null
    )
    {
        bool csv = Answers.WantsCsv(context, format);
        var page = new ReachOptions
        {
            Segment = segment is "" ? null : segment,
            Offset = Answers.Count(nameof(offset), offset) ?? 0,
            Limit = Answers.Count(nameof(limit), limit) ?? (csv ? int.MaxValue : UsualPage),
        };
        return AskAsync(
            name,
            page.Limit <= LongestKeptPage ? new object[] { "reach", page, csv } : null,
            context,
            (tracker, subject, cancellation) =>
            {
                Reach reach = tracker.ListReach(
                    subject.Seeds,
                    page with
                    {
                        Audience = subject.Options.Audience,
                        Category = subject.Options.Category,
                        Beside = subject.Options,
                    },
                    cancellation
                );
                int end = page.Offset + reach.Users.Count;
                return csv
                    ? Answers.Csv(ReachCsv.LinesOf(reach), $"{name}-reach.csv")
                    : Answers.Json(
                        new ReachAnswer(
                            name,
                            subject.Sequence,
                            subject.Seeds,
                            reach.Influence,
                            reach.StandardError,
                            reach.Total,
                            end < reach.Total ? end : null,
                            reach.Users,
                            reach.Segments,
                            [.. tracker.Position.Offsets]
                        )
                    );
            }
        );
    }

    private Task<IResult> BaselinesAsync(string name, HttpContext context) =>
        AskAsync(name, "baselines", context, (tracker, subject, cancellation) =>
        {
            BaselineComparison found = tracker.CompareWithBaselines(subject.Options, subject.Seeds, cancellation);
            return Answers.Json(
                new BaselinesAnswer(
                    name,
                    subject.Sequence,
                    found.Seeds,
                    found.Influence,
                    found.StandardError,
                    found.Spend,
                    found.Baselines,
                    [.. tracker.Position.Offsets]
                )
            );
        });

    private Task<IResult> GraphAsync(string name, HttpContext context) => AskAsync(name, "graph", context, (tracker, subject, _) =>
        {
            ReachGraph graph = tracker.SketchReachOf(subject.Options, subject.Seeds);
            return Answers.Json(new GraphAnswer(name, subject.Sequence, subject.Seeds.Count, graph.Nodes, graph.Edges));
        });

    /// <param name="name">The campaign.</param>
    /// <param name="asked">As JSON, all that the answer depends on beside the campaign and the network; null if it is not to be kept.</param>
    /// <param name="context">The request.</param>
    /// <param name="question">Gives the answer.</param>
    private async Task<IResult> AskAsync(
        string name,
        object? asked,
        HttpContext context,
        Func<InfluenceTracker, Subject, CancellationToken, IResult> question
    )
    {
        CancellationToken hungUp = context.RequestAborted;
        await store.RefreshForAsync(name, hungUp);
        LongQuestion<IResult>? Pose(InfluenceTracker tracker, bool maySelect) =>
            catalog.Current is var campaigns
            && campaigns.All.ContainsKey(name)
            && SubjectOf(name, campaigns, tracker, maySelect) is { } subject
                ? new(asked is null ? null : JsonSerializer.Serialize(new[] { name, asked, subject }), (network, holdsUpInput) =>
                    Within(holdsUpInput ? PatienceOfInput : Patience, patience => question(network, subject, patience), hungUp)
                )
                : null;

        try
        {
            // In a cluster, selecting holds up every member, so it is done only if need be.
            return await queries.AskLongAsync(tracker => Pose(tracker, maySelect: false), selects: false, hungUp)
                ?? (
                    catalog.Current.All.ContainsKey(name)
                        ? await queries.AskLongAsync(tracker => Pose(tracker, maySelect: true), selects: true, hungUp)
                        : null
                )
                ?? Answers.NoCampaign(name);
        }
        catch (TimeoutException tooLong)
        {
            return Answers.Problem(StatusCodes.Status422UnprocessableEntity, tooLong.Message);
        }
    }

    /// <summary>The published seeds, unless they were selected for other options or one of them has since left or been invited.</summary>
    private Subject? SubjectOf(string name, CampaignList campaigns, InfluenceTracker tracker, bool maySelect)
    {
        Campaign options = campaigns.All[name];
        SeedSet? set = board.Sets.GetValueOrDefault(name);
        bool Stands(Seed seed) => tracker.HasUser(seed.User) && !(tracker.LatestOutcomeTime(name, seed.User) > set!.ComputedAt);
        bool holds = set is not null && set.Definition == campaigns.StoredAs(name)?.Id && set.Seeds.All(Stands);
        SeedSet? chosen =
            holds ? set
            : maySelect ? tracker.Select(options, LiveTracker.WhatIf(set, explain: false))
            : null;
        return chosen is null ? null : new Subject(options, holds ? chosen.Sequence : null, [.. chosen.Seeds.Select(seed => seed.User)]);
    }

    private sealed record Subject(Campaign Options, long? Sequence, IReadOnlyList<string> Seeds);
}
