using ImRw.Client;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>One stream's cuts and what followed each, on which settings are then tried.</summary>
internal sealed class Trials
{
    private const int FewCuts = 5;

    private readonly Timeline _timeline;
    private readonly Campaign _campaign;
    private readonly CancellationToken _cancellation;
    private readonly List<WatchedCut> _cuts = [];
    private readonly List<string> _warnings = [];

    /// <param name="events">They have been checked.</param>
    /// <param name="model">Says what they mean.</param>
    /// <param name="options">The cuts and the campaign.</param>
    /// <param name="chooses">Whether the earlier half of the cuts is to choose among settings.</param>
    /// <param name="progress">Gets the fraction of the cuts that it has watched.</param>
    /// <param name="cancellation">Stops this and every trial.</param>
    /// <exception cref="UsageException">The events leave no room for the cuts.</exception>
    public Trials(
        EventBatch events,
        ModelOptions model,
        BacktestOptions options,
        bool chooses,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        _timeline = new Timeline(events);
        _campaign = options.Campaign;
        _cancellation = cancellation;
        long[] times = _timeline.Cuts(options);
        var history = new History(_timeline, model, options);
        foreach ((int index, long timeMs) in times.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            _cuts.AddRange(history.Watch(timeMs) is { } cut ? [cut] : []);
            progress((index + 1.0) / times.Length);
        }

        string nobody = _campaign.Audience is { } audience ? $"obody in the audience {SafeText.Quote(audience)}" : "obody";
        string active = _campaign.Category is { } category ? $"active in category {SafeText.Quote(category)}" : "active";
        string[] unknown = history.UnknownSeeds;
        UsageException.ThrowIfAny([
            !history.HasLinks ? "A backtest needs links, since it counts the users who link to a seed or follow one"
            : _cuts.Count == 0 ? $"N{nobody} is {active} in any cut's horizon"
            : chooses && _cuts.Count == 1
                ? "Choosing among settings takes at least two cuts, and there is one. Give a shorter horizon, or more cuts"
            : unknown.Length > 0 && unknown.Length == options.Seeds.Distinct().Count()
                ? $"None of the given seeds is in the network: {SafeText.List(unknown)}"
            : null,
        ]);
        Choosing = chooses ? _cuts.Count / 2 : 0;
        string?[] warnings =
        [
            _timeline.Untimed == 0
                ? null
                : $"{_timeline.Untimed:N0} events have no time, and count as known at every cut. "
                    + "If some came later, every method sees that much of the future.",
            _cuts.Count == times.Length
                ? null
                : $"{times.Length - _cuts.Count} cut(s) are left out, since n{nobody} is {active} in their horizon.",
            _timeline.Reaches(times[^1] + (long)options.Horizon.TotalMilliseconds - 1)
                ? null
                : "The events end within the last cut's horizon.",
            _cuts.Count - Choosing < FewCuts
                ? $"The figures rest on only {_cuts.Count - Choosing} cut(s), so differences may be luck."
                : null,
            unknown.Length == 0 ? null : $"{unknown.Length} of the given seeds are never in the network: {SafeText.List(unknown)}.",
            options.Seeds.Count == 0
                ? null
                : "The given seeds are scored as they are. If they were picked after a cut, they have seen its future.",
        ];
        _warnings.AddRange(warnings.OfType<string>());
    }

    /// <summary>How many of the first cuts choose.</summary>
    public int Choosing { get; }

    public int Cuts => _cuts.Count;

    /// <summary>At the last cut that chooses.</summary>
    public int UsersWhenChoosing => _cuts[Math.Max(0, Choosing - 1)].Users;

    /// <summary>Replays the events under a setting, and scores its seeds at the first cuts. Several may run at once.</summary>
    public Trial Run(string name, ModelOptions model, int cuts, Action? afterCut = null)
    {
        var network = new LiveNetwork(model);
        var applier = new EventApplier(network, TimeProvider.System);
        var maker = new SeedSetMaker(network.Graph, network.Pairs.Clock, model, TimeProvider.System);
        List<BacktestScore> scores = [];
        SeedSet? set = null;
        int applied = 0;
        maker.Keep([_campaign]);
        foreach (WatchedCut cut in _cuts.Take(cuts))
        {
            int past = _timeline.CountBefore(cut.TimeMs);
            _timeline.Replay(applied, past, applier.Apply, _cancellation);
            applied = past;
            maker.Refresh(roomBytes: long.MaxValue);
            set = maker.Select([(_campaign, new SelectOptions { Previous = set })], work: default, InputPosition.Start)[0];
            scores.Add(cut.Aftermath.Score([.. set.Seeds.Select(seed => seed.User)]) with { Network = set.Network });
            afterCut?.Invoke();
        }

        return new Trial(name, [.. scores], set!.Warnings);
    }

    /// <summary>The mean share on the cuts that choose, or on all if none do.</summary>
    public double MeritOf(Trial trial) => trial.Scores.Take(Choosing > 0 ? Choosing : Cuts).Average(score => score.Share);

    /// <summary>Of settings that were run on all the cuts.</summary>
    public BacktestResult Judge(IReadOnlyList<Trial> settings, IReadOnlyDictionary<string, double>? tried = null)
    {
        Trial winner = settings.MaxBy(MeritOf)!;
        Trial[] baselines =
        [
            .. _cuts[0]
                .Baselines.Index()
                .GroupBy(
                    baseline => baseline.Item.Family,
                    baseline => new Trial(baseline.Item.Name, [.. _cuts.Select(cut => cut.Baselines[baseline.Index].Score)], []),
                    (_, family) => family.MaxBy(MeritOf)!
                ),
        ];
        BacktestShare Judged(IEnumerable<double> byCut) => BacktestShare.Of([.. byCut.Skip(Choosing)]);
        BacktestMethod Method(Trial own) =>
            new()
            {
                Name = own.Name,
                Choosing = Choosing == 0 ? null : BacktestShare.Of([.. own.Scores[..Choosing].Select(score => score.Share)]),
                Judging = Judged(own.Scores.Select(score => score.Share)),
                WinnersLead = Judged(winner.Scores.Zip(own.Scores, (best, score) => best.Share - score.Share)),
                Onward = Judged(own.Scores.Select(score => score.Onward)),
                WinnersOnwardLead = Judged(winner.Scores.Zip(own.Scores, (best, score) => best.Onward - score.Onward)),
                Scores = own.Scores,
            };

        return new BacktestResult
        {
            Cuts =
            [
                .. _cuts.Select(cut => new BacktestCut
                {
                    Time = DateTimeOffset.FromUnixTimeMilliseconds(cut.TimeMs),
                    ActiveUsers = cut.Aftermath.ActiveUsers,
                }),
            ],
            ChoosingCuts = Choosing,
            Settings = [.. settings.Select(Method)],
            Winner = winner.Name,
            Tried = tried,
            Baselines = [.. baselines.Select(Method)],
            BestCount = baselines.Where(baseline => baseline.Name is not (History.Random or History.Given)).MaxBy(MeritOf)!.Name,
            Warnings = [.. _warnings, .. winner.LastWarnings.Select(warning => $"At the last cut: {warning}")],
        };
    }
}

/// <summary>One method's scores, cut by cut, and the warnings of its last seed set.</summary>
internal sealed record Trial(string Name, BacktestScore[] Scores, IReadOnlyList<string> LastWarnings);
