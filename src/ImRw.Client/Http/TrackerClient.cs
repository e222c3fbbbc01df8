using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace ImRw.Client;

/// <summary>
/// A tracker's HTTP API. Any of its workers will do. Thread-safe. A refusal is a <see cref="TrackerHttpException"/>, and a failure to
/// connect is an <see cref="HttpRequestException"/>.
/// </summary>
/// <param name="http">Its <see cref="HttpClient.BaseAddress"/> is the dashboard's address. It stays the caller's to dispose of.</param>
/// <param name="token">The bearer token, if the tracker asks for one.</param>
public sealed class TrackerClient(HttpClient http, string? token = null)
{
    private readonly Uri _api = http?.BaseAddress is { } address
        ? new Uri($"{address.GetLeftPart(UriPartial.Path).TrimEnd('/')}/v1/")
        : throw new ArgumentException("The client needs a BaseAddress, such as http://127.0.0.1:8080.", nameof(http));

    /// <summary>All campaigns, configured or stored, by name.</summary>
    public Task<IReadOnlyList<CampaignInfo>> ListCampaignsAsync(CancellationToken cancellationToken = default) =>
        AskAsync<IReadOnlyList<CampaignInfo>>(Request(HttpMethod.Get, "campaigns"), cancellationToken);

    /// <summary>Null if there is no such campaign.</summary>
    public async Task<CampaignInfo?> GetCampaignAsync(string name, CancellationToken cancellationToken = default)
    {
        try
        {
            return await AskAsync<CampaignInfo>(Request(HttpMethod.Get, PathOf(name)), cancellationToken).ConfigureAwait(false);
        }
        catch (TrackerHttpException missing) when (missing.Status == HttpStatusCode.NotFound)
        {
            return null;
        }
    }

    /// <summary>Stores a new campaign. If the name is taken, it is refused with 412.</summary>
    public Task<CampaignInfo> CreateCampaignAsync(string name, Campaign options, CancellationToken cancellationToken = default)
    {
        HttpRequestMessage request = Request(HttpMethod.Put, PathOf(name), options);
        request.Headers.IfNoneMatch.Add(EntityTagHeaderValue.Any);
        return AskAsync<CampaignInfo>(request, cancellationToken);
    }

    /// <summary>Stores a campaign, or replaces its options.</summary>
    /// <param name="name">The campaign's.</param>
    /// <param name="options">All of them.</param>
    /// <param name="ifVersion">A <see cref="CampaignInfo.Version"/>. If the campaign has another by now, it is refused with 412.</param>
    /// <param name="cancellationToken">Gives up waiting, though the change may still be made.</param>
    public Task<CampaignInfo> SetCampaignAsync(
        string name,
        Campaign options,
        string? ifVersion = null,
        CancellationToken cancellationToken = default
    ) => AskAsync<CampaignInfo>(Request(HttpMethod.Put, PathOf(name), options, ifVersion), cancellationToken);

    /// <summary>Ends a stored campaign. If there is none, it is refused with 404.</summary>
    /// <inheritdoc cref="SetCampaignAsync" path="/param[@name!='options']"/>
    public async Task RemoveCampaignAsync(string name, string? ifVersion = null, CancellationToken cancellationToken = default) =>
        (
            await SendAsync(Request(HttpMethod.Delete, PathOf(name), ifVersion: ifVersion), cancellationToken).ConfigureAwait(false)
        ).Dispose();

    /// <summary>The campaign's latest published set. Before the first, it is refused with 503.</summary>
    public Task<SeedSet> GetSeedsAsync(string name = Campaign.DefaultName, CancellationToken cancellationToken = default) =>
        AskAsync<SeedSet>(Request(HttpMethod.Get, $"{PathOf(name)}/seeds"), cancellationToken);

    /// <summary>
    /// The seeds for any options, published nowhere. They build on the outcomes of the campaign that <see cref="Campaign.Name"/> names.
    /// </summary>
    public Task<SeedSet> WhatIfAsync(Campaign options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        JsonNode body = JsonSerializer.SerializeToNode(options, SeedSetJson.Options)!;
        if (options.Name is not null)
        {
            body["outcomesOf"] = options.Name;
        }

        return AskAsync<SeedSet>(Request(HttpMethod.Post, "select", body), cancellationToken);
    }

    /// <summary>
    /// Invites exactly these users as a wave, but for a share of up to a half who are held out as a control. It is safe to repeat. If one of
    /// them may no longer be invited, it is refused with 409, and nobody is.
    /// </summary>
    public Task<Wave> InviteAsync(
        string name,
        IEnumerable<string> users,
        double holdOut = 0,
        CancellationToken cancellationToken = default
    ) => AskAsync<Wave>(Request(HttpMethod.Post, $"{PathOf(name)}/waves", new { users, holdOut }), cancellationToken);

    /// <summary>
    /// Records some <see cref="InfluenceEvent.Outcome(string, string, OutcomeStatus)"/> events of one campaign, up to a megabyte of them.
    /// </summary>
    /// <returns>The users of whom the tracker knows nothing. Their outcomes count once they arrive.</returns>
    public async Task<IReadOnlyList<string>> RecordAsync(
        IEnumerable<InfluenceEvent> outcomes,
        CancellationToken cancellationToken = default
    )
    {
        InfluenceEvent[] all = [.. outcomes];
        if (all.Select(one => one.NewOutcome?.Campaign).Distinct().ToArray() is not [{ } name])
        {
            return all.Length == 0 ? [] : throw new ArgumentException("The events must all be outcomes of one campaign.", nameof(outcomes));
        }

        var body = new
        {
            outcomes = all.Select(one => new
            {
                one.User,
                one.NewOutcome!.Status,
                one.Time,
            }),
        };
        return (
            await AskAsync<Recorded>(Request(HttpMethod.Post, $"{PathOf(name)}/outcomes", body), cancellationToken).ConfigureAwait(false)
        ).Unknown;
    }

