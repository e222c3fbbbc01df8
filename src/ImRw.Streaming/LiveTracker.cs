using System.Runtime.CompilerServices;
using System.Threading.Channels;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Health;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Scores;
using ImRw.Streaming.Tracking;
using ImRw.Streaming.Writing;

namespace ImRw.Streaming;

/// <summary>
/// The worker, for the other services of its host, which get it by injection: the published seed sets, and questions about the
/// network as it stands. Thread-safe. Questions share their queues with those of the HTTP API, and never starve the input.
/// </summary>
public sealed class LiveTracker
{
    private const string WhatIfName = "what-if";

    private readonly TrackerQueries _queries;
    private readonly CampaignCatalog _campaigns;
    private readonly SeedBoard _board;
    private readonly WorkerStatus _status;
    private readonly OutcomeWriter _outcomes;
    private readonly ScoreKeeper _scores;

    internal LiveTracker(
        TrackerQueries queries,
        CampaignCatalog campaigns,
        SeedBoard board,
        WorkerStatus status,
        OutcomeWriter outcomes,
        ScoreKeeper scores
    )
    {
        _queries = queries;
        _campaigns = campaigns;
        _board = board;
        _status = status;
        _outcomes = outcomes;
        _scores = scores;
    }

    /// <summary>The campaigns as they are now, configured or stored, by name.</summary>
    public IReadOnlyDictionary<string, Campaign> Campaigns => _campaigns.Current.All;

    /// <summary>Whether the worker has caught up with its input, and takes questions.</summary>
    public bool IsReady => _status.IsReady;

    /// <summary>Why the worker stopped by itself, if it has. It starts again only with its host.</summary>
    public Exception? Failure => _status.Failure;

    /// <summary>The campaign's latest published set, from this worker or the group's leader; null before the first.</summary>
    /// <exception cref="UsageException">There is no such campaign.</exception>
    /// <exception cref="TrackerUnavailableException">The worker has failed, and no longer knows which set is the latest.</exception>
    public SeedSet? Latest(string campaign = Campaign.DefaultName)
    {
        ThrowIfFailed();
        return Knows(campaign) ? _board.Sets.GetValueOrDefault(campaign) : throw NoCampaign(campaign);
    }

    /// <summary>
    /// The campaign's latest set, then each new one, until the campaign is removed or the host stops. A slow reader skips to the newest.
    /// </summary>
    /// <inheritdoc cref="Latest" path="/exception"/>
    public async IAsyncEnumerable<SeedSet> ReadAllAsync(
        string campaign = Campaign.DefaultName,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        Latest(campaign);
        using IDisposable watch = _board.Watch(campaign, out ChannelReader<SeedRecord> newest);
        await foreach (SeedRecord record in newest.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
            if (record.Set is null)
            {
                yield break;
            }

            yield return record.Set;
        }

        ThrowIfFailed();
    }

    /// <summary>The seeds for any campaign, published nowhere.</summary>
    /// <param name="campaign">Its options. To vary a configured one, take it from <see cref="Campaigns"/> and use <c>with</c>.</param>
    /// <param name="previous">A set to compare with, such as <see cref="Latest"/> gives.</param>
    /// <param name="explain">Whether each seed gets its explanation.</param>
    /// <param name="cancellationToken">Gives up waiting for a turn.</param>
    /// <exception cref="UsageException">The options are out of range, or contradict each other.</exception>
    /// <exception cref="TrackerUnavailableException">The worker is not ready, or too many questions are waiting.</exception>
    public Task<SeedSet> WhatIfAsync(
        Campaign campaign,
        SeedSet? previous = null,
        bool explain = false,
        CancellationToken cancellationToken = default
    ) =>
        _queries.AskWalksAsync(
            tracker => tracker.Select(campaign with { Name = campaign.Name ?? "" }, WhatIf(previous, explain)),
            cancellationToken
        );

