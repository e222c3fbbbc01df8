using System.Diagnostics;
using System.Globalization;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// Other people's programs, each behind a shell command whose last line of output is its own measure of its time, in milliseconds.
/// </summary>
internal sealed class Peers(IEnumerable<string> commands)
{
    private readonly Dictionary<string, string> _commands = commands
        .Select(pair => pair.Split('=', 2))
        .ToDictionary(pair => pair[0], pair => pair[^1]);

    /// <summary>If not, the table gets a row that says so.</summary>
    public bool Has(string name)
    {
        if (!_commands.ContainsKey(name))
        {
            Report.Figure($"Against {name}", $"not measured: no --peer {name}=COMMAND");
        }

        return _commands.ContainsKey(name);
    }

    public double Ms(string name) => Run(name).Ms;

    /// <summary>With arguments for the command, and the words of the line before its last.</summary>
    public (double Ms, string[] Seeds) Run(string name, params string[] arguments)
    {
        using Process peer = Process.Start(
            new ProcessStartInfo("sh", ["-c", $"{_commands[name]} \"$@\"", name, .. arguments]) { RedirectStandardOutput = true }
        )!;
        string[] lines = ["", .. peer.StandardOutput.ReadToEnd().TrimEnd().Split('\n')];
        return (double.Parse(lines[^1], CultureInfo.InvariantCulture), lines[^2].Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }
}
