using System.Numerics;
using ImRw.Core.Model;
using ImRw.Core.Threading;

namespace ImRw.Core.Queries;

/// <summary>
/// Searches the settings on the choosing cuts. It tries all values of one option beside the best so far, then of the next, and goes round
/// until nothing improves. It never sees a later cut.
/// </summary>
internal sealed class Tuner(Trials trials, TimeSpan horizon, bool hasActivities, IReadOnlyCollection<string> kept)
{
    private const int MostRounds = 3;

    /// <summary>Enough to rank settings, and a small part of what a tracker keeps.</summary>
    private const int WalksOfTrial = 1 << 16;

    /// <summary>Each trial has a network of its own in memory.</summary>
    private const int MostAtOnce = 4;

    /// <summary>By their flags, in the order in which they were tried.</summary>
    public OrderedDictionary<string, double> Tried { get; } = [];

    /// <summary>The basis, with the best values of the options that are not kept.</summary>
    public ModelOptions Search(ModelOptions basis, Action<double> progress)
    {
        Func<ModelOptions, IEnumerable<ModelOptions>>[] axes =
        [
            .. Axes(basis).Where(axis => !kept.Contains(axis.Option)).Select(axis => axis.Values),
        ];
        ModelOptions best = axes.Aggregate(basis, (model, values) => values(model).First());
        Try([best]);
        for (int step = 0, idle = 0; step < MostRounds * axes.Length && idle < axes.Length; step++)
        {
            ModelOptions[] rivals = [best, .. axes[step % axes.Length](best)];
            Try(rivals);
            ModelOptions next = rivals.MaxBy(model => Tried[FlagNames.Of(model)])!;
            idle = ReferenceEquals(next, best) ? idle + 1 : 1;
            best = next;
            progress((step + 1.0) / MostRounds / axes.Length);
        }

        return best;
    }

    /// <summary>The search starts from each option's first value.</summary>
    private IEnumerable<(string Option, Func<ModelOptions, IEnumerable<ModelOptions>> Values)> Axes(ModelOptions basis)
    {
        static (string, Func<ModelOptions, IEnumerable<ModelOptions>>) Axis<T>(
            string option,
            T[] values,
            Func<ModelOptions, T, ModelOptions> with
        ) => (option, model => values.Select(value => with(model, value)));

        if (basis.IsCascade)
        {
            yield return Axis<TimeSpan?>(nameof(basis.LinkTtl), [horizon, .. History.SpansFor(horizon), null], (model, span) =>
                model with
                {
                    LinkTtl = span,
                }
            );
            yield return Axis<LinkProbability>(
                nameof(basis.Probability),
                basis.Diffusion == Diffusion.LinearThreshold
                    ? [LinkProbability.Weighted]
                    : [LinkProbability.Weighted, LinkProbability.Of(0.01), LinkProbability.Of(0.1)],
                (model, probability) => model with { Probability = probability }
            );
            yield break;
        }

        // The kinds keep their proportions, or share alike.
        double given = basis.Alpha.Values.Sum();
        Dictionary<string, double> Shares(double all) =>
            basis.Alpha.ToDictionary(
                pair => pair.Key,
                pair => Math.Round(given > 0 ? all * pair.Value / given : all / basis.Alpha.Count, 4)
            );

        yield return Axis<TimeSpan?>(nameof(basis.HalfLife), [horizon, .. History.SpansFor(horizon), null], (model, span) =>
            model with
            {
                HalfLife = span,
            }
        );
        yield return Axis(nameof(basis.Repeats), [Repeats.Add, Repeats.Replace], (model, repeats) => model with { Repeats = repeats });
        yield return Axis<bool>(nameof(basis.LastingLinks), hasActivities ? [false, true] : [false], (model, lasts) =>
            model with
            {
                LastingLinks = lasts,
            }
        );
        yield return Axis<double>(nameof(basis.Alpha), hasActivities ? [0.5, 0, 0.25, 0.75, 0.9] : [0], (model, all) =>
            model with
            {
                Alpha = Shares(all),
            }
        );
        yield return Axis<double>(nameof(basis.ReverseWeight), basis.Undirected ? [0] : [0.5, 0, 0.25, 1], (model, weight) =>
            model with
            {
                ReverseWeight = weight,
            }
        );
        yield return Axis<double>(nameof(basis.Decay), [0.3, 0.1, 0.5, 0.8], (model, decay) => model with { Decay = decay });

        yield return Axis(nameof(basis.IgnoreSelf), [true, false], (model, ignores) => model with { IgnoreSelf = ignores });
    }

    private void Try(ModelOptions[] models)
    {
        (string Name, ModelOptions Model)[] untried =
        [
            .. models
                .Select(model => (Name: FlagNames.Of(model), model))
                .DistinctBy(one => one.Name)
                .Where(one => !Tried.ContainsKey(one.Name)),
        ];
        int walks = Math.Clamp(
            WalksOfTrial / (int)BitOperations.RoundUpToPowerOf2((uint)trials.UsersWhenChoosing + 1),
            2,
            WalkSettings.MostAutomaticWalks
        );
        double[] merits = new double[untried.Length];
        int next = -1;
        SpinningPool.Run(Math.Clamp(Math.Min(untried.Length, models[0].Threads ?? Environment.ProcessorCount), 1, MostAtOnce), _ =>
        {
            for (int index; (index = Interlocked.Increment(ref next)) < untried.Length;)
            {
                (string name, ModelOptions model) = untried[index];
                merits[index] = trials.MeritOf(
                    trials.Run(name, model with { WalksPerUser = model.WalksPerUser ?? walks, Threads = 1 }, trials.Choosing)
                );
            }
        });
        untried.Zip(merits).ToList().ForEach(one => Tried[one.First.Name] = one.Second);
    }
}