    /// <summary>The exact influence of any seeds, on everyone or on one segment.</summary>
    /// <exception cref="UsageException">A seed or the audience is not in the network.</exception>
    /// <exception cref="TrackerUnavailableException">The worker is not ready, or too many questions are waiting.</exception>
    public Task<SeedEvaluation> EvaluateAsync(
        IEnumerable<string> seeds,
        string? audience = null,
        CancellationToken cancellationToken = default
    )
    {
        string[] ids = [.. seeds];
        var question = new LongQuestion<SeedEvaluation>(Key: null, (network, _) =>
            network.Evaluate(ids, new EvaluateOptions { Audience = audience }, CancellationToken.None)
        );
        return _queries.AskLongAsync(_ => question, selects: false, cancellationToken)!;
    }

    /// <summary>Why a user is among a configured campaign's seeds, or what they would add to them.</summary>
    /// <exception cref="UsageException">There is no such user or campaign.</exception>
    /// <exception cref="TrackerUnavailableException">The worker is not ready, or too many questions are waiting.</exception>
    public Task<UserGain> ExplainAsync(
        string user,
        string campaign = Campaign.DefaultName,
        CancellationToken cancellationToken = default
    ) =>
        _queries.AskWalksAsync(
            tracker =>
                tracker.Explain(
                    user,
                    Campaigns.GetValueOrDefault(campaign) ?? throw NoCampaign(campaign),
                    _board.Sets.GetValueOrDefault(campaign)
                ),
            cancellationToken
        );

    /// <summary>
    /// Invites exactly these users as a wave of a campaign, but for a share who are held out as a control. It is safe to repeat.
    /// </summary>
    /// <exception cref="UsageException">There is no such campaign, a user may not be invited, or the wave exceeds the budget.</exception>
    /// <exception cref="TrackerUnavailableException">The worker is not ready, or Kafka did not take all of it.</exception>
    public Task<Wave> InviteAsync(
        string campaign,
        IEnumerable<string> users,
        double holdOut = 0,
        CancellationToken cancellationToken = default
    ) => _outcomes.InviteAsync(Campaigns.GetValueOrDefault(campaign) ?? throw NoCampaign(campaign), [.. users], holdOut, cancellationToken);

    /// <summary>How each of a campaign's waves has gone, and what it added where that can be told.</summary>
    /// <inheritdoc cref="Latest" path="/exception"/>
    public Task<CampaignReport> ReportAsync(string campaign = Campaign.DefaultName, CancellationToken cancellationToken = default)
    {
        Campaign options = Campaigns.GetValueOrDefault(campaign) ?? throw NoCampaign(campaign);
        var question = new LongQuestion<CampaignReport>(Key: null, (network, _) => network.Report(options));
        return _queries.AskLongAsync(_ => question, selects: false, cancellationToken)!;
    }

    /// <summary>Every user's influence as the only seed, the greatest first.</summary>
    /// <exception cref="UsageException">The model is not the walk.</exception>
    /// <exception cref="TrackerUnavailableException">The worker is not ready, or too many questions are waiting.</exception>
    public async Task<IReadOnlyList<UserScore>> ListScoresAsync(CancellationToken cancellationToken = default) =>
        (await _scores.CurrentAsync(cancellationToken)).Users;

    internal static SelectOptions WhatIf(SeedSet? previous, bool explain) =>
        new()
        {
            Name = WhatIfName,
            Sequence = 0,
            Previous = previous,
            Work = new WorkTotals(),
            Explain = explain,
        };

    /// <summary>A campaign that only another worker has configured is known by its sets.</summary>
    internal bool Knows(string campaign) => Campaigns.ContainsKey(campaign) || _board.Sets.ContainsKey(campaign);

    internal void ThrowIfFailed()
    {
        if (Failure is { } failure)
        {
            throw TrackerUnavailableException.NotReady(failure);
        }
    }

    private UsageException NoCampaign(string name) =>
        new($"There is no campaign {SafeText.Quote(name)}. There are: {SafeText.List([.. Campaigns.Keys])}.");
}
