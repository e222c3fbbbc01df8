using System.Text.Json;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// <c>imrw replay</c> from start to answer, as a process, against the first release. Both are built alike, from the repository in the
/// current directory, and take turns.
/// </summary>
internal static class FileTargets
{
    private const string FirstRelease = "d542994";
    private const int Turns = 5;

    public static void Run(Report report)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("imrw-files-");
        string In(string name) => Path.Combine(folder.FullName, name);
        try
        {
            Measure(
                report,
                Repository.Build(".", "ImRw.Cli", In("ours")),
                Repository.Build(Repository.CheckOut(FirstRelease, folder), "ImRw.Cli", In("theirs")),
                In("network")
            );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Measure(Report report, string ours, string released, string network)
    {
        void Generate(int times) =>
            ChildProcess.Execute(
                "dotnet",
                [
                    ours,
                    .. $"generate --users {300_000 * times} --links {6_400_000 * times} --items {28_262 * times} --ratings {2_200_000 * times} --out".Split(
                        ' '
                    ),
                    network,
                ]
            );
        Outcome Replay(string imrw) =>
            ChildProcess.Execute(
                "dotnet",
                imrw,
                "replay",
                "--links",
                Path.Combine(network, "links.csv"),
                "--ratings",
                Path.Combine(network, "ratings.csv"),
                "-k",
                "50",
                "--json"
            );

        Generate(times: 1);
        (Outcome Now, Outcome Then)[] turns = [.. Enumerable.Range(0, Turns).Select(_ => (Replay(ours), Replay(released)))];
        double seconds = Timing.Median(turns.Select(turn => turn.Now.Seconds));
        double peak = turns.Max(turn => turn.Now.PeakMegabytes);
        double[] ratios = [.. turns.Select(turn => turn.Then.Seconds / turn.Now.Seconds)];
        report.AtLeast(
            "Replay at Flixster-size, against the first release",
            $"{seconds:F1} s; {Timing.Median(turns.Select(turn => turn.Then.Seconds)):F1} s; turns from {ratios.Min():F1}× to {ratios.Max():F1}×",
            Timing.Median(ratios),
            3
        );
        report.AtMost("Its peak memory", $"the first release, {turns.Max(turn => turn.Then.PeakMegabytes):F0} MB", peak, 500, " MB");
        report.AtMost(
            "Turns whose seeds or gains differ",
            $"of {Turns}",
            turns.Count(turn => !SeedsOf(turn.Now).SequenceEqual(SeedsOf(turn.Then))),
            0,
            ""
        );

        Generate(times: 10);
        Outcome[] large = [.. Enumerable.Range(0, 3).Select(_ => Replay(ours))];
        double largeSeconds = Timing.Median(large.Select(run => run.Seconds));
        double largePeak = large.Max(run => run.PeakMegabytes);
        report.AtMost("Replay at ten times the size: time", $"{largeSeconds:F1} s", largeSeconds / seconds, 12);
        report.AtMost("Replay at ten times the size: memory", $"{largePeak:N0} MB", largePeak / peak, 12);
    }

    private static IEnumerable<string> SeedsOf(Outcome replay) =>
        JsonElement
            .Parse(replay.Output)
            .GetProperty("seeds")
            .EnumerateArray()
            .Select(seed => $"{seed.GetProperty("user")} {seed.GetProperty("gain")}");
}
