using System.Text.RegularExpressions;

namespace ImRw.EndToEnd.Tests;

/// <summary>Something that a test started, in a process of its own or in this one. Disposing it ends it.</summary>
internal abstract class RunningProgram : IDisposable
{
    public abstract string Log { get; }

    public bool Leads =>
        Log.LastIndexOf("now the leader", StringComparison.Ordinal) > Log.LastIndexOf("now the standby", StringComparison.Ordinal);

    public async Task<Match> Logs(string pattern)
    {
        await Wait.Until(() => Regex.IsMatch(Log, pattern), () => $"'{pattern}' in:\n{Log}");
        return Regex.Match(Log, pattern);
    }

    public abstract Task<Uri> Url();

    /// <summary>Waits until it ends by itself, and gives its exit code.</summary>
    public abstract Task<int> Exit(TimeSpan? within = null);

    /// <summary>A clean stop.</summary>
    public abstract Task Stop();

    public abstract void Dispose();
}
