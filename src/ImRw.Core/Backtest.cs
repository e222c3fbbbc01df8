using ImRw.Client;
using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Core;

/// <summary>
/// Replays timed events, picks seeds at several cuts from the past alone, and scores them on what then happened. It measures how well
/// seeds predict whom users turn to, not what seeding them would cause.
/// </summary>
public static class Backtest
{
    private const int FewCuts = 5;

    /// <summary>With several settings, the earlier half of the cuts chooses a winner, and the later half judges it.</summary>
    /// <param name="events">In any order. Those without a time are known at every cut.</param>
    /// <param name="settings">Each with a name. They must agree on the kinds, the lowest rating, and whether links are directed.</param>
    /// <param name="options">The horizon, the cuts and k.</param>
    /// <param name="cancellationToken">Stops it.</param>
    /// <exception cref="UsageException">An event or an option is impossible, or the events leave no room for the cuts.</exception>
    public static BacktestResult Run(
        EventBatch events,
        IReadOnlyList<(string Name, ModelOptions Model)> settings,
        BacktestOptions options,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(events);
        ArgumentNullException.ThrowIfNull(settings);
        ArgumentNullException.ThrowIfNull(options);
        Check(events, settings, options);
        var timeline = new Timeline(events);
        long[] times = timeline.Cuts(options);
        double stepsDone = 0;
        void Step()
        {
            cancellationToken.ThrowIfCancellationRequested();
            options.Progress?.Invoke(++stepsDone / times.Length / (settings.Count + 1));
        }

        (List<WatchedCut> cuts, List<string> warnings) = Watch(timeline, times, settings[0].Model, options, Step);
        int choosing = settings.Count == 1 ? 0 : cuts.Count / 2;
        if (cuts.Count < Math.Min(2, settings.Count))
        {
            throw new UsageException(
                cuts.Count == 0
                    ? "Nobody is active in any cut's horizon."
                    : "Choosing among settings takes at least two cuts, and there is one. Give a shorter horizon, or more cuts."
            );
        }

        if (cuts.Count - choosing < FewCuts)
        {
            warnings.Add($"The figures rest on only {cuts.Count - choosing} cut(s), so differences may be luck.");
        }

        BacktestScore[][] scores = [.. settings.Select(setting => Try(setting.Model, timeline, cuts, options.K, Step, cancellationToken))];
        int winner = Enumerable.Range(0, settings.Count).MaxBy(index => scores[index][..choosing].Sum(score => score.Share));
        BacktestMethod Method(string name, BacktestScore[] own) =>
            new()
            {
                Name = name,
                Choosing = choosing == 0 ? null : BacktestShare.Of([.. own[..choosing].Select(score => score.Share)]),
                Judging = BacktestShare.Of([.. own[choosing..].Select(score => score.Share)]),
                WinnersLead = BacktestShare.Of([.. scores[winner].Zip(own, (best, score) => best.Share - score.Share).Skip(choosing)]),
                Scores = own,
            };

        return new BacktestResult
        {
            Cuts =
            [
                .. cuts.Select(cut => new BacktestCut
                {
                    Time = DateTimeOffset.FromUnixTimeMilliseconds(cut.TimeMs),
                    ActiveUsers = cut.Aftermath.ActiveUsers,
                }),
            ],
            ChoosingCuts = choosing,
            Settings = [.. settings.Zip(scores, (setting, own) => Method(setting.Name, own))],
            Winner = settings[winner].Name,
            Baselines = [.. History.BaselineNames.Select((name, index) => Method(name, [.. cuts.Select(cut => cut.Baselines[index])]))],
            Warnings = warnings,
        };
    }

    private static void Check(EventBatch events, IReadOnlyList<(string Name, ModelOptions Model)> settings, BacktestOptions options)
    {
        ModelOptions first = settings.Count > 0 ? settings[0].Model : throw new UsageException("A backtest needs a setting to try.");
        bool MeansTheSame(ModelOptions model) =>
            model.MinRating == first.MinRating
            && model.Undirected == first.Undirected
            && model.Alpha.Keys.ToHashSet().SetEquals(first.Alpha.Keys);

        UsageException.ThrowIfAny([
            Limit.TimeToLive.Check("The horizon", options.Horizon),
            Limit.K.Check("k", options.K),
            Limit.Cuts.Check("The number of cuts", options.Cuts),
            settings.DistinctBy(setting => setting.Name).Count() == settings.Count ? null : "Two settings have one name",
            settings.All(setting => MeansTheSame(setting.Model))
                ? null
                : "The settings must agree on the kinds, the lowest rating and whether links are directed, which decide what is scored",
            .. settings.SelectMany(setting => setting.Model.Faults(name => $"{nameof(ModelOptions)}.{name}")).Distinct(),
        ]);
        ModelOptions strictest = settings.Select(setting => setting.Model).FirstOrDefault(model => model.Expires, first);
        new EventApplier(new Network.LiveNetwork(strictest), TimeProvider.System).Check(events);
    }

    private static (List<WatchedCut> Cuts, List<string> Warnings) Watch(
        Timeline timeline,
        long[] times,
        ModelOptions model,
        BacktestOptions options,
        Action step
    )
    {
        var history = new History(timeline, model, options);
        List<WatchedCut> cuts = [];
        foreach (long timeMs in times)
        {
            if (history.Watch(timeMs) is { } cut)
            {
                cuts.Add(cut);
            }

            step();
        }

        string?[] warnings =
        [
            timeline.Untimed == 0
                ? null
                : $"{timeline.Untimed:N0} events have no time, and count as known at every cut. "
                    + "If some came later, every method sees that much of the future.",
            cuts.Count == times.Length
                ? null
                : $"{times.Length - cuts.Count} cut(s) are left out, since nobody is active in their horizon.",
            timeline.Reaches(times[^1] + (long)options.Horizon.TotalMilliseconds - 1)
                ? null
                : "The events end within the last cut's horizon.",
        ];
        return history.HasLinks
            ? (cuts, [.. warnings.OfType<string>()])
            : throw new UsageException("A backtest needs links, since it counts the users who link to a seed or follow one.");
    }

    private static BacktestScore[] Try(
        ModelOptions model,
        Timeline timeline,
        List<WatchedCut> cuts,
        int k,
        Action step,
        CancellationToken cancellation
    )
    {
        var tracker = new InfluenceTracker(model);
        List<BacktestScore> scores = [];
        int applied = 0;
        foreach (WatchedCut cut in cuts)
        {
            int past = timeline.CountBefore(cut.TimeMs);
            timeline.Replay(applied, past, tracker.Apply, cancellation);
            applied = past;
            SeedSet set = tracker.Select(new Campaign { K = k });
            scores.Add(cut.Aftermath.Score([.. set.Seeds.Select(seed => seed.User)]) with { Network = set.Network });
            step();
        }

        return [.. scores];
    }
}
