using ImRw.Client;

namespace ImRw.Core;

/// <summary>What a <see cref="Backtest"/> found.</summary>
public sealed class BacktestResult
{
    internal BacktestResult() { }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<BacktestCut> Cuts { get; internal init; } = [];

    /// <summary>How many of the first cuts chose the winner; 0 if there was no choice. The others judge it.</summary>
    public int ChoosingCuts { get; internal init; }

    /// <summary>The settings in the order given, each named as it was. After tuning, only the winner, named by its flags.</summary>
    public IReadOnlyList<BacktestMethod> Settings { get; internal init; } = [];

    /// <summary>The name of the setting with the greatest mean share on the choosing cuts. A tie goes to the first.</summary>
    public string Winner { get; internal init; } = "";

    /// <summary>After tuning, each setting that was tried, with its mean share on the choosing cuts and on fewer walks.</summary>
    public IReadOnlyDictionary<string, double>? Tried { get; internal init; }

    /// <summary>
    /// Most followers, most recent followers, PageRank and random; then four counts, each over the span of time that did best on the choosing
    /// cuts; then the <see cref="BacktestOptions.Seeds"/>, if there are any.
    /// </summary>
    public IReadOnlyList<BacktestMethod> Baselines { get; internal init; } = [];

    /// <summary>
    /// The name of the baseline, other than random and given seeds, with the greatest mean share on the choosing cuts. Without those, it and
    /// the spans are chosen on the very cuts that judge them.
    /// </summary>
    public string BestCount { get; internal init; } = "";

    /// <summary>What a reader of the figures should know, in sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

/// <summary>A moment at which seeds were picked.</summary>
public sealed class BacktestCut
{
    internal BacktestCut() { }

    /// <summary>Events before this are the past.</summary>
    public DateTimeOffset Time { get; internal init; }

    /// <summary>The users of the audience who made a link or an activity within the horizon.</summary>
    public int ActiveUsers { get; internal init; }
}

/// <summary>One way to pick seeds, and how it did.</summary>
public sealed class BacktestMethod
{
    internal BacktestMethod() { }

    /// <summary>Of the setting or the baseline.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>Its share on the cuts that chose the winner; null if there was no choice.</summary>
    public BacktestShare? Choosing { get; internal init; }

    /// <summary>Its share on the other cuts.</summary>
    public BacktestShare Judging { get; internal init; }

    /// <summary>The winner's share less this one's, cut by cut, on the judging cuts.</summary>
    public BacktestShare WinnersLead { get; internal init; }

    /// <summary>Its onward spread on the judging cuts.</summary>
    public BacktestShare Onward { get; internal init; }

    /// <summary>The winner's onward spread less this one's, likewise.</summary>
    public BacktestShare WinnersOnwardLead { get; internal init; }

    /// <summary>One for each cut.</summary>
    public IReadOnlyList<BacktestScore> Scores { get; internal init; } = [];
}

/// <summary>A share over several cuts.</summary>
public readonly record struct BacktestShare
{
    /// <summary>Each cut counts alike.</summary>
    public double Mean { get; internal init; }

    /// <summary>Between cuts; null if there is one.</summary>
    public double? StandardDeviation { get; internal init; }

    /// <summary>Of the mean, if the cuts were independent; null if there is one.</summary>
    public double? StandardError { get; internal init; }

    internal static BacktestShare Of(IReadOnlyList<double> shares)
    {
        double mean = shares.Average();
        double? deviation = shares.Count < 2 ? null : Math.Sqrt(shares.Sum(share => (share - mean) * (share - mean)) / (shares.Count - 1));
        return new BacktestShare
        {
            Mean = mean,
            StandardDeviation = deviation,
            StandardError = deviation / Math.Sqrt(shares.Count),
        };
    }
}

/// <summary>One cut's seeds, and the shares of the horizon's active users whom they drew, each user counting by their value.</summary>
public sealed record BacktestScore
{
    internal BacktestScore() { }

    /// <summary>Those who linked, adopted or both.</summary>
    public double Share { get; internal init; }

    /// <summary>Those who linked to a seed, for the first time or again.</summary>
    public double Linked { get; internal init; }

    /// <summary>Those who took up an item that a seed whom they follow already had.</summary>
    public double Adopted { get; internal init; }

    /// <summary>Those whom a cascade from the seeds reaches, on average, if each of the horizon's links and adoptions passes it on half the time.</summary>
    public double Onward { get; internal init; }

    /// <summary>Null for random, whose shares are the mean of many picks.</summary>
    public IReadOnlyList<string>? Seeds { get; internal init; }

    /// <summary>What was live at the cut under this setting. Null for a baseline.</summary>
    public NetworkSize? Network { get; internal init; }
}
