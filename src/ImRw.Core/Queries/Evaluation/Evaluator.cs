using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Answers, by ids, the questions that need the network but none of the stored walks.</summary>
internal sealed class Evaluator(Hypergraph graph, ModelOptions model)
{
    private const double MostWalks = 1e10;

    /// <exception cref="UsageException">An option is out of range, or a name matches nothing.</exception>
    public SeedEvaluation Evaluate(string[] ids, EvaluateOptions options, CancellationToken cancellation)
    {
        UsageException.ThrowIfAny([
            Limit.Cascades.Check("'cascades'", options.Cascades),
            Limit.Chance.Check("'epsilon'", options.Epsilon),
            Limit.Chance.Check("'delta'", options.Delta),
        ]);
        int[] seeds = graph.FindUsers(ids, "Unknown seeds");
        if (options.Audience is { } audience && !graph.HasSegment(audience))
        {
            throw new UsageException($"Nobody in the network is in segment {SafeText.Quote(audience)}.");
        }

        if (model.IsCascade)
        {
            return BySimulation(seeds, options, cancellation);
        }

        HittingEstimate? hitting = options.User is { } user ? Estimate(user, seeds, options, cancellation) : null;
        var starts = WalkStarts.AtPresent(graph, options.Audience);
        var settings = WalkSettings.Of(model);
        (double Spread, double Error)[]? spreads = options.Cascades is { } cascades
            ? Simulate(seeds, starts, cascades, options, cancellation)
            : null;
        return new SeedEvaluation(graph.ToSize())
        {
            K = seeds.Length,
            Influence = new ExactInfluence(graph, settings, cancellation).Of(seeds, starts),
            Cascades = options.Cascades,
            CascadeSpread = spreads?[0].Spread,
            CascadeStandardError = spreads?[0].Error,
            ThresholdSpread = spreads?[1].Spread,
            ThresholdStandardError = spreads?[1].Error,
            Hitting = hitting,
            Seeds = options.Explain
                ? [.. ExactGains.Of(graph, settings, seeds, starts).Select(sources => graph.ToSeed(sources.User, sources.Gain, sources))]
                : null,
        };
    }

    public IEnumerable<(string Influencer, string Influenced, double Probability)> Flatten() => model.IsCascade ? Links() : Pairs();

    private IEnumerable<(string, string, double)> Links()
    {
        var rule = new CascadeRule(graph, model);
        AdjacencyLists followers = graph.ListFollowers(graph.Choices);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            foreach (int follower in followers[user].ToArray())
            {
                double probability = rule.ProbabilityOf(follower, graph.Choices.IndexOf(graph.LinksOf(follower), user));
                yield return (graph.Users.NameOf(user), graph.Users.NameOf(follower), probability);
            }
        }
    }

    private SeedEvaluation BySimulation(int[] seeds, EvaluateOptions options, CancellationToken cancellation)
    {
        UsageException.ThrowIfAny([
            options.User is null
                ? null
                : $"EvaluateOptions.User has no meaning under {model.NameOfDiffusion}. The seeds' reach gives each user's probability",
        ]);
        var starts = WalkStarts.AtPresent(graph, options.Audience);
        var simulated = new SimulatedSpread(graph, model, cancellation) { Cascades = options.Cascades, Progress = options.Progress };
        (double spread, double error) = simulated.Spread([], seeds, starts.WeightOf);
        bool isThreshold = model.Diffusion == Diffusion.LinearThreshold;
        return new SeedEvaluation(graph.ToSize())
        {
            K = seeds.Length,
            Influence = spread,
            Cascades = simulated.Cascades,
            CascadeSpread = isThreshold ? null : spread,
            CascadeStandardError = isThreshold ? null : error,
            ThresholdSpread = isThreshold ? spread : null,
            ThresholdStandardError = isThreshold ? error : null,
            Seeds = options.Explain
                ? [.. simulated.Explain(seeds, starts.WeightOf).Select(sources => graph.ToSeed(sources.User, sources.Gain, sources))]
                : null,
        };
    }

    private IEnumerable<(string, string, double)> Pairs()
    {
        var row = new FlatRow(new InfluenceGraph(graph, model.Decay));
        string[] ids = [.. Enumerable.Range(0, graph.Users.Limit).Select(graph.Users.NameOf)];
        for (int influencer = 1; influencer < ids.Length; influencer++)
        {
            foreach (int target in row.Flatten(influencer).ToArray())
            {
                yield return (ids[influencer], ids[target], row[target]);
            }
        }
    }

    /// <summary>In the independent cascade model, then in the linear threshold model.</summary>
    private (double Spread, double Error)[] Simulate(
        int[] seeds,
        WalkStarts starts,
        int cascades,
        EvaluateOptions options,
        CancellationToken cancellation
    )
    {
        long done = 0;
        void Count() => options.Progress?.Invoke(++done / 2.0 / cascades);

        Func<int, double> weightOf =
            model.IgnoreSelf && seeds.ToHashSet() is var own ? user => own.Contains(user) ? 0 : starts.WeightOf(user) : starts.WeightOf;
        SpreadSimulator[] models = [new CascadeSimulator(graph, model.Decay), new ThresholdSimulator(graph, model.Decay)];
        return [.. models.Select(spread => spread.Simulate(seeds, weightOf, cascades, model.RandomSeed, Count, cancellation))];
    }

    private HittingEstimate Estimate(string id, int[] seeds, EvaluateOptions options, CancellationToken cancellation)
    {
        (int walkLength, double walks) =
            model.Decay < 1
                ? HittingEstimator.Plan(model.Decay, options.Epsilon, options.Delta)
                : throw new UsageException("EvaluateOptions.User needs a ModelOptions.Decay below 1: at 1 the error has no bound.");
        if (walks > MostWalks)
        {
            throw new UsageException(
                $"EvaluateOptions.Epsilon {options.Epsilon} needs {walks:G3} walks at this decay, and the limit is {MostWalks:G3}. Allow a greater error."
            );
        }

        int user = graph.FindUsers([id], "Unknown EvaluateOptions.User")[0];
        return new HittingEstimate(id)
        {
            Probability = HittingEstimator.Estimate(
                graph,
                user,
                seeds.ToHashSet(),
                model.Decay,
                walkLength,
                (long)walks,
                model.RandomSeed,
                model.IgnoreSelf,
                cancellation
            ),
            Epsilon = options.Epsilon,
            Delta = options.Delta,
            WalkLength = walkLength,
            Walks = (long)walks,
        };
    }
}
