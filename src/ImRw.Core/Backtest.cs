using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Core;

/// <summary>
/// Replays timed events, picks seeds at several cuts from the past alone, and scores them on what then happened. It measures how well
/// seeds predict whom users turn to, not what seeding them would cause.
/// </summary>
public static class Backtest
{
    /// <summary>About what parts of tuning the search has passed when it starts and ends.</summary>
    private const double BeforeSearch = 0.1;
    private const double AfterSearch = 0.7;

    /// <summary>With several settings, the earlier half of the cuts chooses a winner, and the later half judges it.</summary>
    /// <param name="events">In any order. Those without a time are known at every cut.</param>
    /// <param name="settings">Each with a name. They must agree on the kinds, the lowest rating, and whether links are directed.</param>
    /// <param name="options">The horizon, the cuts and the campaign.</param>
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
        void Report(double passes) => options.Progress?.Invoke(passes / (settings.Count + 1));

        var trials = new Trials(events, settings[0].Model, options, chooses: settings.Count > 1, Report, cancellationToken);
        double cutsDone = 0;
        return trials.Judge([
            .. settings.Select(setting =>
                trials.Run(setting.Name, setting.Model, trials.Cuts, () => Report(1 + (++cutsDone / trials.Cuts)))
            ),
        ]);
    }

    /// <summary>
    /// Searches the half-life, whether links last, the activities' share, the reverse weight, the decay, what repeats do and whether seeds
    /// count
    /// for themselves on the earlier half of the cuts, and judges the winner on the later half.
    /// </summary>
    /// <param name="events">As for <see cref="Run"/>.</param>
    /// <param name="basis">Gives the kinds and all other options.</param>
    /// <param name="options">As for <see cref="Run"/>.</param>
    /// <param name="keep">The properties that are to stay as the basis has them, such as <c>nameof(ModelOptions.Decay)</c>.</param>
    /// <param name="cancellationToken">Stops it.</param>
    /// <inheritdoc cref="Run" path="/exception"/>
    public static (BacktestResult Result, ModelOptions Winner) Tune(
        EventBatch events,
        ModelOptions basis,
        BacktestOptions options,
        IReadOnlyCollection<string>? keep = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(events);
        ArgumentNullException.ThrowIfNull(basis);
        ArgumentNullException.ThrowIfNull(options);
        keep ??= [];
        UsageException.ThrowIfAny(
            keep.Where(name => typeof(ModelOptions).GetProperty(name) is null)
                .Select(name => $"ModelOptions has no {SafeText.Quote(name)} to keep")
        );
        TimeSpan? shortest = History.SpansFor(options.Horizon).Cast<TimeSpan?>().FirstOrDefault();
        Check(
            events,
            [
                (
                    "",
                    basis.IsCascade ? basis with { LinkTtl = keep.Contains(nameof(basis.LinkTtl)) ? basis.LinkTtl : shortest }
                    : keep.Contains(nameof(basis.HalfLife)) ? basis
                    : basis with { HalfLife = shortest }
                ),
            ],
            options
        );
        Action<double> Between(double start, double end) => done => options.Progress?.Invoke(start + ((end - start) * done));

        var trials = new Trials(events, basis, options, chooses: true, Between(0, BeforeSearch), cancellationToken);
        var tuner = new Tuner(
            trials,
            options.Horizon,
            Enumerable.Range(0, events.Count).Any(index => events.TypeAt(index).IsAboutActivity),
            keep
        );
        ModelOptions winner = tuner.Search(basis, Between(BeforeSearch, AfterSearch));
        double cutsDone = 0;
        Trial judged = trials.Run(FlagNames.Of(winner), winner, trials.Cuts, () => Between(AfterSearch, 1)(++cutsDone / trials.Cuts));
        return (trials.Judge([judged], tuner.Tried), winner);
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
            .. options.Campaign.Faults(first),
            options.Campaign is { AdoptedItem: null, AdoptedCategory: null, AvoidInvited: false }
                ? null
                : "A backtest scores first waves, so it takes no adopted item or category, and cannot avoid the invited",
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
}
