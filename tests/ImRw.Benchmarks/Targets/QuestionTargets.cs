using ImRw.Core;

namespace ImRw.Benchmarks.Targets;

/// <summary>How long the dashboard's questions take.</summary>
internal static class QuestionTargets
{
    public static void Run(Report report, string dataDirectory)
    {
        foreach (string name in new[] { "epinions", "flixster-size" })
        {
            var tracker = new InfluenceTracker(Dataset.Named(name, dataDirectory).Build());
            string[] seeds = [.. tracker.Select(new Campaign()).Seeds.Select(seed => seed.User)];
            (string What, Action Ask)[] questions =
            [
                ("an evaluation", () => tracker.Evaluate(seeds)),
                ("the picture", () => tracker.SketchReach(seeds)),
                ("a page of reach", () => tracker.ListReach(seeds, new ReachOptions { Limit = 150 })),
                ("all the reach", () => tracker.ListReach(seeds, new ReachOptions { Limit = int.MaxValue })),
                ("the baselines", () => tracker.CompareWithBaselines(new Campaign(), seeds)),
                ("all the scores", () => tracker.ListScores()),
                ("finding a user", () => tracker.FindUsers("299")),
                ("a snapshot in memory", () => tracker.Save(new MemoryStream())),
            ];
            Dictionary<string, double> times = questions.ToDictionary(
                question => question.What,
                question => Timing.MedianMs(3, question.Ask)
            );
            Array.ForEach(questions, question => Report.Figure($"{name}: {question.What}", $"{times[question.What]:N0} ms"));
            report.AtMost($"{name}: all the reach against an evaluation", "", times["all the reach"] / times["an evaluation"], 3);
        }
    }
}