    /// <summary>Everyone who has an outcome in the campaign: the latest wave first, and last those who adopted by themselves.</summary>
    public async Task<IReadOnlyList<UserOutcome>> ListOutcomesAsync(string name, CancellationToken cancellationToken = default) =>
        (
            await AskAsync<Listed>(Request(HttpMethod.Get, $"{PathOf(name)}/outcomes?limit={int.MaxValue}"), cancellationToken)
                .ConfigureAwait(false)
        ).Outcomes;

    /// <summary>How each of the campaign's waves has gone, and what it added where that can be told.</summary>
    public Task<CampaignReport> GetReportAsync(string name, CancellationToken cancellationToken = default) =>
        AskAsync<CampaignReport>(Request(HttpMethod.Get, $"{PathOf(name)}/report"), cancellationToken);

    /// <summary>One page of those whom the campaign's seeds reach, of all its audience or only of one segment.</summary>
    public Task<Reach> GetReachAsync(
        string name = Campaign.DefaultName,
        int limit = 100,
        int offset = 0,
        string? segment = null,
        CancellationToken cancellationToken = default
    )
    {
        string page = string.Create(CultureInfo.InvariantCulture, $"limit={limit}&offset={offset}");
        string query = segment is null ? page : $"{page}&segment={Uri.EscapeDataString(segment)}";
        return AskAsync<Reach>(Request(HttpMethod.Get, $"{PathOf(name)}/reach?{query}"), cancellationToken);
    }

    /// <summary>The campaign's seeds beside the most followed, the top by PageRank and a random pick.</summary>
    public Task<BaselineComparison> GetBaselinesAsync(string name = Campaign.DefaultName, CancellationToken cancellationToken = default) =>
        AskAsync<BaselineComparison>(Request(HttpMethod.Get, $"{PathOf(name)}/baselines"), cancellationToken);

    /// <summary>One page of the users' scores, the greatest first.</summary>
    public async Task<IReadOnlyList<UserScore>> GetScoresAsync(
        int limit = 100,
        int offset = 0,
        CancellationToken cancellationToken = default
    )
    {
        string page = string.Create(CultureInfo.InvariantCulture, $"scores?limit={limit}&offset={offset}");
        return (await AskAsync<Scored>(Request(HttpMethod.Get, page), cancellationToken).ConfigureAwait(false)).Scores;
    }

    /// <summary>An empty name, or one of dots, would be the path of another route.</summary>
    private static string PathOf(string name) =>
        name.Trim('.') is ""
            ? throw new UsageException($"{SafeText.Quote(name)} is no campaign's name.")
            : $"campaigns/{Uri.EscapeDataString(name)}";

    private static async Task<string> ReasonAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        try
        {
            if (
                await response.Content.ReadFromJsonAsync<Problem>(SeedSetJson.Options, cancellation).ConfigureAwait(false) is
                { Detail: { } detail }
            )
            {
                return SafeText.Escape(detail);
            }
        }
        catch (JsonException)
        {
            // A proxy's own page, for one.
        }

        return $"{response.RequestMessage?.RequestUri?.AbsolutePath} was answered with {(int)response.StatusCode} {response.StatusCode}. "
            + "Check the address, and that the tracker is of a release that has this route.";
    }

    private HttpRequestMessage Request(HttpMethod method, string path, object? body = null, string? ifVersion = null)
    {
        var request = new HttpRequestMessage(method, new Uri(_api, path));
        request.Content = body is null ? null : JsonContent.Create(body, body.GetType(), options: SeedSetJson.Options);
        if (token is not null)
        {
            request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", token.Trim());
        }

        if (ifVersion is not null)
        {
            request.Headers.IfMatch.Add(new EntityTagHeaderValue($"\"{Uri.EscapeDataString(ifVersion.Trim('"'))}\""));
        }

        return request;
    }

    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        using (request)
        {
            HttpResponseMessage response = await http.SendAsync(request, cancellation).ConfigureAwait(false);
            if (response.IsSuccessStatusCode)
            {
                return response;
            }

            using (response)
            {
                throw new TrackerHttpException(response.StatusCode, await ReasonAsync(response, cancellation).ConfigureAwait(false));
            }
        }
    }

    private async Task<T> AskAsync<T>(HttpRequestMessage request, CancellationToken cancellation)
    {
        using HttpResponseMessage response = await SendAsync(request, cancellation).ConfigureAwait(false);
        try
        {
            return await response.Content.ReadFromJsonAsync<T>(SeedSetJson.Options, cancellation).ConfigureAwait(false)
                ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw new TrackerHttpException(
                response.StatusCode,
                $"What {_api.Authority} answered is not a tracker's answer. Check the address."
            );
        }
    }

    private sealed record Recorded(IReadOnlyList<string> Unknown);

    private sealed record Listed(IReadOnlyList<UserOutcome> Outcomes);

    private sealed record Scored(IReadOnlyList<UserScore> Scores);

    private sealed record Problem(string? Detail = null);
}
