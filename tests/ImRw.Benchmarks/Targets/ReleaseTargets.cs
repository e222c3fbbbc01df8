using System.Reflection;
using System.Runtime.Loader;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// The engine against the last release's, in turns within one process. The release gets a second copy of <see cref="Workload"/>, bound to
/// its own assemblies. When a release is made, name it here and set every limit to <see cref="AsBefore"/>.
/// </summary>
internal static class ReleaseTargets
{
    private const string LastRelease = "397d03a";

    /// <summary>With room for the machine's noise.</summary>
    private const double AsBefore = 1.1;

    private static readonly (string Work, int Turns, double Most)[] Rows =
    [
        (Workload.Applying, 5, AsBefore),
        (Workload.ColdAnswer, 15, AsBefore),
        (Workload.Refresh, 45, 0.7),
        (Workload.Memory, 1, AsBefore),
        (Workload.RefreshWithBudget, 21, AsBefore),
        (Workload.RefreshOfMany, 9, 0.7),
        (Workload.Evaluation, 15, AsBefore),
    ];

    public static void Run(Report report, string dataDirectory)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("imrw-release-");
        try
        {
            string built = Path.Combine(folder.FullName, "built");
            Repository.Build(Repository.CheckOut(LastRelease, folder), "ImRw.Core", built);
            Assembly released = new ReleaseContext(built).LoadFromAssemblyPath(typeof(Workload).Assembly.Location);
            foreach (string name in new[] { "epinions", "flixster-size" })
            {
                Compare(report, Dataset.Named(name, dataDirectory), released);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Compare(Report report, Dataset dataset, Assembly released)
    {
        (byte[], byte[], double)[] events =
        [
            .. dataset
                .Shuffled()
                .Select(index =>
                    (
                        dataset.Events[index].User.ToArray(),
                        dataset.Events[index].Target.ToArray(),
                        dataset.Events[index].IsAboutLink ? double.NaN : dataset.Events[index].Rating
                    )
                ),
        ];
        Func<string, double> ours = Workload.Start(events);
        var theirs =
            (Func<string, double>)released.GetType(typeof(Workload).FullName!)!.GetMethod(nameof(Workload.Start))!.Invoke(null, [events])!;
        foreach ((string work, int count, double most) in Rows)
        {
            (double Now, double Then)[] turns =
            [
                .. Enumerable.Range(0, count + (count / 3)).Select(_ => (ours(work), theirs(work))).Skip(count / 3),
            ];
            report.AtMost(
                $"{dataset.Name}, {work}, against {LastRelease}",
                $"{Timing.Median(turns.Select(turn => turn.Now)):N1} against {Timing.Median(turns.Select(turn => turn.Then)):N1}",
                Timing.Median(turns.Select(turn => turn.Now / turn.Then)),
                most
            );
        }
    }

    private sealed class ReleaseContext(string folder) : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName name) =>
            Path.Combine(folder, $"{name.Name}.dll") is var path && File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }
}
