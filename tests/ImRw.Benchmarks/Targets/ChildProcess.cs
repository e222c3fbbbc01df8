using System.Diagnostics;

namespace ImRw.Benchmarks.Targets;

internal sealed record Outcome(string Output, double Seconds, double PeakMegabytes);

/// <summary>Runs a program to its end, which must be a success.</summary>
internal static class ChildProcess
{
    public static Outcome Execute(string program, params string[] arguments)
    {
        long started = Stopwatch.GetTimestamp();
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        long peakBytes = 0;

        // The peak can be asked for only while the process lives.
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                peakBytes = Math.Max(peakBytes, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException) when (process.HasExited) { }
        }

        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        return process.ExitCode == 0
            ? new Outcome(output.Result, seconds, peakBytes / 1e6)
            : throw new InvalidOperationException(
                $"'{program} {arguments[0]}' failed; run this from the repository's root.\n{output.Result}{error.Result}"
            );
    }
}
