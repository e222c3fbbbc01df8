namespace ImRw.Core;

/// <summary>Where a <see cref="Backtest"/> cuts the events, and what it picks there.</summary>
/// <param name="Horizon">For how long after each cut the seeds are watched.</param>
public sealed record BacktestOptions(TimeSpan Horizon)
{
    /// <summary>What every method picks seeds for. Only its audience and its category are scored.</summary>
    public Campaign Campaign { get; init; } = new();

    /// <summary>Seeds to pick at each cut. It is the <see cref="Campaign"/>'s.</summary>
    public int K
    {
        get => Campaign.K;
        init => Campaign = Campaign with { K = value };
    }

    /// <summary>Anyone's seeds, to be scored as they are at every cut, as the last of the baselines.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    /// <summary>
    /// The most cuts to make. They fall on whole horizons since 1970, after the first fifth of the events, with about as many events from
    /// each to the next.
    /// </summary>
    public int Cuts { get; init; } = 24;

    /// <summary>The cuts themselves, at least a horizon apart, in place of <see cref="Cuts"/>.</summary>
    public IReadOnlyList<DateTimeOffset> At { get; init; } = [];

    /// <summary>Gets the fraction done, now and then.</summary>
    public Action<double>? Progress { get; init; }
}
