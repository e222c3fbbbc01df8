using ImRw.Benchmarks.Paper;
using ImRw.Core;
using ImRw.Core.Model;

namespace ImRw.Benchmarks.Campaigns;

/// <summary>A network's links under one of the usual settings of the independent cascade or the linear threshold.</summary>
internal sealed class CascadeScenario
{
    public const string Weighted = "weighted cascade";
    public const string Low = "p = 0.01";
    public const string Trivalency = "trivalency";
    public const string Threshold = "linear threshold";
    public const string Huge = "p = 0.1";

    public CascadeScenario(Dataset dataset, string setting)
    {
        Name = $"{dataset.Name}, {setting}";
        Model = new ModelOptions
        {
            Diffusion = setting == Threshold ? Diffusion.LinearThreshold : Diffusion.IndependentCascade,
            Probability = setting switch
            {
                Low => LinkProbability.Of(0.01),
                Huge => LinkProbability.Of(0.1),
                Trivalency => LinkProbability.Given,
                _ => LinkProbability.Weighted,
            },
        };
        var random = new Random(1);
        foreach (int index in dataset.Shuffled())
        {
            Links.Add(dataset.Events[index] with { Weight = setting == Trivalency ? Math.Pow(10, -1 - random.Next(3)) : 1 });
        }
    }

    public string Name { get; }

    public ModelOptions Model { get; }

    /// <summary>In random order.</summary>
    public EventBatch Links { get; } = new();

    /// <summary>Without the first so many links, which can then arrive as new ones.</summary>
    public InfluenceTracker Load(int heldBack = 0, long randomSeed = 0, int? setsPerUser = null)
    {
        var tracker = new InfluenceTracker(Model with { RandomSeed = randomSeed, WalksPerUser = setsPerUser });
        tracker.Apply(Batch(heldBack, Links.Count - heldBack));
        return tracker;
    }

    public EventBatch Batch(int first, int count)
    {
        var batch = new EventBatch();
        for (int index = first; index < first + count; index++)
        {
            batch.Add(Links[index]);
        }

        return batch;
    }

    public static string[] SeedsOfImm(InfluenceTracker tracker, int k) =>
        [
            .. new Imm(new FlatGraph(new CascadeRule(tracker.Network.Graph, tracker.Model)))
                .Select(k)
                .Select(tracker.Network.Graph.Users.NameOf),
        ];

    /// <summary>Any seeds meet the same cascades, so a difference between two sets is more precise than either figure.</summary>
    public static (double Spread, double Error) Simulate(InfluenceTracker tracker, IEnumerable<string> seeds, int? cascades = null)
    {
        SeedEvaluation result = tracker.Evaluate(seeds, new EvaluateOptions { Cascades = cascades });
        return (result.Influence, result.CascadeStandardError ?? result.ThresholdStandardError!.Value);
    }
}
