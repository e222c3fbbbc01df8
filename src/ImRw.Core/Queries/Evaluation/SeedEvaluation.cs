using ImRw.Client;

namespace ImRw.Core;

/// <summary>What given seeds achieve. The parts that <see cref="EvaluateOptions"/> did not ask for are null.</summary>
public sealed class SeedEvaluation
{
    internal SeedEvaluation(NetworkSize network) => Network = network;

    /// <summary>The network that the seeds were scored on.</summary>
    public NetworkSize Network { get; }

    /// <summary>How many distinct seeds were given.</summary>
    public int K { get; internal init; }

    /// <summary>
    /// The expected number of users influenced, seeds included. It is exact under the walk model, and otherwise the simulated spread.
    /// </summary>
    public double Influence { get; internal init; }

    /// <summary>How many cascades were simulated in each model.</summary>
    public int? Cascades { get; internal init; }

    /// <summary>The mean number of users activated in the independent cascade model.</summary>
    public double? CascadeSpread { get; internal init; }

    /// <summary>The standard error of <see cref="CascadeSpread"/>.</summary>
    public double? CascadeStandardError { get; internal init; }

    /// <summary>The mean number of users activated in the linear threshold model.</summary>
    public double? ThresholdSpread { get; internal init; }

    /// <summary>The standard error of <see cref="ThresholdSpread"/>.</summary>
    public double? ThresholdStandardError { get; internal init; }

    /// <summary>The influence on <see cref="EvaluateOptions.User"/>.</summary>
    public HittingEstimate? Hitting { get; internal init; }

    /// <summary>Each seed's gain over those before it, with its explanation.</summary>
    public IReadOnlyList<Seed>? Seeds { get; internal init; }
}

/// <summary>The seeds' influence on one user, from fresh walks.</summary>
public sealed class HittingEstimate
{
    internal HittingEstimate(string user) => User = user;

    /// <summary>The user's id.</summary>
    public string User { get; }

    /// <summary>The estimate: within <see cref="Epsilon"/> of the truth, except with a chance of <see cref="Delta"/>.</summary>
    public double Probability { get; internal init; }

    /// <summary>The error allowed.</summary>
    public double Epsilon { get; internal init; }

    /// <summary>The chance allowed of a greater error.</summary>
    public double Delta { get; internal init; }

    /// <summary>The length of walk that this needed, which is not the model's.</summary>
    public int WalkLength { get; internal init; }

    /// <summary>The number of walks that this needed.</summary>
    public long Walks { get; internal init; }
}
