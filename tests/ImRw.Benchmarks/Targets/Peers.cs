using System.Diagnostics;
using System.Globalization;

namespace ImRw.Benchmarks.Targets;

/// <summary>Other people's programs, each behind a shell command whose last line of output is its own measure of its time, in milliseconds.</summary>
internal sealed class Peers(IEnumerable<string> commands)
{
    private readonly Dictionary<string, string> _commands = commands.Select(pair => pair.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[^1]);

    /// <summary>The median of some runs, or null, with a row that says so, if no command was given.</summary>
    public double? Ms(string name, int runs)
    {
        if (!_commands.TryGetValue(name, out string? command))
        {
            Report.Figure($"Against {name}", $"not measured: no --peer {name}=COMMAND");
            return null;
        }

        return Timing.Median(Enumerable.Range(0, runs).Select(_ =>
        {
            using Process peer = Process.Start(new ProcessStartInfo("sh", ["-c", command]) { RedirectStandardOutput = true })!;
            return double.Parse(peer.StandardOutput.ReadToEnd().TrimEnd().Split('\n')[^1], CultureInfo.InvariantCulture);
        }));
    }
}
