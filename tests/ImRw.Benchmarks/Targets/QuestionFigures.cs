using ImRw.Core;

namespace ImRw.Benchmarks.Targets;

/// <summary>How long the dashboard's questions hold the tracker's thread.</summary>
internal static class QuestionFigures
{
    public static void Run(string dataDirectory)
    {
        foreach (string name in new[] { "epinions", "flixster-size" })
        {
            var tracker = new InfluenceTracker(Dataset.Named(name, dataDirectory).Build());
            string[] seeds = [.. tracker.Select(new Campaign()).Seeds.Select(seed => seed.User)];
            (string What, Action Ask)[] questions =
            [
                ("the picture", () => tracker.SketchReach(seeds)),
                ("a page of reach", () => tracker.ListReach(seeds, new ReachOptions { Limit = 150 })),
                ("all the reach", () => tracker.ListReach(seeds, new ReachOptions { Limit = int.MaxValue })),
                ("the baselines", () => tracker.CompareWithBaselines(new Campaign(), seeds)),
                ("finding a user", () => tracker.FindUsers("299")),
            ];
            Array.ForEach(questions, question => Report.Figure($"{name}: {question.What}", $"{Timing.MedianMs(3, question.Ask):N0} ms"));
        }
    }
}
