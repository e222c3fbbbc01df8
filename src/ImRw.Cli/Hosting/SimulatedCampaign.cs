using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Tracking;
using ImRw.Streaming.Writing;

namespace ImRw.Cli.Hosting;

/// <summary>
/// A campaign of the demo whose people are simulated. Its first wave is invited with a control, and further ones are for the user to invite.
/// Most of the invited accept and adopt, others follow them with the chance that the model gives, and a few adopt by themselves.
/// </summary>
internal sealed class SimulatedCampaign(CampaignStore store, TrackerQueries queries, OutcomeWriter writer)
{
    public const string Name = "simulated-adopters";

    private const double HoldOut = 0.3;
    private const double ChanceOfAccepting = 0.8;
    private const double ChanceOfAdoptingAlone = 0.0005;
    private const int AnswersATurn = 3;
    private const int MostFollowing = 5000;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);
    private static readonly Campaign Options = new() { Name = Name, K = 40 };

    private SplitMix _luck = new(1);

    /// <summary>Runs until cancelled.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        await store.WriteAsync(Name, all => new CampaignWish(all.StoredAs(Name)?.Id, Options), "demo", stop);
        while (true)
        {
            await Task.Delay(Pause, stop);
            try
            {
                await TakeTurnAsync(stop);
            }
            catch (Exception passing) when (passing is TrackerUnavailableException or UsageException)
            {
                // The worker is busy, or a user has just left the network. The next turn finds what is still due.
            }
        }
    }

    private static InfluenceEvent Outcome(string user, OutcomeStatus status) => InfluenceEvent.Outcome(Name, user, status);

    private async Task TakeTurnAsync(CancellationToken stop)
    {
        IReadOnlyList<UserOutcome> known = await queries.LookUpAsync(tracker => tracker.ListOutcomes(Options), stop);
        if (known.Count == 0)
        {
            SeedSet first = await queries.AskWalksAsync(tracker => tracker.Select(Options, LiveTracker.WhatIf(null, explain: false)), stop);
            await writer.InviteAsync(Options, [.. first.Seeds.Select(seed => seed.User)], HoldOut, stop);
            return;
        }

        HashSet<string> adopted = [.. known.Where(one => one.Status == OutcomeStatus.Adopted).Select(one => one.User)];
        List<InfluenceEvent> answers = [];
        foreach (string user in known.Where(one => one.Status == OutcomeStatus.Invited).Take(AnswersATurn).Select(one => one.User))
        {
            bool accepts = _luck.NextDouble() < ChanceOfAccepting;
            answers.Add(Outcome(user, accepts ? OutcomeStatus.Accepted : OutcomeStatus.Declined));
            var spread = new LongQuestion<Reach>(null, (network, _) =>
                network.ListReach(network.HasUser(user) ? [user] : [], new ReachOptions { Limit = MostFollowing }, stop)
            );
            Reach reach = (await queries.AskLongAsync(_ => spread, selects: false, stop))!;
            answers.AddRange(
                reach
                    .Users.Where(near =>
                        _luck.NextDouble() < (accepts ? near.Probability : 0) + ChanceOfAdoptingAlone && adopted.Add(near.User)
                    )
                    .Select(near => Outcome(near.User, OutcomeStatus.Adopted))
            );
        }

        await writer.RecordAsync(answers, stop);
    }
}
